using TeraPart.Graphs;
using TeraPart.Multilevel.Pairs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>The refiners that one level goes through, in order. Each gets a budget of arcs to look at.</summary>
internal sealed class LevelRefiner : IDisposable
{
    private const int MostRounds = 8, FewestHotRounds = 4, MostJetIterations = 40;
    private const double StartTemperature = 0.3, EndTemperature = 0.09;

    /// <summary>Rounds go on while each gains this share of the cut. Overshooting costs more, so it must gain more.</summary>
    private const double Worthwhile = 0.001, WorthOvershooting = 0.003;

    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly PerWorker<Rater> _raters;
    private readonly NarrowLabels _narrow;
    private readonly Balancer _balancer;
    private readonly LabelPropagationRefiner _propagation;
    private Rng _rng;
    private long _cut;

    private LevelRefiner(RunContext run, Partition partition, ulong seed)
    {
        (_run, _partition, _rng) = (run, partition, new Rng(seed));
        _narrow = new NarrowLabels(run.Team, run.Memory, partition.Blocks);
        _raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount, _narrow);
        _balancer = new Balancer(run, partition, _raters, _narrow);
        _propagation = new LabelPropagationRefiner(run, partition, _raters, _narrow);
    }

    /// <summary>Most edges are cut, though the blocks are large: the graph has shown no structure, and annealing would find none.</summary>
    private bool IsShapeless => _cut > 0.3 * Ranks.Totals.ArcWeight && Ranks.VertexCount > 4000L * _partition.BlockCount;

    /// <summary>Many labels, and so long a boundary that a sweep looks at far more arcs than there are vertices.</summary>
    private bool LookupsMissTheCache => _partition.Graph.VertexCount > _run.Thresholds.CachedLabels && _cut > 0.1 * Ranks.Totals.ArcWeight && Ranks.Count == 1;

    /// <summary>With an empty budget, this only balances and propagates labels.</summary>
    public static void Refine(RunContext run, Partition partition, RefinementBudget budget, ulong seed)
    {
        using var refiner = new LevelRefiner(run, partition, seed);
        refiner.Run(budget);
    }

    private void Run(RefinementBudget budget)
    {
        long projectedCut = _cut = SurveyBoundary(Attention.Active);
        _balancer.EvictsFromInterior = IsIrregular;
        _propagation.IsEveryVertexDue = IsShapeless && Ranks.Count == 1;
        if (LookupsMissTheCache && _partition.BlockCount <= NarrowLabels.MostLabels && !_run.Budget.IsTightFor(_partition.Graph.VertexCount, 0))
            _narrow.Enable();
        _cut -= Balance();
        _cut -= _propagation.Round(_rng.Next());
        long roundCost = Math.Max(1, Ranks.Sum(_propagation.Work));
        using (var best = new Checkpoint(_run, _partition, ExactCut()))
        {
            if (budget.IsFinal && CoreGatherer.TryGather(_run, _partition, _raters, _cut))
                SettleCore(best);
            Overshoot(best, (int)Math.Min(budget.Overshooting / roundCost, MostRounds));
            if (budget.JetPatience > 0 && IsIrregular)
                Jet(best, budget.JetPatience, budget.IsFinal ? 0.25 : 0.75);
            if (!IsShapeless)
                Anneal((int)Math.Min(budget.Annealing / roundCost, budget.MostHotRounds));
            Propagate();
            _cut = best.KeepBetter(ExactCut());
        }
        _run.LogStep(() => $"cut {projectedCut} before and {_cut} after label propagation");

        if (budget.LocalSearch > 0 && _run.IsDeterministic)
        {
            RefinePairs(PairMethod.LocalSearch, 4 * budget.LocalSearch);
        }
        else if (budget.LocalSearch > 0)
        {
            _cut -= Ranks.Sum(FmRefiner.Refine(_run, _partition, _cut / Ranks.Count, budget.LocalSearch / Ranks.Count + 1, _rng.Next()));
            _cut -= Balance();
        }
        if (budget.Flows > 0 && !IsIrregular)
            RefinePairs(PairMethod.Flow, budget.Flows);
    }

    /// <summary>Uneven degrees and a long boundary. Flows find nothing there, and Jet finds little elsewhere.</summary>
    private bool IsIrregular => Ranks.Totals.MaxDegree > 4 * Ranks.AverageDegree && _cut > 0.02 * Ranks.Totals.ArcWeight;

    private Ranks Ranks => _partition.Ranks;

    private long Balance() => Ranks.Balance(_partition, _balancer.Run);

    /// <summary>Ranks that move neighbours at the same time misjudge their gains, which matters where they share many.</summary>
    private long ExactCut() => _cut = Ranks.Batches > 1 ? SurveyBoundary(Attention.Boundary) : _cut;

    private void Propagate()
    {
        for (int round = 0; round < MostRounds; round++)
        {
            long gain = _propagation.Round(_rng.Next());
            _cut -= gain;
            if (gain <= Worthwhile * _cut)
                return;
        }
    }

    private void SettleCore(Checkpoint best)
    {
        Ranks.Settle(_partition);
        _cut = SurveyBoundary(Attention.Active);
        _cut -= Balance();
        _cut -= _propagation.OverloadingRound(_rng.Next(), _balancer.Prices);
        _cut -= Balance();
        long gathered = ExactCut();
        _cut = best.KeepBetter(gathered);
        _run.LogStep(() => $"cut {gathered} with the hubs in one block");
    }

    /// <summary>Lets vertices into full blocks, and then evicts the cheapest. That is how hubs find each other.</summary>
    private void Overshoot(Checkpoint best, int rounds)
    {
        for (int round = 0; round < rounds; round++)
        {
            long before = _cut;
            _cut -= _propagation.OverloadingRound(_rng.Next(), _balancer.Prices);
            bool overloaded = _partition.Overload() > 0;
            _cut -= Balance();
            _cut = best.KeepBetter(ExactCut());
            if (!overloaded || before - _cut <= WorthOvershooting * _cut)
                return;
        }
    }

    /// <summary>Goes on from worse states too, and ends at the best.</summary>
    private void Jet(Checkpoint best, int patience, double temperature)
    {
        using var jet = new JetRefiner(_run, _partition, _raters);
        for (int iteration = 0, inVain = 0; iteration < MostJetIterations && inVain < patience; iteration++)
        {
            long record = best.Cut;
            jet.Iterate(temperature);
            Balance();
            inVain = best.SaveIfBetter(_cut = SurveyBoundary(Attention.Active)) && record - _cut > Worthwhile * _cut ? 0 : inVain + 1;
        }
        _cut = best.KeepBetter(_cut);
        _run.LogStep(() => $"cut {_cut} after Jet");
    }

    /// <summary>Allows small losses at first and fewer as it cools, which straightens a boundary that is stuck in steps.</summary>
    private void Anneal(int rounds)
    {
        for (int round = 0; round < rounds && rounds >= FewestHotRounds; round++)
        {
            float temperature = (float)double.Lerp(StartTemperature, EndTemperature, (double)round / rounds);
            _cut -= _propagation.HotRound(_rng.Next(), temperature, round == 0 ? Attention.Boundary : Attention.Active);
        }
    }

    private void RefinePairs(PairMethod method, long budget)
    {
        using var refiner = new PairRefiner(_run, _partition, method, _rng.Next());
        _cut -= refiner.Refine(_raters, _cut, budget);
        _run.LogStep(() => $"cut {_cut} after {(method == PairMethod.Flow ? "flows" : "FM")} between pairs of blocks");
    }

    /// <summary>Returns the cut. Marks the interior, and the boundary as at least <paramref name="least"/>.</summary>
    private long SurveyBoundary(Attention least) => Ranks.Sum(Sweep.Over(_run, _partition.Graph, _partition.Attention, Attention.Boundary, 0, (int worker, Span<uint> vertices, ref Rng _) =>
    {
        var reader = _raters[worker].Reader;
        long cut = 0;
        foreach (uint vertex in vertices)
        {
            long leaving = PartitionQuality.CutAt(reader, _partition.Graph, _partition.Blocks, vertex);
            _partition.Attention[vertex] = leaving == 0 ? Attention.Interior : least == Attention.Active ? least : _partition.Attention[vertex];
            cut += leaving;
        }
        return cut;
    })) / 2;

    public void Dispose()
    {
        _propagation.Dispose();
        _raters.Dispose();
        _narrow.Dispose();
    }
}

/// <summary>How many arcs each refiner may look at on one level. With 0 it does not run.</summary>
/// <param name="IsFinal">This is the input, with all its blocks.</param>
internal readonly record struct RefinementBudget(long Overshooting, long Annealing, int MostHotRounds, long LocalSearch, int JetPatience, long Flows, bool IsFinal);
