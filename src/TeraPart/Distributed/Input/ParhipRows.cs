using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>A rank's range of a ParHIP file, found by bisection in the offsets.</summary>
internal sealed unsafe class ParhipRows : IRows
{
    private readonly RunContext _run;
    private readonly InputFile _file;
    private readonly ParhipLayout _layout;
    private readonly ParhipSections _sections;
    private readonly long _first;

    public ParhipRows(RunContext run, Communicator ranks, InputFile file)
    {
        (_run, _file, _layout) = (run, file, ParhipLayout.Read(file, DistributedInput.MostVertices));
        _sections = new ParhipSections(file, _layout);
        long vertices = _layout.VertexWeights.Count, low = 0;
        Checker = new RowChecker(run, vertices, firstId: 0);
        using var buffer = new NativeList<long>(run.Memory);
        Int128 wanted = (Int128)DistributedInput.CostOf(vertices, _layout.Targets.Count) * ranks.Rank / ranks.Size;
        for (long high = vertices; low < high;)
            (low, high) = (low + high) / 2 is var middle && DistributedInput.CostOf(middle, *_sections.ReadArcIndices(buffer, middle, middle)) < wanted ? (middle + 1, high) : (low, middle);
        // Damaged offsets need not ascend. The ranges must, and reading them finds the damage.
        long[] starts = [.. ranks.Gather(low), vertices];
        (_first, Count) = (starts[..(ranks.Rank + 1)].Max(), starts[..(ranks.Rank + 2)].Max() - starts[..(ranks.Rank + 1)].Max());
    }

    public RowChecker Checker { get; }

    public long Count { get; }

    public bool HasEdgeWeights => _layout.EdgeWeights.Width != 0;

    public int WeightCount => 1;

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        PerWorker<NativeList<long>> NewBuffers() => _run.PerWorker(() => new NativeList<long>(_run.Memory));
        using PerWorker<NativeList<long>> offsets = NewBuffers(), targetLists = NewBuffers(), vertexWeightLists = NewBuffers(), weightLists = NewBuffers();
        _run.Team.For(Count, Graph.GrainFor(_layout.VertexWeights.Count, _layout.Targets.Count, _run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            long* arcs = _sections.ReadArcIndices(offsets[worker], _first + begin, _first + end);
            long* vertexWeights = _sections.ReadWeights(_layout.VertexWeights, vertexWeightLists[worker], _first + begin, end - begin);
            long* weights = _sections.ReadWeights(_layout.EdgeWeights, weightLists[worker], arcs[0], arcs[end - begin] - arcs[0]);
            var targets = (ulong*)_sections.ReadWide(_layout.Targets, targetLists[worker], arcs[0], arcs[end - begin] - arcs[0]);
            for (long i = 0, unit = 1; i < end - begin; i++)
            {
                long at = arcs[i] - arcs[0];
                var row = new Row((uint)(begin + i), vertexWeights == null ? &unit : vertexWeights + i, targets + at, weights == null ? null : weights + at, arcs[i + 1] - arcs[i]);
                if (Checker.Check(worker, (ulong)(_first + begin + i), row.Targets, row.Weights, row.Degree) is { } fault)
                    throw _file.ErrorAtByte(_layout.Targets.PositionOf(arcs[i]), fault);
                visit(worker, row);
            }
            endPiece(worker);
        });
        Checker.IsDone = true;
    }

    public void Dispose()
    {
    }
}
