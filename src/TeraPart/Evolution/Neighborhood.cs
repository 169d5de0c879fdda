using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Evolution;

/// <summary>Picks a few blocks that lie together.</summary>
internal static class Neighborhood
{
    /// <summary>
    /// Grows from the block of a random vertex. Each further block lies across a random cut edge of those before, so
    /// long borders are favoured. There are fewer than <paramref name="most"/> if no edge leads on.
    /// </summary>
    public static List<int> Grow(
        RunContext run, Graph graph, NativeArray<uint> blocks, int blockCount, int most, ref Rng rng)
    {
        bool[] isChosen = new bool[blockCount];
        List<int> chosen = [];
        uint? next = blocks[rng.Below(graph.VertexCount)];
        while (next is { } block)
        {
            isChosen[block] = true;
            chosen.Add((int)block);
            next = chosen.Count < most ? Beside(run, graph, blocks, isChosen, rng.Next()) : null;
        }
        chosen.Sort();
        return chosen;
    }

    /// <summary>Each edge that leaves the chosen blocks draws a lot, with its far block in the low half.</summary>
    private static uint? Beside(RunContext run, Graph graph, NativeArray<uint> blocks, bool[] isChosen, ulong seed)
    {
        const long NoLot = -1;
        long winner = NoLot;
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        run.Team.For(graph.VertexCount, graph.RangeSize(run), (worker, begin, end) =>
        {
            var reader = readers[worker];
            var rng = new Rng(seed, begin);
            long highest = NoLot;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                for (int count = isChosen[blocks[vertex]] ? reader.First(vertex) : 0; count > 0; count = reader.Next())
                {
                    for (int arc = 0; arc < count; arc++)
                    {
                        uint far = blocks[reader.Targets[arc]];
                        if (!isChosen[far])
                            highest = Math.Max(highest, (long)rng.Below(int.MaxValue) << 32 | far);
                    }
                }
            }
            Atomic.Max(ref winner, highest);
        });
        return winner == NoLot ? null : (uint)winner;
    }
}
