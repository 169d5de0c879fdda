using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Pulp;

/// <summary>XtraPuLP's initialisation: blocks grow from random roots, a layer at a time, each vertex joining a random adjacent block.</summary>
internal static class PulpSeeding
{
    /// <summary>A block stops growing at this multiple of its limit.</summary>
    private const int MostOverload = 2;

    public static NativeArray<uint> Grow(RunContext run, Problem problem, ulong seed)
    {
        var graph = problem.Graph;
        var blocks = run.Memory.Allocate<uint>(graph.VertexCount);
        using var chosen = run.Memory.Allocate<uint>(graph.VertexCount);
        using var attention = run.Memory.Allocate<Attention>(graph.VertexCount);
        using var loads = new BlockLoads(run.Memory, problem.Blocks);
        using var raters = Rater.ByBlock(run, graph, blocks, problem.Blocks);
        var ranks = problem.Ranks ?? new Ranks(graph);
        var (growing, sizes) = (new Partition(graph, blocks, loads, attention), new PulpLoads(loads));
        run.Team.Fill(blocks, Graph.None);
        run.Team.Fill(chosen, Graph.None);

        var (rng, roots) = (new Rng(seed), new HashSet<long>());
        for (uint block = 0; block < problem.Blocks; block++)
        {
            // Floyd's sampling gives distinct roots in k draws, however close k is to n. Every rank draws the same.
            long bound = ranks.VertexCount - problem.Blocks + block, root = (long)Math.BigMul(rng.Next(), (ulong)bound + 1, out _);
            roots.Add(root = roots.Contains(root) ? bound : root);
            if ((ulong)(root -= ranks.Own.Before) < ranks.Own.Count)
                (chosen[root], attention[root]) = (block, Attention.Active);
        }
        while (ranks.Sum(Sweep.Over(run, graph, attention, Attention.Active, 0, Settle)) > 0)
        {
            ranks.ShareBlocks(growing);
            sizes.Synchronize(ranks);
            Sweep.Over(run, graph, attention, Attention.Active, rng.Next(), Choose);
        }
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long vertex = begin; vertex < end; vertex++)
                blocks[vertex] = blocks[vertex] != Graph.None ? blocks[vertex] : new Rng(seed, ranks.Own.Before + vertex).Below((uint)problem.Blocks);
        });
        return blocks;

        long Settle(int worker, Span<uint> vertices, ref Rng unused)
        {
            long settled = 0;
            foreach (uint vertex in vertices)
            {
                if (blocks[vertex] != Graph.None || chosen[vertex] == Graph.None)
                    continue;
                loads.Add(blocks[vertex] = chosen[vertex], graph.Weight(vertex));
                growing.WakeAround(raters[worker].Reader, vertex);
                settled++;
            }
            return settled;
        }

        unsafe long Choose(int worker, Span<uint> vertices, ref Rng draws)
        {
            var rater = raters[worker];
            foreach (uint vertex in vertices)
            {
                // The least hash picks evenly among the adjacent blocks, however many edges lead to each.
                ulong salt = draws.Next(), least = ulong.MaxValue;
                for (int count = blocks[vertex] == Graph.None ? rater.Open(vertex, Graph.None, out _) : 0; count > 0; count = rater.Next())
                {
                    foreach (uint block in new Span<uint>(rater.Reader.Labels, count))
                    {
                        if (block != Graph.None && Rng.Hash(salt, block) is var hash && hash < least && loads.Weight(block) / MostOverload < problem.Constraints[0].Limit(block))
                            (least, chosen[vertex]) = (hash, block);
                    }
                }
                attention[vertex] = least < ulong.MaxValue ? Attention.Active : Attention.Interior;
            }
            return 0;
        }
    }
}
