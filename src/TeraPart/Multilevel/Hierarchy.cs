using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>The levels that are finer than the one being worked on. Where memory is short they wait on disk.</summary>
internal sealed class Hierarchy(RunContext run)
{
    private readonly Stack<FinerLevel> _levels = new();

    /// <summary>Also the number of the level that is being worked on, where 0 is the input.</summary>
    public int Count => _levels.Count;

    /// <summary>Null on the input. Only its counts may be used.</summary>
    public Graph? NextFiner => _levels.TryPeek(out var level) ? level.Graph : null;

    /// <summary>Whether a partition has the same cut on the next finer level, as it has without sampling.</summary>
    public bool KeepsCut => !_levels.Peek().LostEdges;

    /// <summary>Takes over <paramref name="coarseVertices"/>, each fine vertex's place in the coarse graph.</summary>
    public void Push(Graph fine, NativeArray<uint> coarseVertices, Graph coarse, bool lostEdges)
    {
        _levels.Push(new FinerLevel(fine, coarseVertices, lostEdges, run.NewParking()));
        if (!run.Budget.IsTightFor(coarse.VertexCount, coarse.SizeInBytes))
            return;
        var own = _levels.SkipLast(run.IsBranch ? 1 : 0);
        foreach (var level in own.Where(level => level.Parking.IsEmpty))
        {
            level.Graph.Park(level.Parking);
            level.Parking.Park(level.CoarseVertices);
        }
    }

    /// <summary>The map to the coarse vertices becomes the finer partition, in place. Frees the coarse level.</summary>
    public Partition Project(Partition coarse)
    {
        var (graph, blocks, lostEdges, parking) = _levels.Pop();
        run.Clock.Enter(Phase.Refinement, Count);
        coarse.Graph.Dispose();
        parking.BringBack();
        var attention = run.NewShared<Attention>(graph.VertexCount);
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long vertex = begin; vertex < end; vertex++)
            {
                uint parent = blocks[vertex];
                if (parent == Graph.None)
                    continue;
                blocks[vertex] = coarse.Blocks[parent];
                attention[vertex] = lostEdges ? Attention.Active : coarse.Attention[parent];
            }
        });
        coarse.Blocks.Dispose();
        coarse.Attention.Dispose();
        return new Partition(graph, blocks, coarse.Limits.CarriedTo(graph), attention);
    }

    private sealed record FinerLevel(Graph Graph, NativeArray<uint> CoarseVertices, bool LostEdges, Parking Parking);
}
