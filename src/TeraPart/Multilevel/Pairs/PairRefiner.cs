using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Pairs;

internal enum PairMethod
{
    /// <summary>2-way FM on a narrow band.</summary>
    LocalSearch,

    /// <summary>A balanced minimum cut through a wide band.</summary>
    Flow,
}

/// <summary>
/// Improves the cut between two blocks at a time, and returns to the pairs of blocks that changed. Workers make
/// proposals for patches of the cuts while the partition stands still, and the best are applied first. So the outcome
/// does not depend on the threads.
/// </summary>
internal sealed class PairRefiner(RunContext run, Partition partition, PairMethod method, ulong seed) : IDisposable
{
    private const int MostRounds = 6;

    /// <summary>Another round follows only if the last one saved this share of the cut.</summary>
    private const double Worthwhile = 0.002;

    /// <summary>After a trial share of the budget, work must save the cut at this rate per whole budget.</summary>
    private const double TrialShare = 0.15, LeastYield = 0.01;

    /// <summary>Growing, copying and judging a band cost as much for each arc as so many steps of a flow.</summary>
    private const long WorkPerCopiedArc = 8;

    /// <summary>The address space of a worker's stack, which is enough even for a band of one arc per vertex.</summary>
    private const long ReservedBytes = 1 << 20, ReservedBytesPerArc = 256, ReservedBytesPerConstraint = 48;

    /// <summary>Proposals that are made together. More would get in each other's way, and overrun the budget.</summary>
    private const int MostPatchesAtOnce = 512;

    /// <summary>A band may pass the size that its patch was cut for by this factor.</summary>
    private const double BandLeeway = 1.5;

    private readonly PerWorker<ScratchStack> _scratches = run.PerWorker(() => NewScratch(run, partition));
    private readonly PerWorker<NativeList<uint>> _movers = run.PerWorker(() => new NativeList<uint>(run.Memory));
    private readonly PerWorker<PatchCutter> _cutters =
        run.PerWorker(() => new PatchCutter(partition.Graph, run.Memory));
    private readonly int _workers = run.ModestWorkers(run.Thresholds.PatchBytes);
    private readonly bool[] _hasChanged = new bool[partition.BlockCount];
    private long _work;

    private long BytesPerWorker => Math.Min(
        (long)(BandLeeway * run.Thresholds.PatchBytes),
        run.Budget.AffordableCount(_workers));

    private BandWidth Width => method == PairMethod.Flow ? new(Hops: 12, Share: 0.4) : new(Hops: 3, Share: 0.5);

    /// <summary>Stops when <paramref name="budget"/> arcs are spent, or sooner if they yield too little.</summary>
    public static void Refine(Mover mover, PairMethod method, long budget, ulong seed)
    {
        using var refiner = new PairRefiner(mover.Run, mover.Partition, method, seed);
        mover.Claim(refiner.RunRounds(mover.Raters, mover.Cost, budget));
    }

    /// <summary>Returns by how much the cut fell.</summary>
    private long RunRounds(PerWorker<Rater> raters, long cut, long budget)
    {
        long bytesPerWorker = BytesPerWorker;
        using var regions = run.PerWorker(() => new PairRegion(partition, run.Memory, bytesPerWorker));
        Array.Fill(_hasChanged, true);
        long gain = 0;
        long lastRoundsGain = cut;
        for (int round = 0; round < MostRounds && lastRoundsGain > Worthwhile * cut; round++)
        {
            using var pairs = new BlockPairs(run, partition, raters, _hasChanged);
            Array.Clear(_hasChanged);
            ulong roundSeed = seed + (ulong)round;
            long gainBefore = gain;
            foreach (var patches in pairs.Waves.SelectMany(wave => BatchesOf(pairs, wave, roundSeed)))
            {
                if (ShouldStop(gain, cut, budget))
                    return gain;
                gain += Apply(Propose(regions, pairs, patches, roundSeed), raters[0].Reader);
            }
            lastRoundsGain = gain - gainBefore;
        }
        return gain;
    }

