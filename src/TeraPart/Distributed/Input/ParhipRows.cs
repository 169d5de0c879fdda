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

    public bool HasEdgeWeights => _layout.EdgeWeights.Width != 0;

    private long AllVertices => _layout.VertexWeights.Count;

    private long AllArcs => _layout.Targets.Count;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var workspaces = _run.PerWorker(() => new Workspace(_run.Memory));
        int grain = Graph.GrainFor(AllVertices, AllArcs, _run.Thresholds.SweepArcs);
        _run.Team.For(Count, grain, (worker, begin, end) =>
        {
            ScanPiece(worker, workspaces[worker], begin, end - begin, visit);
            endPiece(worker);
        });
        Checker.IsDone = true;
    }

    private void ScanPiece(int worker, Workspace space, long begin, long count, Action<int, Row> visit)
    {
        long first = _firstVertex + begin;
        var arcStarts = ReadArcStarts(space.ArcStarts, first, count + 1);
        long firstArc = arcStarts[0];
        long arcCount = arcStarts[count] - firstArc;
        var vertexWeights = ReadWeights(_layout.VertexWeights, space.VertexWeights, first, count);
        var edgeWeights = ReadWeights(_layout.EdgeWeights, space.EdgeWeights, firstArc, arcCount);
        var targets = ReadTargets(space.Targets, firstArc, arcCount);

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
        long CostBefore(long vertex) => DistributedInput.CostOf(vertex, ReadArcStarts(scratch, vertex, 1)[0]);

        long wanted = DistributedInput.ShareBefore(ranks.Rank, ranks, DistributedInput.CostOf(AllVertices, AllArcs));
        return Ascending.FirstIndex(AllVertices, vertex => CostBefore(vertex) >= wanted);
    }

    private Buffer<long> ReadArcStarts(NativeList<long> list, long first, long count) =>
        _sections.ReadFirstArcs(list, first, first + count - 1);

    private Buffer<ulong> ReadTargets(NativeList<long> list, long first, long count) =>
        _sections.ReadWidened(_layout.Targets, list, first, count).As<ulong>();

    /// <summary>The default buffer if the file has no such section.</summary>
    private Buffer<long> ReadWeights(Section section, NativeList<long> list, long first, long count) =>
        section.Width == 0 ? default : _sections.ReadCheckedWeights(section, list, first, count);

    public void Dispose()
    {
    }

    /// <summary>One worker's piece of each section.</summary>
    private sealed class Workspace(MemoryLedger memory) : IDisposable
    {
        public NativeList<long> ArcStarts { get; } = new(memory);

        public NativeList<long> Targets { get; } = new(memory);

        public NativeList<long> VertexWeights { get; } = new(memory);

        public NativeList<long> EdgeWeights { get; } = new(memory);

        public void Dispose()
        {
            ArcStarts.Dispose();
            Targets.Dispose();
            VertexWeights.Dispose();
            EdgeWeights.Dispose();
        }
    }
}
