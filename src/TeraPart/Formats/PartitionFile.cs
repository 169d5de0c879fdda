using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// One 0-based block number per line, line i for vertex i. Vertices that have ids get <c>ID&lt;TAB&gt;BLOCK</c>.
/// An output named *.npy gets an array instead.
/// </summary>
internal static class PartitionFile
{
    /// <summary>Ten digits and a newline.</summary>
    private const int LongestLine = 11;
    private const int LinesPerPiece = 16 << 10;

    /// <summary>Refuses an output that cannot tell these vertices apart, so that no work is lost on it.</summary>
    public static void Check(VertexIds? ids, OutputFile? output)
    {
        if (output != null && NpyWriter.IsAskedBy(output.Name) && ids is { AreConsecutive: false })
            throw NpyWriter.Unsuited(output, ids.AreNames ? null : ids.NumberOf(ids.Count - 1));
    }

    public static void Write(RunContext run, VertexIds? ids, NativeArray<uint> blocks, OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
        Check(ids, output);
        if (NpyWriter.IsAskedBy(output.Name))
            WriteArray(run, ids, blocks, output);
        else
            WriteLines(run, ids, blocks, output);
    }

    /// <summary>Starts a file that is written in pieces.</summary>
    public static void Begin(long vertices, OutputFile output)
    {
        if (NpyWriter.IsAskedBy(output.Name))
            NpyWriter.WriteHeader(output, vertices);
    }

    /// <summary>After <see cref="Begin"/>, the next blocks of a graph without ids.</summary>
    public static void Append(RunContext run, ReadOnlySpan<uint> blocks, OutputFile output)
    {
        if (NpyWriter.IsAskedBy(output.Name))
        {
            output.Write(NpyWriter.Elements(blocks));
            return;
        }
        using var text = new NativeList<byte>(run.Memory);
        AddLines(text, ids: null, firstVertex: 0, blocks);
        output.Write(text.AsSpan());
    }

    public static void AddLines(NativeList<byte> text, VertexIds? ids, uint firstVertex, ReadOnlySpan<uint> blocks)
    {
        if (ids == null)
        {
            long start = text.Count;
            var room = text.Resize(start + (long)blocks.Length * LongestLine).From(start);
            text.Resize(start + FormatBlocks(blocks, room));
            return;
        }
        for (int i = 0; i < blocks.Length; i++)
        {
            text.AddId(ids, firstVertex + (uint)i, '\t');
            text.AddNumber(blocks[i], '\n');
        }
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

    private static void WriteArray(RunContext run, VertexIds? ids, NativeArray<uint> blocks, OutputFile output)
    {
        const long ElementsPerWrite = 1 << 24;
        if (ids is { Count: > 0 })
            NpyWriter.NoteFirstId(run, output, ids.NumberOf(0));
        NpyWriter.WriteHeader(output, blocks.Length);
        for (long first = 0; first < blocks.Length; first += ElementsPerWrite)
            output.Write(NpyWriter.Elements(blocks.Slice(first, Math.Min(ElementsPerWrite, blocks.Length - first))));
    }

    private static void WriteLines(RunContext run, VertexIds? ids, NativeArray<uint> blocks, OutputFile output) =>
        OrderedWriter.Write(run, output, blocks.Length, LinesPerPiece, (_, begin, end, text) =>
            AddLines(text, ids, (uint)begin, blocks.Slice(begin, end - begin)));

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
