using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Carries a partition from a mesh's elements to its nodes, or back. Each takes the block that is most frequent around
/// it. A hash settles ties, so that no block is favoured and any number of threads gives one result.
/// </summary>
internal static class MeshBlocks
{
    /// <summary>A node that is in no element gets <see cref="Graph.None"/>.</summary>
    public static NativeArray<uint> OfNodes(RunContext run, IndexLists elements, NativeArray<uint> elementBlocks)
    {
        var nodeBlocks = run.NewShared<uint>(elements.Bound);
        run.Team.Fill(nodeBlocks, Graph.None);

        // Most nodes lie within one block, and only the others need a list of their elements.
        using var contested = new RankedSet(run.Memory, elements.Bound);
        run.Team.ForEach(elements.Count, element =>
        {
            uint block = elementBlocks[element];
            foreach (uint node in elements[element].Span)
            {
                uint seen = nodeBlocks[node];
                if (seen == Graph.None)
                    seen = Interlocked.CompareExchange(ref nodeBlocks[node], block, Graph.None);
                if (seen != block && seen != Graph.None)
                    contested.Add(node);
            }
        });
        using var elementsAt = Transposition.Of(run, elements, only: contested);
        Vote(run, elementsAt, elementBlocks, nodeBlocks);
        return nodeBlocks;
    }

    public static NativeArray<uint> OfElements(RunContext run, IndexLists elements, NativeArray<uint> nodeBlocks)
    {
        var elementBlocks = run.NewShared<uint>(elements.Count);
        Vote(run, elements, nodeBlocks, elementBlocks);
        return elementBlocks;
    }

    /// <summary>An empty list keeps what it has.</summary>
    private static void Vote(RunContext run, IndexLists voters, NativeArray<uint> votes, NativeArray<uint> winners)
    {
        using var ballots = run.PerWorker(() => new NativeList<uint>(run.Memory));
        run.Team.For(voters.Count, IndexLists.Grain, (worker, begin, end) =>
        {
            for (long list = begin; list < end; list++)
            {
                var around = voters[list];
                if (around.IsEmpty)
                    continue;
                var cast = ballots[worker].Resize(around.Length);
                for (long i = 0; i < around.Length; i++)
                    cast[i] = votes[around[i]];
                winners[list] = MostFrequent(cast.Span, seed: (ulong)list);
            }
        });
    }

    private static uint MostFrequent(Span<uint> blocks, ulong seed)
    {
        if (!blocks.ContainsAnyExcept(blocks[0]))
            return blocks[0];
        blocks.Sort();
        (int Votes, ulong Luck, uint Block) best = default;
        while (!blocks.IsEmpty)
        {
            uint block = blocks[0];
            int next = blocks.IndexOfAnyExcept(block);
            int votes = next < 0 ? blocks.Length : next;
            ulong luck = Rng.Hash(seed, block);
            if (votes > best.Votes || (votes == best.Votes && luck > best.Luck))
                best = (votes, luck, block);
            blocks = blocks[votes..];
        }
        return best.Block;
    }
}