    private IEnumerable<BlockPair[]> BatchesOf(BlockPairs pairs, List<BlockPair> wave, ulong seed)
    {
        var patches = new BlockPair[wave.Count][];
        run.Team.For(wave.Count, 1, _workers, (worker, index, _) =>
        {
            var pair = wave[(int)index];
            double bytes = PairRegion.BytesFor(partition, pair.Count, Width);
            int count = (int)Math.Min(pair.Count, Math.Ceiling(bytes / run.Thresholds.PatchBytes));
            var rng = new Rng(~seed, pair.Start);
            patches[index] = _cutters[worker].Cut(pairs, pair, count, _scratches[worker], ref rng);
        });
        return patches.SelectMany(some => some).Chunk(MostPatchesAtOnce);
    }

    private Proposal?[] Propose(PerWorker<PairRegion> regions, BlockPairs pairs, BlockPair[] patches, ulong seed)
    {
        foreach (var movers in _movers.Created)
            movers.Clear();
        var proposals = new Proposal?[patches.Length];
        run.Team.For(patches.Length, 1, _workers, (worker, index, _) =>
        {
            var rng = new Rng(seed, patches[index].Start);
            var region = regions[worker];
            region.Grow(pairs, patches[index], Width);
            proposals[index] = ProposeFor(region, worker, patches[index], ref rng);
            region.Clear();
        });
        return proposals;
    }

    /// <summary>Returns the gain. A proposal that finds no room gets a second turn, after the others.</summary>
    private long Apply(Proposal?[] proposals, NeighborReader reader)
    {
        const int Turns = 2;
        var waiting = proposals.OfType<Proposal>().OrderByDescending(proposal => proposal.Gain).ToList();
        foreach (var proposal in waiting.Where(proposal => proposal.Gain > 0))
            _hasChanged[proposal.Pair.First] = _hasChanged[proposal.Pair.Second] = true;
        long gain = 0;
        for (int turn = 0; turn < Turns; turn++)
        {
            var refused = new List<Proposal>();
            foreach (var proposal in waiting)
            {
                if (proposal.TryApply(partition, reader) is { } gained)
                    gain += gained;
                else
                    refused.Add(proposal);
            }
            waiting = refused;
        }
        return gain;
    }

    private static ScratchStack NewScratch(RunContext run, Partition partition)
    {
        long mostArcs = Math.Min(PairRegion.MostArcs, partition.Graph.ArcCount + 1);
        long bytesPerArc = ReservedBytesPerArc + ReservedBytesPerConstraint * partition.ConstraintCount;
        return new ScratchStack(run.Memory, ReservedBytes + bytesPerArc * mostArcs);
    }

    private bool ShouldStop(long gain, long cut, long budget)
    {
        double spent = (double)_work / budget;
        double leastGain = (spent - TrialShare) * LeastYield * cut;
        return spent >= 1 || gain < leastGain;
    }

    private Proposal? ProposeFor(PairRegion region, int worker, BlockPair patch, ref Rng rng)
    {
        var scratch = _scratches[worker];
        scratch.Top = 0;
        var graph = region.Copy(scratch);
        Interlocked.Add(ref _work, WorkPerCopiedArc * graph.ArcCount);
        var sides = scratch.Take<byte>(graph.VertexCount);
        region.WriteOldSides(sides);

        var goal = BisectionGoal.Between(partition, patch.First, patch.Second);
        var fm = new TwoWayFm(scratch, graph, goal, BisectionCare.Thorough, fixedVertices: 2);
        var before = fm.Judge(sides);
        if (method == PairMethod.Flow)
        {
            var cutter = new FlowCutter(scratch, graph, goal, region.Depths);
            bool hasCut = cutter.TryCut(before.Cut, sides);
            Interlocked.Add(ref _work, cutter.Work);
            if (!hasCut)
                return null;
        }
        // After a flow, FM gets the chance to mend what that did not heed.
        bool isFinal = method == PairMethod.Flow && FlowCutter.HeedsAllOf(goal);
        var after = isFinal ? fm.Judge(sides) : fm.Refine(sides, ref rng);
        return after.Beats(before) ? region.Propose(sides, before.Cut - after.Cut, _movers[worker]) : null;
    }

    public void Dispose()
    {
        _movers.Dispose();
        _cutters.Dispose();
        _scratches.Dispose();
    }
}
