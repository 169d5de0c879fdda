using CommunityToolkit.HighPerformance;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>A partition of one level while it is being worked on. A vertex that is set aside has block None.</summary>
internal sealed class Partition(
    Graph graph, NativeArray<uint> blocks, BlockLimits limits, NativeArray<Attention> attention)
{
    /// <summary>Takes over the blocks. No weight is counted yet, and no vertex is due.</summary>
    public Partition(RunContext run, Graph graph, NativeArray<uint> blocks, int count, NativeArray<uint>? pins = null)
        : this(graph, blocks, new(run, graph, count, pins), run.Memory.Allocate<Attention>(graph.VertexCount))
    {
    }

    public Graph Graph { get; } = graph;

    public NativeArray<uint> Blocks { get; } = blocks;

    public BlockLimits Limits { get; set; } = limits;

    public NativeArray<Attention> Attention { get; } = attention;

    public Ranks Ranks { get; init; } = new(graph);

    /// <summary>Null where the refiners lower the plain cut.</summary>
    public Tariff? Tariff { get; set; }

    /// <summary>Of the first weight.</summary>
    public BlockLoads Loads => Limits.First;

    public int BlockCount => Loads.Count;

    public int ConstraintCount => Limits.Count;

    /// <summary>The vertices after these are ghosts, which only their owners move.</summary>
    public uint MovableCount => Ranks.Own.Count;

    public BlockLoads LoadsOf(int constraint) => Limits[constraint];

    /// <summary>By constraint and block, and for all ranks together.</summary>
    public void SetBounds(Bounds[][] bounds) => Ranks.SetBounds(this, bounds);

    /// <summary>The gain of a move is the difference of two of their ratings, with a tariff or without.</summary>
    public PerWorker<Rater> NewRaters(RunContext run, NarrowLabels? narrow = null)
    {
        Func<IRatingRule>? newRule = Tariff is { } tariff ? () => new TariffRule(tariff, this, run.Memory) : null;
        return Rater.ByBlock(run, Graph, Blocks, BlockCount, narrow, newRule);
    }

    /// <summary>What the refiners lower, counted afresh on all ranks.</summary>
    public long Cost(RunContext run) =>
        Tariff?.CostOf(run, this) ?? Ranks.Sum(PartitionQuality.CutArcWeight(run, Graph, Blocks)) / 2;

    public bool IsPinned(uint vertex) => Limits.IsPinned(vertex);

    public double Overload() => Limits.Overload(Ranks);

    public double Deficit() => Limits.Deficit(Ranks);

    public Violation Violation() => new(Overload(), Deficit());

    /// <summary>Whether the vertex's block can spare it, and the target has room for it.</summary>
    public bool MayMove(uint vertex, uint to) => CanSpare(vertex) && Limits.Admits(vertex, to);

    public bool CanSpare(uint vertex) => Limits.CanSpare(vertex, Blocks[vertex]);

    /// <summary>Moves the vertex and its weights, whatever the limits.</summary>
    public void Move(uint vertex, uint to)
    {
        Limits.Move(vertex, Blocks[vertex], to);
        Blocks[vertex] = to;
        Attention[vertex] = Partitions.Attention.Active;
    }

    /// <summary>The same, but it also marks the neighbours as due, and returns the gain.</summary>
    public long MoveAndWake(Rater rater, uint vertex, uint to)
    {
        rater.Rate(vertex);
        long gain = rater.Map.RatingOf(to) - rater.Map.RatingOf(Blocks[vertex]);
        Move(vertex, to);
        WakeAround(rater.Reader, vertex);
        return gain;
    }

    /// <summary>Marks all neighbours of a vertex as due.</summary>
    public void WakeAround(NeighborReader reader, uint vertex)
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
        var (labels, marks) = (Blocks.All, Attention.All);
        for (long vertex = begin; vertex < end; vertex++)
        {
            int hasBlock = (labels[vertex] != Graph.None).ToByte();
            marks[vertex] = (Attention)((int)Partitions.Attention.Active * hasBlock);
        }
    });

    /// <summary>Counts the blocks' weights afresh, for this constraint and the later ones.</summary>
    public void Recount(RunContext run, int firstConstraint = 0)
    {
        for (int constraint = firstConstraint; constraint < ConstraintCount; constraint++)
        {
            using var census = new BlockCensus(run, Graph.WeightsOf(constraint), Blocks, BlockCount);
            for (uint block = 0; block < BlockCount; block++)
                Limits[constraint].SetWeight(block, census.Weights[block]);
        }
    }

    /// <summary>For assertions: whether each block's loads equal a recount.</summary>
    public bool HasTrueLoads()
    {
        for (int constraint = 0; constraint < ConstraintCount; constraint++)
        {
            var weights = Graph.WeightsOf(constraint);
            var counted = new long[BlockCount];
            for (uint vertex = 0; vertex < MovableCount; vertex++)
            {
                if (Blocks[vertex] != Graph.None)
                    counted[Blocks[vertex]] += weights[vertex];
            }
            if (!counted.SequenceEqual(Limits[constraint].Weights()))
                return false;
        }
        return true;
    }

    /// <summary>For assertions: whether each pinned vertex is in its block.</summary>
    public bool KeepsPins()
    {
        for (uint vertex = 0; Limits.Pins != null && vertex < MovableCount; vertex++)
        {
            if (IsPinned(vertex) && Blocks[vertex] != Limits.Pins[vertex])
                return false;
        }
        return true;
    }

    /// <summary>Frees all but the graph and the blocks, and returns those.</summary>
    public NativeArray<uint> TakeBlocks()
    {
        Attention.Dispose();
        Limits.Dispose();
        return Blocks;
    }
}
