using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>The workers of a <see cref="Patchwork"/>. In a round each vertex is in at most one patch.</summary>
internal sealed class PatchRounds : IDisposable
{
    /// <summary>Around a seam between ranks, so many times a patch's depth is lent with the boundary.</summary>
    private const int SeamDepths = 2;

    private readonly Level _level;
    private readonly PatchScope _scope;
    private readonly int _team, _depth, _hotSweeps;
    private readonly PerWorker<Worker> _workers;

    public PatchRounds(Level level, PatchScope scope, int depth, int hotSweeps)
    {
        var run = level.Run;
        (_level, _scope, _depth, _hotSweeps) = (level, scope, depth, hotSweeps);
        long bytesEach = scope.BytesPerWorker;
        long affordable = Math.Min(run.ModestWorkers(bytesEach / 2), run.Budget.AffordableCount(bytesEach));
        _team = run.IsDeterministic ? 1 : (int)Math.Max(1, affordable);
        ulong seed = level.NextSeed();
        _workers = run.PerWorker(() => new Worker(level, scope, depth, seed));
    }

    /// <summary>About what a round will cost, in arcs: each cut edge has two ends, and each end its depth.</summary>
    public long ExpectedCost()
    {
        var shape = _level.Shape;
        double cutShare = 2.0 * _level.Mover.Cut / Math.Max(1, shape.Totals.ArcWeight);
        return (long)(shape.SweepCost * Math.Min(1, cutShare * Math.Sqrt(shape.AverageDegree) * (_depth + 1) * 2));
    }

    /// <summary>Of all ranks. The cost is in arcs.</summary>
    public (long Gain, long Cost) Run()
    {
        var (mover, partition) = (_level.Mover, _level.Partition);
        long seamGain = partition.Ranks.RefineSeams(partition, mover.Cut, SeamDepths * _depth, RunOnSeams);
        var own = RunOnOwnVertices();
        mover.Exchange();
        return (mover.Claim(seamGain + own.Gain), mover.Total(own.Cost));
    }

    private long RunOnSeams(Partition seams)
    {
        using var level = new Level(_level.Run, seams, _level.Plan, _level.NextSeed());
        using var rounds = new PatchRounds(level, _scope, _depth, _hotSweeps);
        return rounds.RunOnOwnVertices().Gain;
    }

    private (long Gain, long Cost) RunOnOwnVertices()
    {
        var run = _level.Run;
        ulong seed = _level.NextSeed();
        using var claimed = new RankedSet(run.Memory, _level.Partition.Graph.VertexCount);
        uint ownCount = _level.Partition.Ranks.Own.Count;
        var boundary = _level.Mover.Over(Attention.Boundary);
        var ranges = boundary.RangesFor(seed);
        long grain = _team == 1 ? ranges.Count : WorkerTeam.GrainFor(ranges.Count, _team, 1, long.MaxValue);
        run.Team.For(ranges.Count, Math.Max(1, grain), _team, (number, begin, end) =>
        {
            var worker = _workers[number];
            var scratch = Buffer<uint>.Over(stackalloc uint[boundary.RangeSize]);
            var rng = new Rng(seed, begin);
            for (long index = begin; index < end; index++)
            {
                foreach (uint vertex in boundary.DueIn(ranges[index], scratch))
                {
                    if (vertex >= ownCount || claimed.Contains(vertex))
                        continue;
                    worker.Copier.GrowFrom(vertex, claimed);
                    if (worker.Copier.IsFull)
                        Improve(worker, ref rng);
                }
            }
            Improve(worker, ref rng);
        });

        (long Gain, long Cost) total = default;
        foreach (var worker in _workers.Created)
        {
            total = (total.Gain + worker.Gain, total.Cost + worker.Cost);
            (worker.Gain, worker.Cost) = (0, 0);
        }
        return total;
    }

    private void Improve(Worker worker, ref Rng rng)
    {
        var copier = worker.Copier;
        if (copier.Size == 0)
            return;
        _level.Run.Team.ThrowIfCancelled();
        copier.HoldRoom(_team);
        long gain = worker.Search.Improve(copier.Size, _hotSweeps, ref rng);
        bool isKept = gain >= 0 && copier.TryPay();
        worker.Gain += isKept ? gain : 0;
        worker.Cost += copier.Cost;
        copier.Return(keepsMoves: isKept);
    }

    public void Dispose() => _workers.Dispose();

    private sealed class Worker : IDisposable
    {
        private readonly ScratchStack _scratch;

        public Worker(Level level, PatchScope scope, int depth, ulong seed)
        {
            var shape = level.Shape;
            _scratch = new ScratchStack(level.Run.Memory, scope.BytesPerWorker);
            Copier = new PatchCopier(level.Run, level.Partition, _scratch, depth, scope.Scale);
            double arcWeight = (double)shape.Totals.ArcWeight / Math.Max(1, shape.ArcCount);
            Search = new PatchSearch(_scratch, Copier.Patch, scope, arcWeight * Math.Sqrt(shape.AverageDegree), seed);
        }

        public PatchCopier Copier { get; }

        public PatchSearch Search { get; }

        public long Gain { get; set; }

        public long Cost { get; set; }

        public void Dispose()
        {
            Copier.Dispose();
            _scratch.Dispose();
        }
    }
}
