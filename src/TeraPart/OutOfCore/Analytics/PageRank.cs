using TeraPart.Formats;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

/// <summary>Ranks sum to 1, and a vertex without arcs spreads its rank evenly over all.</summary>
internal sealed class PageRank(RunContext run, ArcTargets targets) : ArcAnalysis
{
    private const double Damping = 0.85;

    /// <summary>Iterations end when all ranks together change by less.</summary>
    private const double Tolerance = 1e-6;

    private readonly NativeArray<uint> _degrees = run.Memory.Allocate<uint>(targets.VertexCount);

    /// <summary>What a vertex gives to each of its targets.</summary>
    private readonly NativeArray<double> _shares = run.Memory.ReserveDense<double>(targets.VertexCount);

    /// <summary>What a target has been given in this iteration.</summary>
    private readonly NativeArray<double> _sums = run.Memory.ReserveDense<double>(targets.Count);

    /// <summary>The rank of all vertices without arcs.</summary>
    private double _dangling;

    public override int BytesPerVertex => 2 * sizeof(double);

    public override int MessageBytes => sizeof(double);

    private uint Vertices => targets.VertexCount;

    public override void NoteDegree(uint vertex, int degree) => _degrees[vertex] = (uint)degree;

    public override void Begin()
    {
        _shares.MarkUsed(Vertices);
        _sums.MarkUsed(targets.Count);
        SetRanks(1.0 / Vertices);
    }

    public override void Gather(uint target, ReadOnlySpan<uint> sources)
    {
        var shares = _shares.All;
        double sum = 0;
        foreach (uint source in sources)
            sum += shares[source];
        _sums[target] = sum;
    }

    public override void Scatter(ReadOnlySpan<Arc> arcs)
    {
        var shares = _shares.All;
        var sums = _sums.All;
        foreach (var (source, target) in arcs)
            sums[target] += shares[source];
    }

    public override bool Step()
    {
        targets.ForHubs(CollectMirrors);
        double spreadEvenly = 1 - Damping + Damping * _dangling;
        double change = SetRanks(floor: spreadEvenly / Vertices);
        return change >= Tolerance;
    }

    public override void AddValue(NativeList<byte> text, uint vertex) =>
        text.AddReal(_shares[vertex] * Math.Max(1, _degrees[vertex]), '\n');

    private void CollectMirrors(uint hub)
    {
        var (first, count) = targets.MirrorsOf(hub);
        foreach (ref double part in _sums.Slice(first, count))
        {
            _sums[hub] += part;
            part = 0;
        }
    }

    /// <summary>
    /// Returns the L1 change. Sums are taken over fixed pieces, so their rounding does not depend on the threads.
    /// </summary>
    private double SetRanks(double floor)
    {
        var pieces = new (double Change, double Dangling)[Vertices / ParallelArrays.LightGrain + 1];
        run.Team.For(Vertices, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            double change = 0;
            double dangling = 0;
            for (long vertex = begin; vertex < end; vertex++)
            {
                double rank = floor + Damping * _sums[vertex];
                double divisor = Math.Max(1, _degrees[vertex]);
                change += Math.Abs(rank - _shares[vertex] * divisor);
                dangling += _degrees[vertex] == 0 ? rank : 0;
                _shares[vertex] = rank / divisor;
                _sums[vertex] = 0;
            }
            pieces[begin / ParallelArrays.LightGrain] = (change, dangling);
        });
        _dangling = pieces.Sum(piece => piece.Dangling);
        return pieces.Sum(piece => piece.Change);
    }

    public override void Dispose()
    {
        _degrees.Dispose();
        _shares.Dispose();
        _sums.Dispose();
    }
}
