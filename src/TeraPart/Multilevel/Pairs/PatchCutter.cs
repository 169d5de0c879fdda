using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Pairs;

/// <summary>
/// Cuts the long boundary of a pair into compact patches. Each is listed like a pair of its own, so that many workers
/// can refine the boundary, each in little memory.
/// </summary>
internal sealed class PatchCutter(Graph graph, MemoryLedger memory) : IDisposable
{
    /// <summary>A hub is next to everything, so its further arcs say nothing about what lies close.</summary>
    private const int MostFollowedArcs = 32;

    private readonly NeighborReader _reader = new(graph, memory);
    private readonly BandPlaces _listed = new(memory);

    /// <summary>Rearranges the pair's vertices. Other seeds put the seams elsewhere.</summary>
    public BlockPair[] Cut(BlockPairs pairs, BlockPair pair, int patchCount, ScratchStack scratch, ref Rng rng)
    {
        if (patchCount <= 1)
            return [pair];
        _listed.Clear();
        for (int index = 0; index < pair.Count; index++)
            _listed.Add(pairs.VertexOf(pair, index));
        scratch.Top = 0;
        var order = scratch.Take<uint>(pair.Count);
        var isTaken = scratch.TakeFilled(pair.Count, false);
        var patches = new BlockPair[patchCount];
        int taken = 0;
        int seed = rng.Below(pair.Count);
        for (int patch = 0; patch < patchCount; patch++)
        {
            int start = taken;
            int end = (int)((patch + 1L) * pair.Count / patchCount);
            // A breadth-first search along the boundary, whose queue is the patch.
            for (int head = start; taken < end; head++)
            {
                if (head == taken)
                {
                    while (isTaken[seed])
                        seed = (seed + 1) % pair.Count;
                    Take(seed);
                }
                int count = Math.Min(_reader.First(order[head]), MostFollowedArcs);
                for (int i = 0; i < count && taken < end; i++)
                    Take(_listed.IndexOf(_reader.Targets[i]));
            }
            patches[patch] = pair with { Start = pair.Start + start, Count = end - start };
        }
        pairs.Rearrange(pair, order);
        return patches;

        void Take(int index)
        {
            if (index == BandPlaces.None || isTaken[index])
                return;
            isTaken[index] = true;
            order[taken++] = pairs.VertexOf(pair, index);
        }
    }

    public void Dispose()
    {
        _reader.Dispose();
        _listed.Dispose();
    }
}
