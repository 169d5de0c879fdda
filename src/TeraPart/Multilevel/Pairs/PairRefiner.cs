using System.Diagnostics;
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
/// Improves the cut between two blocks at a time, and returns to the pairs of blocks that changed. Pairs that run side
/// by side share no block, so the outcome does not depend on the threads.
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

    private readonly NativeArray<int> _places = run.Memory.Allocate<int>(partition.Graph.VertexCount);
    private readonly PerWorker<ScratchStack> _scratches = run.PerWorker(() => NewScratch(run, partition));
    private long _work;

    private long BytesPerWorker => run.Planned(run.Budget.AffordableCount(run.Team.Size), long.MaxValue);

    private BandWidth Width => method == PairMethod.Flow ? new(Hops: 12, Share: 0.4) : new(Hops: 3, Share: 0.5);

    /// <summary>Stops when <paramref name="budget"/> arcs are spent, or sooner if they yield too little.</summary>
    public static void Refine(Mover mover, PairMethod method, long budget, ulong seed)
    {
        using var refiner = new PairRefiner(mover.Run, mover.Partition, method, seed);
        mover.Claim(refiner.RunRounds(mover.Raters, mover.Cut, budget));
    }

    /// <summary>Returns by how much the cut fell.</summary>
    private long RunRounds(PerWorker<Rater> raters, long cut, long budget)
    {
        long bytesPerWorker = BytesPerWorker;
        using var regions = run.PerWorker(() => new PairRegion(partition, _places, run.Memory, bytesPerWorker));
        var hasChanged = new bool[partition.BlockCount];
        Array.Fill(hasChanged, true);
        long gain = 0;
        long lastRoundsGain = cut;
        for (int round = 0; round < MostRounds && lastRoundsGain > Worthwhile * cut; round++)
        {
            using var pairs = new BlockPairs(run, partition, raters, hasChanged);
            Array.Clear(hasChanged);
            long gainBefore = gain;
            foreach (var wave in pairs.Waves)
            {
                if (ShouldStop(gain, cut, budget))
                    return gain;
                gain += run.Team.Sum(wave.Count, 1, (worker, index, _) =>
                {
                    var pair = wave[(int)index];
                    var rng = new Rng(seed + (ulong)round, pair.Start);
                    long found = Improve(regions[worker], _scratches[worker], pairs, pair, ref rng);
                    if (found > 0)
                    {
                        hasChanged[pair.First] = true;
                        hasChanged[pair.Second] = true;
                    }
                    return found;
                });
            }
            lastRoundsGain = gain - gainBefore;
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

    private long Improve(PairRegion region, ScratchStack scratch, BlockPairs pairs, BlockPair pair, ref Rng rng)
    {
        region.Grow(pairs, pair, Width);
        scratch.Top = 0;
        var graph = region.Copy(scratch);
        Interlocked.Add(ref _work, WorkPerCopiedArc * graph.ArcCount);
        var sides = scratch.Take<byte>(graph.VertexCount);
        region.WriteOldSides(sides);

        var goal = BisectionGoal.Between(partition, pair.First, pair.Second);
        bool isBetter = TryImproveSides(scratch, graph, goal, region.Depths, sides, ref rng);
        long gain = isBetter ? ApplyUnlessWorse(region, sides) : 0;
        region.Clear();
        return gain;
    }

    private bool TryImproveSides(
        ScratchStack scratch,
        in SmallGraph graph,
        in BisectionGoal goal,
        Buffer<int> depths,
        Buffer<byte> sides,
        ref Rng rng)
    {
        var fm = new TwoWayFm(scratch, graph, goal, fixedVertices: 2);
        var before = fm.Judge(sides);
        if (method == PairMethod.LocalSearch)
            return fm.Refine(sides, ref rng).Beats(before);

        var cutter = new FlowCutter(scratch, graph, goal, depths);
        bool hasCut = cutter.TryCut(before.Cut, sides);
        Interlocked.Add(ref _work, cutter.Work);
        if (!hasCut)
            return false;
        // FM gets the chance to mend what the flow did not heed.
        var after = FlowCutter.HeedsAllOf(goal) ? fm.Judge(sides) : fm.Refine(sides, ref rng);
        return after.Beats(before);
    }

    /// <summary>Returns the true gain, which scaled weights can make differ from the region's.</summary>
    private long ApplyUnlessWorse(PairRegion region, Buffer<byte> sides)
    {
        long gain = Apply(region, sides);
        if (gain >= 0)
            return gain;
        region.WriteOldSides(sides);
        long regained = Apply(region, sides);
        Debug.Assert(gain + regained == 0, "Moving back restores the cut.");
        return 0;
    }

    /// <summary>Moves the region's vertices to the blocks of their sides, and returns the gain.</summary>
    private long Apply(PairRegion region, Buffer<byte> sides)
    {
        var reader = region.Reader;
        long gain = 0;
        for (int index = 0; index < region.Count; index++)
        {
            uint vertex = region.VertexAt(index);
            uint from = partition.Blocks[vertex];
            uint to = region.BlockOf(sides[index]);
            if (from == to)
                continue;
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                reader.GatherLabels(partition.Blocks, count, to);
                gain += reader.SumWeights(count, to).Own - reader.SumWeights(count, from).Own;
            }
            partition.Move(vertex, to);
            partition.WakeAround(reader, vertex);
        }
        return gain;
    }

    public void Dispose()
    {
        _places.Dispose();
        _scratches.Dispose();
    }
}
