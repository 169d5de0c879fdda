using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Parallel localized k-way FM. The first round seeds searches from the whole boundary, and later ones only from
/// around the moves of the round before.
/// </summary>
internal static class FmRefiner
{
    private static readonly int MostRounds = (int)Knob.Get("FMROUNDS", 6), SeedsPerSearch = (int)Knob.Get("SEEDS", 10);
    private static readonly double Worthwhile = Knob.Get("FMSTOP", 0.002), Budget = Knob.Get("FMBUDGET", 2);

    /// <summary>Returns by how much the cut fell. May leave blocks slightly overloaded.</summary>
    public static long Refine(RunContext run, Partition partition, long cut, ulong seed)
    {
        using var table = new GainTable(run, partition);
        using var searches = new PerWorker<LocalSearch>(run.Team, worker => new LocalSearch(partition, table, run.Memory, worker));
        long total = 0, work = 0, budget = (long)(Budget * (partition.Graph.ArcCount + 100_000));
        Sweep.Over(run, partition.Graph, partition.Attention, Attention.Boundary, 0, (int _, Span<uint> vertices, ref Rng _) =>
        {
            foreach (uint vertex in vertices)
                partition.Attention[vertex] = Attention.Active;
            return 0;
        });
        for (int round = 0; round < MostRounds; round++)
        {
            long gain = Sweep.Over(run, partition.Graph, partition.Attention, Attention.Active, Rng.Hash(seed, (ulong)round), (int worker, Span<uint> seeds, ref Rng rng) =>
            {
                if (Volatile.Read(ref work) > budget)
                    return 0;
                var search = searches[worker];
                long found = 0, workBefore = search.Work;
                search.BeginRound(round);
                rng.Shuffle(seeds);
                foreach (uint vertex in seeds)
                {
                    if (partition.Attention[vertex] == Attention.Active)
                        search.AddSeed(vertex);
                    if (search.SeedCount >= SeedsPerSearch)
                        found += search.Run();
                }
                found += search.Run();
                Interlocked.Add(ref work, search.Work - workBefore);
                return found;
            });
            total += gain;
            if (gain <= Worthwhile * cut)
                break;
        }
        run.LogStep(() => $"FM gained {total}; gain table {table.SizeInBytes} bytes, against {partition.Graph.VertexCount * (long)partition.BlockCount} dense entries; work {work / (double)partition.Graph.ArcCount:F2}");
        return total;
    }
}
