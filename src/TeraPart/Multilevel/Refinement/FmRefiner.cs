using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// Parallel localized k-way FM. The first round seeds searches from the whole boundary, and later ones only from
/// around the moves of the round before. It ends early where it does not pay, which also keeps the gain table small.
/// </summary>
internal sealed class FmRefiner : IDisposable
{
    private const int MostRounds = 8, SeedsPerSearch = 4;
    private const double Worthwhile = 0.001, LeastYield = 0.015, TrialShare = 0.05, LongestTrial = 8e6;

    private readonly Partition _partition;
    private readonly GainTable _table;
    private readonly PerWorker<LocalSearch> _searches;
    private readonly MemoryLedger _memory;
    private readonly long _cut, _budget, _spareBytes;
    private long _gain, _work;
    private int _round;

    private FmRefiner(RunContext run, Partition partition, long cut, long budget)
    {
        (_partition, _cut, _budget) = (partition, cut, budget);
        (_memory, _spareBytes) = (run.Memory, SpareBytesOf(run));
        _table = new GainTable(run, partition);
        for (uint ghost = partition.Ranks.Own.Count; ghost < partition.Graph.VertexCount; ghost++)
            _table.Owner(ghost) = LocalSearch.OwnedElsewhere;
        _searches = new PerWorker<LocalSearch>(run.Team, worker => new LocalSearch(partition, _table, run.Memory, worker));
    }

    /// <summary>After a trial, the pace must promise a set share of the cut for the whole budget.</summary>
    private bool IsWorthGoingOn => (double)_work / _budget is < 1 and var spent && _gain >= (spent - Math.Min(TrialShare, LongestTrial / _budget)) * LeastYield * _cut;

    /// <summary>Returns by how much the cut fell. May leave blocks slightly overloaded.</summary>
    public static long Refine(RunContext run, Partition partition, long cut, long budget, ulong seed)
    {
        if (run.Memory.Room < GainTable.BytesPerVertex * (long)partition.Graph.VertexCount + 2 * SpareBytesOf(run))
            return 0;
        using var refiner = new FmRefiner(run, partition, cut, budget);
        Sweep.Over(run, partition.Graph, partition.Attention, Attention.Boundary, 0, (int _, Span<uint> vertices, ref Rng _) =>
        {
            foreach (uint vertex in vertices)
                partition.Attention[vertex] = Attention.Active;
            return 0;
        });
        while (refiner._round < MostRounds && Sweep.Over(run, partition.Graph, partition.Attention, Attention.Active, Rng.Hash(seed, (ulong)refiner._round), refiner.SearchFrom) > Worthwhile * cut)
            refiner._round++;
        run.LogStep(() => $"cut {cut - refiner._gain} after FM; gain table of {refiner._table.SizeInBytes} bytes, where n*k is {partition.Graph.VertexCount * (long)partition.BlockCount}; spent {refiner._work / (double)budget:F2}");
        return refiner._gain;
    }

    /// <summary>Searches end when the table has left only this, which those under way may still use.</summary>
    private static long SpareBytesOf(RunContext run) => run.Team.Size * (1L << 20);

    private long SearchFrom(int worker, Span<uint> seeds, ref Rng rng)
    {
        if (!IsWorthGoingOn)
            return 0;
        var search = _searches[worker];
        long gain = 0, workBefore = search.Work;
        search.BeginRound(_round);
        rng.Shuffle(seeds);
        foreach (uint vertex in seeds)
        {
            if (_memory.Room < _spareBytes)
                break;
            if (_partition.Attention[vertex] == Attention.Active)
                search.AddSeed(vertex);
            if (search.SeedCount >= SeedsPerSearch)
                gain += search.Run();
        }
        gain += search.Run();
        Interlocked.Add(ref _gain, gain);
        Interlocked.Add(ref _work, search.Work - workBefore);
        return gain;
    }

    public void Dispose()
    {
        _searches.Dispose();
        _table.Dispose();
    }
}
