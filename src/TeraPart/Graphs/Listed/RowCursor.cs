using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>One worker's way through a sorted array of edges, row after row.</summary>
internal sealed class RowCursor(RunContext run, EdgeSurvey survey) : IDisposable
{
    private readonly EdgePiece _piece = new(run.Memory, survey.Edges) { IsTurned = survey.RowsAreTargets };
    private readonly ArcList _row = new(run.Memory);
    private readonly bool _hasWeights = survey.Edges.HasWeights;
    private Buffer<uint> _sources, _targets;
    private int _worker;

    /// <summary>The edges that are still to be read, and the next one within the piece.</summary>
    private long _unread, _end, _next;

    /// <summary>Gets ready for the rows of [begin, end), each of which must then be asked for in turn.</summary>
    public void Seek(int worker, uint begin, uint end)
    {
        _worker = worker;
        (_unread, _end) = survey.Locate(begin, end);
        (_sources, _next) = (default, 0);
        while (HasEdge() && _sources[_next] < begin)
            _next++;
    }

    /// <summary>The given arcs, and then the row's without self loops. Valid until the next call.</summary>
    public Arcs Next(uint vertex, Arcs before = default)
    {
        long count = before.Count;
        if (count > 0)
            Begin(before);
        while (HasEdge() && _sources[_next] == vertex)
            count = TakeFromPiece(vertex, count);
        return new Arcs(_row.Targets.Resize(count), _hasWeights ? _row.Weights.Resize(count) : default);
    }

    private void Begin(Arcs arcs)
    {
        arcs.Targets.Span.CopyTo(_row.Targets.Resize(arcs.Count).Span);
        if (_hasWeights)
            arcs.Weights.Span.CopyTo(_row.Weights.Resize(arcs.Count).Span);
    }

    /// <summary>Appends to so many arcs those that the piece has of the row. Returns the new count.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long TakeFromPiece(uint vertex, long count)
    {
        var sources = _sources.From(_next).Span;
        int other = sources.IndexOfAnyExcept(vertex);
        var targets = _targets.Part(_next, other < 0 ? sources.Length : other);
        if (_hasWeights)
            Append(_piece.Weights.From(_next), _row.Weights.Resize(count + targets.Length), count, targets, vertex);
        _next += targets.Length;
        return Append(targets, _row.Targets.Resize(count + targets.Length), count, targets, vertex);
    }

    /// <summary>The value of a self loop is overwritten by the next, which spares a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Append<T>(Buffer<T> values, Buffer<T> row, long count, Buffer<uint> targets, uint vertex)
        where T : unmanaged
    {
        for (long i = 0; i < targets.Length; i++)
        {
            row[count] = values[i];
            count += targets[i] != vertex ? 1 : 0;
        }
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HasEdge() => _next < _sources.Length || TryReadPiece();

    private bool TryReadPiece()
    {
        if (_unread >= _end)
            return false;
        long next = Math.Min(_unread + EdgePiece.SizeFor(run), _end);
        _piece.Read(_worker, _unread, next);
        (_sources, _targets) = (_piece.Sources, _piece.Targets);
        (_unread, _next) = (next, 0);
        return true;
    }

    public void Dispose()
    {
        _piece.Dispose();
        _row.Dispose();
    }
}
