using TeraPart.Graphs;
using TeraPart.Memory;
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
internal sealed unsafe class PairRefiner(RunContext run, Partition partition, PairMethod method, ulong seed) : IDisposable
{
    private const int MostRounds = 6;
    private const double Worthwhile = 0.002, LeastYield = 0.01, TrialShare = 0.15;

    private readonly NativeArray<int> _places = run.Memory.Allocate<int>(partition.Graph.VertexCount);
    private readonly PerWorker<ScratchStack> _scratches = run.PerWorker(() =>
        new ScratchStack(run.Memory, (1 << 20) + (256L + 48 * partition.ConstraintCount) * Math.Min(PairRegion.MostArcs, partition.Graph.ArcCount + 1)));

    private long _work;

    /// <summary>Returns by how much the cut fell. Stops when <paramref name="budget"/> arcs are spent, or sooner if they yield too little.</summary>
    public long Refine(PerWorker<Rater> raters, long cut, long budget)
    {
        // The other half is for the pairs' boundaries. A repeatable run must not look at what is free.
        long bytesPerWorker = run.IsDeterministic ? long.MaxValue : run.Memory.Room / 2 / run.Team.Size;
        using var regions = run.PerWorker(() => new PairRegion(partition, _places, run.Memory, bytesPerWorker));
        long gain = 0;
        var hasChanged = new bool[partition.BlockCount];
        Array.Fill(hasChanged, true);
        for (long round = 0, before = -cut; round < MostRounds && gain - before > Worthwhile * cut; round++)
        {
            using var pairs = new BlockPairs(run, partition, raters, hasChanged);
            Array.Clear(hasChanged);
            before = gain;
            foreach (var wave in pairs.Waves)
            {
                if ((double)_work / budget is var spent && (spent >= 1 || gain < (spent - TrialShare) * LeastYield * cut))
                    return gain;
                gain += run.Team.Sum(wave.Count, 1, (worker, index, _) =>
                {
                    var pair = wave[(int)index];
                    long found = Improve(regions[worker], _scratches[worker], pairs, pair, new Rng(seed + (ulong)round, pair.Start));
                    if (found > 0)
                        hasChanged[pair.First] = hasChanged[pair.Second] = true;
                    return found;
                });
            }
        }
        return gain;
    }

    private long Improve(PairRegion region, ScratchStack scratch, BlockPairs pairs, BlockPair pair, Rng rng)
    {
        bool isFlow = method == PairMethod.Flow;
        region.Grow(pairs, pair, isFlow ? 12 : 3, isFlow ? 0.4 : 0.5);
        scratch.Top = 0;
        var graph = region.Copy(scratch);
        byte* sides = scratch.Take<byte>(graph.VertexCount);
        for (int index = 0; index < graph.VertexCount; index++)
            sides[index] = (byte)(index < region.Count ? region.Depths[index] > 0 ? 0 : 1 : index - region.Count);

        var goal = GoalOf(partition.Loads, pair) with { Further = partition.Further.Length == 0 ? null : Array.ConvertAll(partition.Further, loads => GoalOf(loads, pair)) };
        var fm = new TwoWayFm(scratch, graph, goal, fixedVertices: 2);
        var before = fm.Judge(sides);
        long work = 8L * graph.ArcCount, gain = 0;
        bool found = !isFlow || new FlowCutter(scratch, graph, goal, region.Depths).TryCut(before.Cut, sides, ref work);
        // A flow knows only the first weight, so FM gets the chance to mend the others.
        if (found && (isFlow && goal.Further == null ? fm.Judge(sides) : fm.Refine(sides, ref rng)).Beats(before) && (gain = Apply(region, index => sides[index])) < 0)
            gain += Apply(region, index => region.Depths[index] > 0 ? 0 : 1);
        region.Clear();
        Interlocked.Add(ref _work, work);
        return gain;
    }

    /// <summary>A block that is overloaded already may stay so.</summary>
    private static BisectionGoal GoalOf(BlockLoads loads, BlockPair pair)
    {
        long weight = loads.Weight(pair.First) + loads.Weight(pair.Second);
        long limit0 = Math.Max(loads.Limit(pair.First), loads.Weight(pair.First)), limit1 = Math.Max(loads.Limit(pair.Second), loads.Weight(pair.Second));
        long share0 = (long)((Int128)weight * limit0 / Math.Max(1, limit0 + limit1));
        return new BisectionGoal(share0, weight - share0, limit0, limit1);
    }

    /// <summary>Returns the true gain, which scaled weights can make differ from the region's.</summary>
    private long Apply(PairRegion region, Func<int, int> sideOf)
    {
        var reader = region.Reader;
        long gain = 0;
        for (int index = 0; index < region.Count; index++)
        {
            uint vertex = region.VertexAt(index), from = partition.Blocks[vertex], to = region.BlockOf(sideOf(index));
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
