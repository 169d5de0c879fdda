using System.Numerics;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>
/// What one pass over the ends of an array of edges finds. If the edges are sorted by either end, that end is called
/// the row, and an index tells where the edges of a range of rows lie.
/// </summary>
internal sealed class EdgeSurvey : IDisposable
{
    /// <summary>The index has an entry for so many edges. It divides the size of a piece.</summary>
    private const int LongestStep = 512;

    private readonly NativeArray<uint> _sourceIndex, _targetIndex;
    private readonly long _step;
    private readonly Findings _findings;

    public EdgeSurvey(RunContext run, IEdgeArray edges)
    {
        Edges = edges;
        int pieceSize = EdgePiece.SizeFor(run);
        _step = Math.Min(LongestStep, pieceSize);
        _sourceIndex = run.Memory.Allocate<uint>((edges.Count + _step - 1) / _step);
        _targetIndex = run.Memory.Allocate<uint>(_sourceIndex.Length);

        var found = new Findings[run.Team.Size];
        using var pieces = run.PerWorker(() => new EdgePiece(run.Memory, edges));
        run.Team.For(edges.Count, pieceSize, (worker, begin, end) =>
        {
            // One edge more shows the order across the border of two pieces.
            var piece = pieces[worker];
            piece.ReadEnds(worker, begin, Math.Min(end + 1, edges.Count));
            found[worker] = found[worker].Plus(Examine(piece.Sources, piece.Targets, end - begin));
            for (long edge = begin; edge < end; edge += _step)
            {
                _sourceIndex[edge / _step] = piece.Sources[edge - begin];
                _targetIndex[edge / _step] = piece.Targets[edge - begin];
            }
        });
        _findings = found.Aggregate((sum, next) => sum.Plus(next));
    }

    public IEdgeArray Edges { get; }

    /// <summary>One more than the largest end.</summary>
    public long LeastVertices => Edges.Count == 0 ? 0 : _findings.LargestEnd + 1L;

    public long SelfLoops => Edges.Count - _findings.Upward - _findings.Downward;

    /// <summary>False proves that some edge is listed in one direction more often than in the other.</summary>
    public bool MayBeSymmetric => _findings.Upward == _findings.Downward;

    public bool HasRows => !_findings.SourcesFall || !_findings.TargetsFall;

    public bool RowsAreTargets => _findings.SourcesFall;

    private Buffer<uint> Index => RowsAreTargets ? _targetIndex.All : _sourceIndex.All;

    /// <summary>A stretch of the array that includes all edges of the rows in [begin, end).</summary>
    public (long Begin, long End) Locate(uint begin, uint end)
    {
        long firstStep = Math.Max(0, Ascending.CountBelow<uint>(Index.Span, begin) - 1);
        long endStep = Ascending.CountBelow<uint>(Index.Span, end);
        return (firstStep * _step, Math.Min(endStep * _step, Edges.Count));
    }

    /// <summary>Starts of groups of vertices, in ascending order, with about so many edges between them.</summary>
    public IEnumerable<long> CutEvery(long edges)
    {
        long steps = Math.Max(1, edges / _step);
        for (long step = steps; step < Index.Length; step += steps)
            yield return Index[step] / Graph.GroupSize * Graph.GroupSize;
    }

    /// <summary>The buffers may hold one edge more than the count.</summary>
    private static unsafe Findings Examine(Buffer<uint> sources, Buffer<uint> targets, long count)
    {
        // A comparison that holds gives -1, and lanes past the end become a self loop at 0.
        Vector<uint> largest = default, upward = default, downward = default;
        for (long i = 0; i < count; i += Vector<uint>.Count)
        {
            var present = Present(count - i);
            var from = Vector.Load(sources.Pointer + i) & present;
            var to = Vector.Load(targets.Pointer + i) & present;
            largest = Vector.Max(largest, Vector.Max(from, to));
            upward -= Vector.LessThan(from, to);
            downward -= Vector.GreaterThan(from, to);
        }
        uint largestEnd = 0;
        for (int lane = 0; lane < Vector<uint>.Count; lane++)
            largestEnd = Math.Max(largestEnd, largest[lane]);
        return new Findings(largestEnd, Vector.Sum(upward), Vector.Sum(downward), Falls(sources), Falls(targets));
    }

    private static unsafe bool Falls(Buffer<uint> ends)
    {
        for (long i = 1; i < ends.Length; i += Vector<uint>.Count)
        {
            var falls = Vector.LessThan(Vector.Load(ends.Pointer + i), Vector.Load(ends.Pointer + i - 1));
            if ((falls & Present(ends.Length - i)) != Vector<uint>.Zero)
                return true;
        }
        return false;
    }

    private static Vector<uint> Present(long left) => Vector.LessThan(Vector<uint>.Indices, new((uint)left));

    public void Dispose()
    {
        _sourceIndex.Dispose();
        _targetIndex.Dispose();
    }

    private readonly record struct Findings(
        uint LargestEnd, long Upward, long Downward, bool SourcesFall, bool TargetsFall)
    {
        public Findings Plus(Findings other) => new(
            Math.Max(LargestEnd, other.LargestEnd),
            Upward + other.Upward,
            Downward + other.Downward,
            SourcesFall || other.SourcesFall,
            TargetsFall || other.TargetsFall);
    }
}
