using System.Buffers.Text;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>One worker's edges of a block of text, on their way from fields to the spool.</summary>
internal sealed class EdgeBatch(RunContext run, InputFile file, EdgeSpool spool, NameTable names, bool hasNames)
    : IDisposable
{
    private readonly NativeList<RawEdge> _edges = new(run.Memory);
    private readonly NativeList<Mention> _mentions = new(run.Memory);
    private readonly KindedNames _kinded = new(run.Memory);
    private bool _hasKinds;

    /// <summary>We wrote the list, so no name stands for a missing end.</summary>
    public bool IsOwn { get; init; }

    /// <summary>Names are numbered by the <paramref name="order"/> of their edges, the source first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Field source, Field target, uint weight, long line, long order) =>
        _edges.Add(new RawEdge(Id(source, line, 2 * order), Id(target, line, 2 * order + 1), weight));

    /// <summary>The same for ends that have kinds. Either all edges have them, or none.</summary>
    public void Add(
        ReadOnlySpan<byte> sourceKind, Field source, ReadOnlySpan<byte> targetKind, Field target,
        uint weight, long line, long order)
    {
        _hasKinds = true;
        AddKinded(sourceKind, source, line, 2 * order);
        AddKinded(targetKind, target, line, 2 * order + 1);
        _edges.Add(new RawEdge(0, 0, weight));
    }

    /// <summary>Must come before the text of the fields is given up.</summary>
    public void Flush(int worker)
    {
        spool.Add(worker, Resolved(worker));
        Clear();
    }

    /// <summary>The same for rows that are vertices, each of which was added as a loop.</summary>
    public void FlushAsVertices(int worker, ReadOnlySpan<long> weights)
    {
        spool.AddVertices(worker, Resolved(worker), weights);
        Clear();
    }

    public void Dispose()
    {
        _edges.Dispose();
        _mentions.Dispose();
        _kinded.Dispose();
    }

    private Span<RawEdge> Resolved(int worker)
    {
        if (_hasKinds)
            _kinded.MoveInto(_mentions.All.Span);
        if (_mentions.Count > 0)
            FillInHandles(worker, _edges.All, _mentions.All);
        return _edges.AsSpan();
    }

    private void Clear()
    {
        _edges.Clear();
        _mentions.Clear();
    }

    private void AddKinded(ReadOnlySpan<byte> kind, Field field, long line, long order)
    {
        const int MostDigits = 20;
        if (kind.IsEmpty)
            throw file.ErrorAtLine(line,
                "the kind of an end is missing; fill it in, or give --columns without --types");
        ulong id = Id(field, line, order);
        if (hasNames)
        {
            _kinded.Add(kind, field.Bytes);
            return;
        }
        // 7 and 7.0 are the same id.
        Span<byte> digits = stackalloc byte[MostDigits];
        Utf8Formatter.TryFormat(id, digits, out int length);
        _kinded.Add(kind, digits[..length]);
        _mentions.Add(new Mention(field, (ulong)order));
    }

    /// <summary>A name is only noted, to be looked up along with the rest of its block.</summary>
    private ulong Id(Field field, long line, long order)
    {
        if (!hasNames && field.TryWhole(out ulong id) && !HasLeadingZero(field))
            return id;
        if (field.Bytes.IsEmpty || (Missing.IsSure(field.Bytes) && !IsOwn))
            throw MissingEnd(field, line);
        if (!hasNames)
            throw NoNumber(field, line);
        _mentions.Add(new Mention(field, (ulong)order));
        return 0;
    }

    /// <summary>As in 007, but not in 0 or 0.0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool HasLeadingZero(Field field) => field.Bytes is [(byte)'0', >= (byte)'0' and <= (byte)'9', ..];

    private void FillInHandles(int worker, Buffer<RawEdge> edges, Buffer<Mention> mentions)
    {
        Debug.Assert(mentions.Length == 2 * edges.Length);
        names.Intern(worker, mentions.Span);
        for (long i = 0; i < edges.Length; i++)
        {
            edges[i].Source = mentions[2 * i].OrderThenHandle;
            edges[i].Target = mentions[2 * i + 1].OrderThenHandle;
        }
    }

    private InvalidInputException MissingEnd(Field field, long line)
    {
        string reason = field.Bytes.IsEmpty ? "" : $": {field} stands for a null or an error";
        return file.ErrorAtLine(
            line, $"one end of the edge is missing{reason}; drop such rows, or give --skip-missing");
    }

    private InvalidInputException NoNumber(Field field, long line)
    {
        // As names, ids that were rounded to the same digits would be one vertex.
        if (field.Bytes.ContainsAny("eE"u8) && field.TryReal(out _))
        {
            return file.ErrorAtLine(line,
                $"the id '{field}' may have been rounded when it was written; export the ids with all their digits");
        }
        return file.ErrorAtLine(line,
            $"the id '{field}' is not a plain whole number from 0 to 2^64 - 1; "
            + "correct it, or take all ids as names with --names");
    }
}
