using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Writes blocks. As text, that is one 0-based number per line, line i for vertex i, and <c>ID&lt;TAB&gt;BLOCK</c> for
/// vertices that have ids. A CSV or Parquet table has titles, and an id in every row.
/// </summary>
/// <param name="ids">Those of the vertices at hand, which may be only one rank's.</param>
internal sealed class PartitionFile(RunContext run, VertexIds? ids, OutputFormat format = OutputFormat.Text)
{
    /// <summary>Ten digits and a newline.</summary>
    private const int LongestLine = 11;
    private const int LinesPerPiece = 16 << 10;

    /// <summary>Of the values' column in a table.</summary>
    public string Title { get; init; } = "block";

    /// <summary>Refuses an output that cannot tell these vertices apart, so that no work is lost on it.</summary>
    public void Check(OutputFile output)
    {
        if (format == OutputFormat.Npy && ids is { AreConsecutive: false })
            throw NpyWriter.Unsuited(output, ids.AreNames ? null : ids.NumberOf(ids.Count - 1));
        if (format == OutputFormat.Foam && ids != null && (!ids.AreConsecutive || ids.NumberOf(0) != 0))
            throw new InvalidInputException($"{output.Name}: OpenFOAM's cells count from 0, and these ids do not");
    }

    public void Write(NativeArray<uint> blocks, OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
        Check(output);
        if (format == OutputFormat.Parquet)
        {
            var columns = new ResultColumns(run, ids ?? VertexIds.Consecutive((uint)blocks.Length, first: 0));
            ParquetWriter.Write(run, output, blocks.Length, columns.Around(Title, blocks));
            return;
        }
        if (format == OutputFormat.Npy && ids is { Count: > 0 })
            NpyWriter.NoteFirstId(run, output, ids.NumberOf(0));
        if (format == OutputFormat.Text && ids.AnyName(run.Team, CsvField.IsFormula))
        {
            run.Note($"{output.Name}: some names start with =, +, - or @, so a spreadsheet would run them as formulas; "
                + "--output-format csv writes them as text");
        }
        Begin(blocks.Length, output);
        OrderedWriter.Write(run, output, blocks.Length, LinesPerPiece, (_, begin, end, bytes) =>
            Add(bytes, (uint)begin, blocks.Slice(begin, end - begin), position: begin));
        if (format == OutputFormat.Foam)
            output.Write(Encoding.ASCII.GetBytes(FoamLabels.Trailer));
    }

    /// <summary>Starts a file that is written in pieces.</summary>
    public void Begin(long vertices, OutputFile output)
    {
        if (format == OutputFormat.Npy)
            NpyWriter.WriteHeader(output, vertices);
        if (format == OutputFormat.Foam)
            output.Write(FoamLabels.HeadingFor(vertices));
        if (format == OutputFormat.Csv)
            output.Write(Encoding.ASCII.GetBytes($"id,{Title}" + (ids is { HaveKinds: true } ? ",type\n" : "\n")));
    }

    /// <summary>The next piece. Its first vertex has that <paramref name="position"/> in the whole file.</summary>
    public void Add(NativeList<byte> bytes, uint firstVertex, ReadOnlySpan<uint> blocks, long position)
    {
        if (format == OutputFormat.Npy)
        {
            bytes.AddRange(NpyWriter.Elements(blocks));
            return;
        }
        if (format == OutputFormat.Foam || (format == OutputFormat.Text && ids == null))
        {
            long start = bytes.Count;
            var room = bytes.Resize(start + (long)blocks.Length * LongestLine).From(start);
            bytes.Resize(start + FormatBlocks(blocks, room));
            return;
        }
        for (int i = 0; i < blocks.Length; i++)
            AddRow(bytes, firstVertex + (uint)i, blocks[i], position + i);
    }

    /// <summary>Each vertex's id on a line.</summary>
    public static void WriteIds(RunContext run, VertexIds ids, OutputFile output) =>
        WriteValues(run, ids.Count, null, output, (text, vertex) => text.AddId(ids, vertex, '\n'));

    /// <summary>The same layout for any value. <paramref name="addValue"/> also ends the line.</summary>
    public static void WriteValues(
        RunContext run, uint vertices, VertexIds? ids, OutputFile output, Action<NativeList<byte>, uint> addValue) =>
        OrderedWriter.Write(run, output, vertices, LinesPerPiece, (_, begin, end, text) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (ids != null)
                    text.AddId(ids, vertex, '\t');
                addValue(text, vertex);
            }
        });

    private void AddRow(NativeList<byte> text, uint vertex, uint block, long position)
    {
        ReadOnlySpan<byte> kind = default;
        if (format == OutputFormat.Text)
            text.AddId(ids!, vertex, '\t');
        else if (ids is not { AreNames: true })
            text.AddNumber(ids?.NumberOf(vertex) ?? (ulong)position, ',');
        else
            text.AddCsv(ids.HaveKinds ? KindedNames.Split(ids.NameOf(vertex), out kind) : ids.NameOf(vertex), ',');
        text.AddNumber(block, kind.IsEmpty ? '\n' : ',');
        if (!kind.IsEmpty)
            text.AddCsv(kind, '\n');
    }

    /// <summary>Returns the number of bytes.</summary>
    private static long FormatBlocks(ReadOnlySpan<uint> blocks, Buffer<byte> text)
    {
        long at = 0;
        uint previous = Graph.None;
        int lineLength = 0;
        foreach (uint block in blocks)
        {
            // Neighbouring vertices mostly share a block, and copying a line is cheaper than formatting it.
            if (block == previous && lineLength <= sizeof(ulong))
            {
                CopyEightBytes(text, from: at - lineLength, to: at);
            }
            else
            {
                Utf8Formatter.TryFormat(block, text.Slice(at, LongestLine), out int digits);
                text[at + digits] = (byte)'\n';
                lineLength = digits + 1;
                previous = block;
            }
            at += lineLength;
        }
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyEightBytes(Buffer<byte> text, long from, long to) =>
        MemoryMarshal.Write(text.Slice(to, sizeof(ulong)), MemoryMarshal.Read<ulong>(text.Slice(from, sizeof(ulong))));
}
