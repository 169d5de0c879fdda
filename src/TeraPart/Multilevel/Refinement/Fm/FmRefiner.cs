using System.Diagnostics;
using TeraPart.Graphs;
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

    /// <summary>
    /// The rows take at most this share of the graph's own bytes. A search needs only those around its seeds, so
    /// dropping them now and then costs little.
    /// </summary>
    private const long GraphBytesPerRowByte = 8;

    /// <summary>A smaller table would be full too often.</summary>
    private const long LeastRowBytes = 4 << 20, LeastRowBytesPerWorker = 64 << 10;

    /// <summary>What a worker's search takes besides.</summary>
    private const long BytesPerWorker = 1 << 20;

    private readonly Mover _mover;
    private readonly Partition _partition;
    private readonly GainTable _table;
    private readonly PerWorker<LocalSearch> _searches;
    private readonly long _cut, _budget;
    private long _gain, _work;
    private int _round;

    private FmRefiner(Mover mover, long budget, long rowBytes)
    {
        var run = mover.Run;
        (_mover, _partition) = (mover, mover.Partition);
        _cut = mover.OwnShare(mover.Cost);
        _budget = mover.OwnShare(budget) + 1;
        _table = new GainTable(run, _partition, rowBytes);
        _searches = new(run.Team, worker => new LocalSearch(_partition, _table, run.Memory, worker));
        for (uint vertex = _partition.MovableCount; vertex < _partition.Graph.VertexCount; vertex++)
            _table.Owner(vertex) = LocalSearch.Immovable;
        FixHubs();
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
        long rowBytes = RowBytesFor(mover.Run, mover.Partition.Graph);
        long gain = 0;
        if (rowBytes > 0)
        {
            using var refiner = new FmRefiner(mover, budget, rowBytes);
            refiner.RunRounds(seed);
            gain = refiner._gain;
            long tableBytes = refiner._table.SizeInBytes;
            mover.Run.LogStep(() => $"FM spent {refiner.Spent:F2} of its budget, with a table of {tableBytes} bytes");
        }
        mover.Claim(gain);
    }

    /// <summary>0 if memory is too short for FM.</summary>
    private static long RowBytesFor(RunContext run, Graph graph)
    {
        long forWorkers = LeastRowBytesPerWorker * run.Team.Size;
        long wanted = Math.Max(graph.SizeInBytes / GraphBytesPerRowByte, Math.Max(LeastRowBytes, forWorkers));
        long besides = GainTable.BytesPerVertex * (long)graph.VertexCount + BytesPerWorker * run.Team.Size;
        long affordable = run.Budget.AffordableBytes(besides);
        long most = Math.Min(GainTable.MostCompactBytes, run.Thresholds.GainRowBytes);
        return affordable < forWorkers ? 0 : Math.Min(Math.Min(wanted, affordable), most);
    }

    /// <summary>
    /// Searches everywhere would lock a hub's row with each move, and could seldom build it between two moves. So the
    /// largest hubs get none, and are left to label propagation.
    /// </summary>
    private void FixHubs()
    {
        var graph = _partition.Graph;
        long mostDegree = LevelShape.Of(graph).GiantDegree;
        _mover.Run.Team.ForEach(graph.Totals.MaxDegree > mostDegree ? graph.VertexCount : 0, vertex =>
        {
            if (graph.Degree(vertex) > mostDegree)
                _table.Owner(vertex) = LocalSearch.Immovable;
        });
    }

    private void RunRounds(ulong seed)
    {
        _mover.Over(Attention.Boundary).Scan((_, vertices) =>
        {
            foreach (uint vertex in vertices)
                _partition.Attention[vertex] = Attention.Active;
            return 0;
        });
        for (_round = 0; _round < MostRounds && IsWorthGoingOn; _round++)
        {
            long before = _gain;
            RunRound(Rng.Hash(seed, (ulong)_round));
            if (_gain - before <= Worthwhile * _cut)
                break;
        }
        Debug.Assert(_table.HasTrueRows(), "each gain row equals its neighbourhood");
    }

    /// <summary>A sweep that fills the table stops, and goes on from there with an empty one.</summary>
    private void RunRound(ulong seed)
    {
        var sweep = _mover.Over(Attention.Active).WithDearVisits();
        long position = 0;
        while (position < sweep.RangeCount && IsWorthGoingOn)
        {
            if (_table.IsFull)
                _table.Clear();
            position = sweep.VisitUntil(seed, position, () => _table.IsFull || !IsWorthGoingOn, SearchFrom);
        }
    }

    private long SearchFrom(int worker, Span<uint> seeds, ref Rng rng)
    {
        var search = _searches[worker];
        long workBefore = search.Work + _table.HubArcsOf(worker);
        long gain = 0;
        search.BeginRound(_round);
        rng.Shuffle(seeds);
        foreach (uint vertex in seeds)
        {
            if (_partition.Attention[vertex] == Attention.Active)
                search.AddSeed(vertex);
            if (search.SeedCount >= SeedsPerSearch)
                gain += search.Run();
        }
        gain += search.Run();
        Interlocked.Add(ref _gain, gain);
        Interlocked.Add(ref _work, search.Work + _table.HubArcsOf(worker) - workBefore);
        return gain;
    }

    public void Dispose()
    {
        _searches.Dispose();
        _table.Dispose();
    }
}
