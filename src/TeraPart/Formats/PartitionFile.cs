using System.Buffers.Text;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>One 0-based block number per line, line i for vertex i.</summary>
internal static class PartitionFile
{
    private const int LongestLine = 11, LinesPerPiece = 16 << 10;

    public static unsafe void Write(RunContext run, NativeArray<uint> blocks, OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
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
