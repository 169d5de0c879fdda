using System.Diagnostics;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Evolution;

/// <summary>
/// Chooses parents, and what is done with them. What a kind of step costs differs a hundredfold between graphs, so
/// each kind gets a share of the time, and not of the steps.
/// </summary>
internal sealed class Breeder
{
    private readonly RunContext _run;
    private readonly Population _population;
    private readonly Variation _variation;
    private readonly bool _keepsLineage;
    private readonly List<StepKind> _kinds;
    private Rng _rng;

    /// <param name="keepsLineage">Every child descends from the first result, so its blocks stay recognisable.</param>
    public Breeder(RunContext run, Population population, Variation variation, bool keepsLineage, ulong seed)
    {
        (_run, _population, _variation, _keepsLineage) = (run, population, variation, keepsLineage);
        _rng = new Rng(seed);
        _kinds =
        [
            new(share: 3, Crossed),
            new(share: 3, CrossedWithStranger),
            new(share: 2, (_, blocks) => variation.Relaxed(blocks)),
        ];
        if (variation.MayRedoPart && !keepsLineage)
            _kinds.Add(new(share: 5, (_, blocks) => variation.PartlyRedone(blocks)));
        if (variation.MayAnneal)
            _kinds.Add(new(share: 1, (_, blocks) => variation.Annealed(blocks)));
    }

    public NativeArray<uint> Founder() => _keepsLineage ? Child(contestants: 1) : _variation.Fresh();

    /// <param name="contestants">The parent is the best of so many, so more of them narrow the search.</param>
    public NativeArray<uint> Child(int contestants)
    {
        using var parent = _population.Draw(ref _rng, contestants);
        using var blocks = parent.Unpack(_run);
        return _kinds.MinBy(kind => kind.SecondsPerShare)!.Make(parent, blocks);
    }

    private NativeArray<uint> Crossed(Individual parent, NativeArray<uint> blocks)
    {
        using var mate = _population.Draw(ref _rng, contestants: 2, other: parent);
        using var others = mate.Unpack(_run);
        return parent.Quality.IsNoWorseThan(mate.Quality)
            ? _variation.Combined(blocks, others)
            : _variation.Combined(others, blocks);
    }

    private NativeArray<uint> CrossedWithStranger(Individual parent, NativeArray<uint> blocks)
    {
        using var stranger = _variation.Fresh();
        return _keepsLineage || parent.Quality.IsNoWorseThan(_variation.QualityOf(stranger))
            ? _variation.Combined(blocks, stranger)
            : _variation.Combined(stranger, blocks);
    }

    private sealed class StepKind(double share, Func<Individual, NativeArray<uint>, NativeArray<uint>> make)
    {
        public double SecondsPerShare { get; private set; }

        public NativeArray<uint> Make(Individual parent, NativeArray<uint> blocks)
        {
            long began = Stopwatch.GetTimestamp();
            var child = make(parent, blocks);
            SecondsPerShare += Stopwatch.GetElapsedTime(began).TotalSeconds / share;
            return child;
        }
    }
}
