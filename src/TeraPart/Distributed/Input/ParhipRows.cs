using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>A rank's range of a ParHIP file, found by bisection in the offsets.</summary>
internal sealed class ParhipRows : IRows
{
    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly ParhipLayout _layout;
    private readonly ParhipSections _sections;
    private readonly long _firstVertex;

    public ParhipRows(RunContext run, Communicator ranks, InputFile file)
    {
        (_run, _file) = (run, file);
        _layout = ParhipLayout.Read(file, DistributedInput.MostVertices);
        _sections = new ParhipSections(file, _layout);
        Checker = new RowChecker(run, AllVertices, firstId: 0);

        // Damaged offsets need not ascend. The ranges must, and reading them finds the damage.
        long[] starts = [.. ranks.Gather(FindOwnStart(ranks)), AllVertices];
        _firstVertex = starts[..(ranks.Rank + 1)].Max();
        Count = Math.Max(0, starts[ranks.Rank + 1] - _firstVertex);
    }

    public RowChecker Checker { get; }

    public long Count { get; }

    public bool HasEdgeWeights => _layout.EdgeWeights.IsPresent;

    private long AllVertices => _layout.VertexWeights.Count;

    private long AllArcs => _layout.Targets.Count;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var buffers = _run.PerWorker(() => new ParhipBuffers(_run.Memory));
        int grain = Graph.GrainFor(AllVertices, AllArcs, _run.Thresholds.SweepArcs);
        _run.Team.For(Count, grain, (worker, begin, end) =>
        {
            ScanPiece(worker, buffers[worker], begin, end - begin, visit);
            endPiece(worker);
        });
        Checker.IsDone = true;
    }

    private void ScanPiece(int worker, ParhipBuffers buffers, long begin, long count, Action<int, Row> visit)
    {
        long first = _firstVertex + begin;
        var arcStarts = _sections.ReadFirstArcs(buffers.Offsets, first, first + count);
        long firstArc = arcStarts[0];
        long arcCount = arcStarts[count] - firstArc;
        var vertexWeights = _sections.ReadCheckedWeights(_layout.VertexWeights, buffers.VertexWeights, first, count);
        var edgeWeights = _sections.ReadCheckedWeights(_layout.EdgeWeights, buffers.EdgeWeights, firstArc, arcCount);
        var targets = _sections.ReadWidened(_layout.Targets, buffers.Targets, firstArc, arcCount).As<ulong>();

        for (long i = 0; i < count; i++)
        {
            long start = arcStarts[i] - firstArc;
            long degree = arcStarts[i + 1] - arcStarts[i];
            var row = new Row(
                (uint)(begin + i),
                vertexWeights.IsEmpty ? default : vertexWeights.Part(i, 1),
                targets.Part(start, degree),
                HasEdgeWeights ? edgeWeights.Part(start, degree) : default);
            if (Checker.Check(worker, (ulong)(first + i), row.Targets, row.Weights) is { } fault)
                throw _file.ErrorAtByte(_layout.Targets.PositionOf(arcStarts[i]), fault);
            visit(worker, row);
        }
    }

    private long FindOwnStart(Communicator ranks)
    {
        using var scratch = new NativeList<long>(_run.Memory);
        long CostBefore(long vertex) =>
            DistributedInput.CostOf(vertex, _sections.ReadFirstArcs(scratch, vertex, vertex)[0]);

        long wanted = DistributedInput.ShareBefore(ranks.Rank, ranks, DistributedInput.CostOf(AllVertices, AllArcs));
        return Ascending.FirstIndex(AllVertices, vertex => CostBefore(vertex) >= wanted);
    }

    public void Dispose()
    {
    }
}
