using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>One worker's edges of a block of text, on their way from fields to the spool.</summary>
/// <param name="names">Null if the ids are numbers.</param>
internal sealed class EdgeBatch(RunContext run, InputFile file, EdgeSpool spool, NameTable? names) : IDisposable
{
    private readonly NativeList<RawEdge> _edges = new(run.Memory);
    private readonly NativeList<Mention> _mentions = new(run.Memory);

    /// <summary>Names are numbered by the <paramref name="order"/> of their edges, the source first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Field source, Field target, uint weight, long line, long order) =>
        _edges.Add(new RawEdge(Id(source, line, 2 * order), Id(target, line, 2 * order + 1), weight));

    /// <summary>Must come before the text of the fields is given up.</summary>
    public void Flush(int worker)
    {
        if (names != null)
            FillInHandles(worker, _edges.All, _mentions.All);
        spool.Add(worker, _edges.AsSpan());
        _edges.Clear();
        _mentions.Clear();
    }

    public void Dispose()
    {
        _edges.Dispose();
        _mentions.Dispose();
    }

    /// <summary>A name is only noted, to be looked up along with the rest of its block.</summary>
    private ulong Id(Field field, long line, long order)
    {
        if (names == null && field.TryWhole(out ulong id) && !HasLeadingZero(field))
            return id;
        if (field.Bytes.IsEmpty || Fields.IsSpreadsheetError(field.Bytes))
            throw MissingEnd(field, line);
        if (names == null)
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
        names!.Intern(worker, mentions.Span);
        for (long i = 0; i < edges.Length; i++)
        {
            edges[i].Source = mentions[2 * i].OrderThenHandle;
            edges[i].Target = mentions[2 * i + 1].OrderThenHandle;
        }
    }

    private InvalidInputException MissingEnd(Field field, long line)
    {
        string reason = field.Bytes.IsEmpty ? "" : $": {field} is a spreadsheet's error";
        return file.ErrorAtLine(line, $"one end of the edge is missing{reason}");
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
