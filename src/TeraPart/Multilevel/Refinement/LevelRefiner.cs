using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>The refiners that one level goes through, in order. Each gets a budget of arcs to look at.</summary>
internal sealed class LevelRefiner : IDisposable
{
    private const int MostRounds = 8, FewestHotRounds = 4;
    private const long MostGambledArcs = 250_000_000;
    private const double StartTemperature = 0.3, EndTemperature = 0.09;

    /// <summary>Rounds go on while each gains this share of the cut. Overshooting costs more, so it must gain more.</summary>
    private const double Worthwhile = 0.001, WorthOvershooting = 0.003;

    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly PerWorker<Rater> _raters;
    private readonly Balancer _balancer;
    private readonly LabelPropagationRefiner _propagation;
    private Rng _rng;
    private long _cut;

    private LevelRefiner(RunContext run, Partition partition, ulong seed)
    {
        (_run, _partition, _rng) = (run, partition, new Rng(seed));
        _raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        _balancer = new Balancer(run, partition, _raters);
        _propagation = new LabelPropagationRefiner(run, partition, _raters);
    }

    public static void Refine(RunContext run, Partition partition, RefinementBudget budget, ulong seed)
    {
        using var refiner = new LevelRefiner(run, partition, seed);
        refiner.Run(budget);
    }

    private void Run(RefinementBudget budget)
    {
        long projectedCut = _cut = SurveyBoundary();
        _cut -= _balancer.Run();
        _cut -= _propagation.Round(_rng.Next());
        long roundCost = Math.Max(1, _propagation.Work);
        using (var best = new Checkpoint(_run, _partition, _cut))
        {
            Overshoot(best, (int)Math.Min(budget.Overshooting / roundCost, MostRounds));
            if (!IsUndecided || IsWorthAGamble)
                Anneal((int)Math.Min(budget.Annealing / roundCost, budget.MostHotRounds));
            Propagate();
            _cut = best.KeepBetter(_cut, _raters);
        }
        _run.LogStep(() => $"cut {projectedCut} before and {_cut} after label propagation");
        if (budget.LocalSearch == 0)
            return;
        _cut -= FmRefiner.Refine(_run, _partition, _cut, budget.LocalSearch, _rng.Next());
        _cut -= _balancer.Run();
    }

    /// <summary>Nearly every edge is cut, though the blocks are large: the graph has shown no structure.</summary>
    private bool IsUndecided => _cut > 0.4 * _partition.Graph.Totals.ArcWeight && _partition.Graph.VertexCount > 4000L * _partition.BlockCount;

    /// <summary>Hubs may then take a few rounds to agree on a block, and only after that does the cut fall.</summary>
    private bool IsWorthAGamble => IsUndecided && _propagation.Work < MostGambledArcs;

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

    /// <summary>Lets vertices into full blocks, and then evicts the cheapest. That is how hubs find each other.</summary>
    private void Overshoot(Checkpoint best, int rounds)
    {
        for (int round = 0; round < rounds || (rounds > 0 && round < MostRounds && IsWorthAGamble); round++)
        {
            long before = _cut;
            _cut -= _propagation.OverloadingRound(_rng.Next(), _balancer.Prices);
            bool overloaded = _partition.Loads.Overload() > 0;
            _cut -= _balancer.Run();
            _cut = best.KeepBetter(_cut, _raters);
            if (!overloaded || before - _cut <= (IsWorthAGamble ? 0 : WorthOvershooting * _cut))
                return;
        }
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

    /// <summary>Returns the cut, and marks exactly the boundary as active.</summary>
    private long SurveyBoundary() => Sweep.Over(_run, _partition.Graph, _partition.Attention, Attention.Boundary, 0, (int worker, Span<uint> vertices, ref Rng _) =>
    {
        var reader = _raters[worker].Reader;
        long cut = 0;
        foreach (uint vertex in vertices)
        {
            long leaving = PartitionQuality.CutAt(reader, _partition.Graph, _partition.Blocks, vertex);
            _partition.Attention[vertex] = leaving > 0 ? Attention.Active : Attention.Interior;
            cut += leaving;
        }
        return cut;
    }) / 2;

    public void Dispose() => _raters.Dispose();
}

/// <summary>How many arcs each refiner may look at on one level. With 0 it does not run.</summary>
internal readonly record struct RefinementBudget(long Overshooting, long Annealing, int MostHotRounds, long LocalSearch);
