using TeraPart.Collections;
using TeraPart.Formats;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

/// <summary>
/// Components, numbered from 0 in the order of their first vertices. Union-find needs one pass, whatever the diameter.
/// </summary>
internal sealed class WeakComponents(RunContext run, ArcTargets targets) : ArcAnalysis
{
    private readonly RankedSet _firstVertices = new(run.Memory, targets.VertexCount);
    private UnionFind? _sets;

    public uint Count { get; private set; }

    public override int BytesPerVertex => sizeof(uint);

    public override int MessageBytes => sizeof(uint);

    public override void Begin() => _sets = new UnionFind(run.Team, run.Memory, targets.VertexCount);

    public override void Gather(uint target, ReadOnlySpan<uint> sources)
    {
        foreach (uint source in sources)
            _sets!.Join(source, targets.VertexOf(target));
    }

    public override void Scatter(ReadOnlySpan<Arc> arcs)
    {
        foreach (var (source, target) in arcs)
            _sets!.Join(source, targets.VertexOf(target));
    }

    public override bool Step()
    {
        run.Team.ForEach(targets.VertexCount, vertex => _firstVertices.Add(_sets!.SetOf(vertex)));
        Count = _firstVertices.Rank(run.Team);
        return false;
    }

    public override void AddValue(NativeList<byte> text, uint vertex) =>
        text.AddNumber(_firstVertices.RankOf(_sets!.SetOf(vertex)), '\n');

    public override void Dispose()
    {
        _firstVertices.Dispose();
        _sets?.Dispose();
    }
}
