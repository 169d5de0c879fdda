using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>How much attention a vertex needs. A hint only: racing threads may leave it too low or too high.</summary>
internal enum Attention : byte
{
    /// <summary>All its neighbours are in its block.</summary>
    Interior,

    /// <summary>It may have a neighbour elsewhere, and nothing around it has changed since its last visit.</summary>
    Boundary,

    /// <summary>It is due for a visit.</summary>
    Active,
}

/// <summary>A partition of one level while it is being worked on. A vertex that is set aside has block None.</summary>
internal sealed class Partition(Graph graph, NativeArray<uint> blocks, BlockLoads loads, NativeArray<Attention> attention)
{
    /// <summary>Takes over the blocks. No weight is counted yet, and no vertex is due.</summary>
    public Partition(RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount)
        : this(graph, blocks, new BlockLoads(run.Memory, blockCount), run.Memory.Allocate<Attention>(graph.VertexCount))
    {
    }

    public Graph Graph { get; } = graph;

    public NativeArray<uint> Blocks { get; } = blocks;

    /// <summary>Of the first weight.</summary>
    public BlockLoads Loads { get; set; } = loads;

    /// <summary>Of each of the graph's further weights.</summary>
    public BlockLoads[] Further { get; set; } = [];

    public NativeArray<Attention> Attention { get; } = attention;

    public Ranks Ranks { get; init; } = new(graph);

    public int BlockCount => Loads.Count;

    public int ConstraintCount => 1 + Further.Length;

    public BlockLoads LoadsOf(int constraint) => constraint == 0 ? Loads : Further[constraint - 1];

    /// <summary>The weight above the limits. Several constraints are each counted as a share of their total.</summary>
    public double Overload() => Further.Length == 0
        ? Ranks.Sum(Loads.Overload())
        : Enumerable.Range(0, ConstraintCount).Select(LoadsOf).Sum(each => Ranks.Sum(each.Overload()) / Math.Max(1.0, Ranks.Sum(each.TotalWeight())));

    public bool FitsFurther(uint vertex, uint block)
    {
        for (int i = 0; i < Further.Length; i++)
        {
            if (Graph.FurtherWeights[i][vertex] is > 0 and long weight && weight > Further[i].Room(block))
                return false;
        }
        return true;
    }

    public bool Fits(uint vertex, uint block) => Loads.Room(block) >= Graph.Weight(vertex) && FitsFurther(vertex, block);

    public void MoveFurther(uint vertex, uint from, uint to)
    {
        for (int i = 0; i < Further.Length; i++)
            Further[i].Move(from, to, Graph.FurtherWeights[i][vertex]);
    }

    /// <summary>Moves the vertex and its weights, whatever the limits.</summary>
    public void Move(uint vertex, uint to)
    {
        Loads.Move(Blocks[vertex], to, Graph.Weight(vertex));
        MoveFurther(vertex, Blocks[vertex], to);
        (Blocks[vertex], Attention[vertex]) = (to, Partitions.Attention.Active);
    }

    /// <summary>Marks all neighbours of a vertex as due.</summary>
    public unsafe void WakeAround(NeighborReader reader, uint vertex)
    {
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
                Attention[reader.Targets[i]] = Partitions.Attention.Active;
        }
    }

    /// <summary>Marks every vertex that has a block as due.</summary>
    public void WakeAll(WorkerTeam team) => team.For(Graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
    {
        for (long vertex = begin; vertex < end; vertex++)
            Attention[vertex] = (Partitions.Attention)((int)Partitions.Attention.Active * (Blocks[vertex] != Graph.None ? 1 : 0));
    });

    /// <summary>Counts the blocks' weights afresh. The further loads are made anew, without limits.</summary>
    public void Recount(RunContext run, int firstConstraint)
    {
        Array.ForEach(Further, each => each.Dispose());
        Further = [.. Graph.FurtherWeights.Select(_ => new BlockLoads(run.Memory, BlockCount))];
        for (int constraint = firstConstraint; constraint < ConstraintCount; constraint++)
        {
            using var census = new BlockCensus(run, Graph.WeightsOf(constraint), Blocks, BlockCount);
            for (uint block = 0; block < BlockCount; block++)
                LoadsOf(constraint).SetWeight(block, census.Weights[block]);
        }
    }

    /// <summary>Frees all but the graph and the blocks, and returns those.</summary>
    public NativeArray<uint> TakeBlocks()
    {
        Attention.Dispose();
        Loads.Dispose();
        Array.ForEach(Further, each => each.Dispose());
        return Blocks;
    }
}
