using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>The refiners that one level goes through, in order.</summary>
internal sealed class LevelRefiner : IDisposable
{
    private static readonly int Rounds = (int)Knob.Get("LPROUNDS", 8), HotRounds = (int)Knob.Get("HOT", 0), Overshoots = (int)Knob.Get("OVER", 0);
    private static readonly double Temperature = Knob.Get("TEMP", 0.2), Worthwhile = Knob.Get("LPSTOP", 0.001), OverStop = Knob.Get("OVERSTOP", 0.002);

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
        _raters = BlockRaters.For(run, partition);
        _balancer = new Balancer(run, partition, _raters);
        _propagation = new LabelPropagationRefiner(run, partition, _raters);
    }

    public static void Refine(RunContext run, Partition partition, Preset preset, ulong seed)
    {
        using var refiner = new LevelRefiner(run, partition, seed);
        refiner.Run(preset);
    }

    private void Run(Preset preset)
    {
        _cut = SurveyBoundary();
        long start = _cut;
        _cut -= _balancer.Run();
        long balanced = _cut;
        Propagate(Overshoots > 0 || HotRounds > 0 ? 1 : Rounds);
        Overshoot();
        long over = _cut;
        Anneal();
        if (Overshoots > 0 || HotRounds > 0)
            Propagate(Rounds);
        _run.LogStep(() => $"cut {start}, balanced {balanced}, overshot {over}, after label propagation {_cut}; work {_propagation.Work / (double)_partition.Graph.ArcCount:F2}");
        if (preset == Preset.Fast)
            return;
        _cut -= FmRefiner.Refine(_run, _partition, _cut, _rng.Next());
        _cut -= _balancer.Run();
    }

    private void Propagate(int rounds)
    {
        for (int round = 0; round < rounds; round++)
        {
            long gain = _propagation.Round(_rng.Next());
            _cut -= gain;
            if (gain <= Worthwhile * _cut)
                return;
        }
    }

    private void Anneal()
    {
        if (HotRounds == 0)
            return;
        _run.Team.Fill(_partition.Attention, Attention.Active);
        for (int round = 0; round < HotRounds; round++)
            _cut -= _propagation.Round(_rng.Next(), (float)(Temperature * (HotRounds - round * 0.7) / HotRounds));
    }

    private void Overshoot()
    {
        if (Overshoots == 0)
            return;
        using var best = new Snapshot(_run, _partition);
        long bestCut = _cut;
        for (int round = 0; round < Overshoots; round++)
        {
            _cut -= _propagation.Round(_rng.Next(), mayOverload: true);
            _cut -= _balancer.Run();
            if (_cut >= bestCut || _partition.Loads.Overload() > best.Overload)
            {
                best.Restore();
                _cut = bestCut;
                return;
            }
            if (bestCut - _cut <= OverStop * _cut)
                return;
            bestCut = _cut;
            best.Save();
        }
    }

    /// <summary>Returns the cut, and marks exactly the boundary as active.</summary>
    private unsafe long SurveyBoundary() => Sweep.Over(_run, _partition.Graph, _partition.Attention, Attention.Boundary, 0, (int worker, Span<uint> vertices, ref Rng _) =>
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
