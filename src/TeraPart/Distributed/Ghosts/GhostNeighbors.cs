using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>The own vertices next to each ghost, which has no arcs to tell them by.</summary>
internal sealed class GhostNeighbors(NativeArray<uint> ends, NativeArray<uint> vertices) : IDisposable
{
    /// <summary>Null where so many are that waking all of them costs little more.</summary>
    public static GhostNeighbors? TryList(RunContext run, DistributedGraph graph)
    {
        uint ownCount = graph.OwnCount;
        if (graph.Channel.OfferedCount > ownCount / 4)
            return null;
        using var border = new RankedSet(run.Memory, ownCount);
        run.Team.ForEach(graph.Channel.OfferedCount, index => border.Add(graph.Channel.Offered[index]));
        using var readers = run.PerWorker(() => new NeighborReader(graph.Local, run.Memory));
        int grain = graph.Local.RangeSize(run);
        long ForArcs(Action<uint, uint> visit) => run.Team.Sum(ownCount, grain, (worker, begin, end) =>
        {
            var reader = readers[worker];
            long arcs = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                for (int count = border.Contains(vertex) ? reader.First(vertex) : 0; count > 0; count = reader.Next())
                {
                    // Ghosts come last.
                    for (int i = count - 1; i >= 0 && reader.Targets[i] >= ownCount; i--, arcs++)
                        visit(vertex, reader.Targets[i] - ownCount);
                }
            }
            return arcs;
        });

        var ends = run.Memory.Allocate<uint>(graph.Stranger + 1 - ownCount);
        long total = ForArcs((_, ghost) => Interlocked.Increment(ref ends[ghost]));
        if (total > ownCount)
        {
            ends.Dispose();
            return null;
        }
        run.Team.ExclusivePrefixSum(ends);
        var vertices = run.Memory.Allocate<uint>(total);
        ForArcs((vertex, ghost) => vertices[Interlocked.Increment(ref ends[ghost]) - 1] = vertex);
        return new GhostNeighbors(ends, vertices);
    }

    /// <param name="place">Of the ghost, among the ghosts.</param>
    public void Wake(long place, NativeArray<Attention> attention)
    {
        for (uint index = place == 0 ? 0 : ends[place - 1]; index < ends[place]; index++)
            attention[vertices[index]] = Attention.Active;
    }

    public void Dispose()
    {
        ends.Dispose();
        vertices.Dispose();
    }
}
