using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// One 0-based block number per line, line i for vertex i. Vertices that have ids get <c>ID&lt;TAB&gt;BLOCK</c>.
/// </summary>
internal static class PartitionFile
{
    /// <summary>Ten digits and a newline.</summary>
    private const int LongestLine = 11;
    private const int LinesPerPiece = 16 << 10;

    public static void Write(RunContext run, VertexIds? ids, NativeArray<uint> blocks, OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
        if (ids == null)
            WriteBlocks(run, blocks, output);
        else
            WriteValues(run, ids.Count, ids, output, (text, vertex) => text.AddNumber(blocks[vertex], '\n'));
    }

    /// <summary>The next lines of a file without ids.</summary>
    public static void Append(RunContext run, ReadOnlySpan<uint> blocks, OutputFile output)
    {
        using var text = new NativeList<byte>(run.Memory);
        foreach (uint block in blocks)
            text.AddNumber(block, '\n');
        output.Write(text.AsSpan());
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

    private static void WriteBlocks(RunContext run, NativeArray<uint> blocks, OutputFile output) =>
        OrderedWriter.Write(run, output, blocks.Length, LinesPerPiece, (_, begin, end, text) =>
        {
            var room = text.Resize((end - begin) * LongestLine);
            long length = FormatBlocks(blocks.Slice(begin, end - begin), room);
            text.Resize(length);
        });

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
