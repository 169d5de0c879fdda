using System.Diagnostics;
using TeraPart.Moves;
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

    /// <summary>Rounds go on while each gains this share of the cut.</summary>
    private const double Worthwhile = 0.001;

    /// <summary>After a trial, the pace must promise this share of the cut for the whole budget.</summary>
    private const double LeastYield = 0.015;

    /// <summary>The trial is this share of the budget, but no more than so many arcs.</summary>
    private const double TrialShare = 0.05, LongestTrial = 8e6;

    /// <summary>Searches end when the table has left only this for each worker, which they may still use.</summary>
    private const long SpareBytesPerWorker = 1 << 20;

    private readonly Partition _partition;
    private readonly GainTable _table;
    private readonly PerWorker<LocalSearch> _searches;
    private readonly MemoryBudget _memory;
    private readonly long _cut, _budget, _spareBytes;
    private long _gain, _work;
    private int _round;

    private FmRefiner(Mover mover, long budget)
    {
        var run = mover.Run;
        _partition = mover.Partition;
        _cut = mover.OwnShare(mover.Cut);
        _budget = mover.OwnShare(budget) + 1;
        _memory = run.Budget;
        _spareBytes = run.Team.Size * SpareBytesPerWorker;
        _table = new GainTable(run, _partition);
        for (uint vertex = _partition.MovableCount; vertex < _partition.Graph.VertexCount; vertex++)
            _table.Owner(vertex) = LocalSearch.OwnedElsewhere;
        _searches = new(run.Team, worker => new LocalSearch(_partition, _table, run.Memory, worker));
    }

    private double Spent => (double)_work / _budget;

    private bool IsWorthGoingOn
    {
        get
        {
            double trial = Math.Min(TrialShare, LongestTrial / _budget);
            return Spent < 1 && _gain >= (Spent - trial) * LeastYield * _cut;
        }
    }

    /// <summary>Looks at no more than about <paramref name="budget"/> arcs, and overloads no block.</summary>
    public static void Refine(Mover mover, long budget, ulong seed)
    {
        var run = mover.Run;
        long leastBytes = GainTable.BytesPerVertex * (long)mover.Partition.Graph.VertexCount;
        long gain = 0;
        if (run.Budget.Affords(leastBytes + 2 * run.Team.Size * SpareBytesPerWorker))
        {
            using var refiner = new FmRefiner(mover, budget);
            refiner.RunRounds(mover, seed);
            gain = refiner._gain;
            run.LogStep(() => $"FM spent {refiner.Spent:F2} of its budget; table: {refiner._table.SizeInBytes} bytes");
        }
        mover.Claim(gain);
    }

    private void RunRounds(Mover mover, ulong seed)
    {
        mover.Over(Attention.Boundary).Scan((_, vertices) =>
        {
            foreach (uint vertex in vertices)
                _partition.Attention[vertex] = Attention.Active;
            return 0;
        });
        for (_round = 0; _round < MostRounds; _round++)
        {
            long gain = mover.Over(Attention.Active).Visit(Rng.Hash(seed, (ulong)_round), SearchFrom);
            if (gain <= Worthwhile * _cut)
                break;
        }
        Debug.Assert(_table.HasTrueRows(), "each gain row equals its neighbourhood");
    }

    private long SearchFrom(int worker, Span<uint> seeds, ref Rng rng)
    {
        if (!IsWorthGoingOn)
            return 0;
        var search = _searches[worker];
        long workBefore = search.Work;
        long gain = 0;
        search.BeginRound(_round);
        rng.Shuffle(seeds);
        foreach (uint vertex in seeds)
        {
            if (!_memory.Affords(_spareBytes))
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
