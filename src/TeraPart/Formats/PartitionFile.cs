using System.Buffers.Text;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>One 0-based block number per line, line i for vertex i. Vertices that have ids get <c>ID&lt;TAB&gt;BLOCK</c>.</summary>
internal static class PartitionFile
{
    private const int LongestLine = 11, LinesPerPiece = 16 << 10;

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
    public static void WriteIds(RunContext run, VertexIds ids, OutputFile output) => WriteValues(run, ids.Count, null, output, (text, vertex) => text.AddId(ids, vertex, '\n'));

    /// <summary>The same layout for any value. <paramref name="addValue"/> also ends the line.</summary>
    public static void WriteValues(RunContext run, uint vertices, VertexIds? ids, OutputFile output, Action<NativeList<byte>, uint> addValue) =>
        OrderedWriter.Write(run, output, vertices, LinesPerPiece, (_, begin, end, text) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (ids != null)
                    text.AddId(ids, vertex, '\t');
                addValue(text, vertex);
            }
        });

    private static unsafe void WriteBlocks(RunContext run, NativeArray<uint> blocks, OutputFile output)
    {
        OrderedWriter.Write(run, output, blocks.Length, LinesPerPiece, (_, begin, end, text) =>
        {
            byte* at = text.Resize((end - begin) * LongestLine);
            uint previous = uint.MaxValue;
            int length = 0;
            foreach (uint block in blocks.Slice(begin, end - begin))
            {
                // Neighbouring vertices mostly share a block, and copying a line is cheaper than formatting it.
                if (block == previous && length <= sizeof(ulong))
                {
                    *(ulong*)at = *(ulong*)(at - length);
                }
                else
                {
                    Utf8Formatter.TryFormat(previous = block, new Span<byte>(at, LongestLine), out length);
                    at[length++] = (byte)'\n';
                }
                at += length;
            }
            text.Resize(at - text.Pointer);
        });
    }
}
