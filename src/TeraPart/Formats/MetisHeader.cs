using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>The line <c>n m [fmt [ncon]]</c> of a METIS file, and where the vertex lines start.</summary>
internal sealed record MetisHeader(uint Vertices, long Edges, bool HasSizes, bool HasVertexWeights, bool HasEdgeWeights, long Line, long BodyStart)
{
    private const int LongestHeader = 1024;
    private const string Expected = "a METIS header is 'vertices edges [fmt [ncon]]'";

    public static unsafe MetisHeader Read(InputFile file, MemoryLedger memory)
    {
        using var buffer = memory.Allocate<byte>(LongestHeader + 1);
        using var numbers = new NativeList<long>(memory);
        var window = buffer.Slice(0, LongestHeader);
        long position = window[..file.Read(0, window)].StartsWith("\uFEFF"u8) ? 3 : 0;
        for (long line = 1; position < file.Length; line++)
        {
            int length = file.Read(position, window);
            if (window[0] == LineBlocks.Comment)
            {
                position = EndOfLine(file, position, window);
                continue;
            }
            buffer[length] = (byte)'\n';
            byte* at = buffer.Pointer;
            if (!NumberLine.TryParse(ref at, numbers))
                throw file.ErrorAtLine(line, $"{NumberLine.Explain(at)}; {Expected}");
            if (at - buffer.Pointer > LongestHeader)
                throw file.ErrorAtLine(line, $"the line is too long; {Expected}");
            position = Math.Min(position + (at - buffer.Pointer), file.Length);
            if (numbers.Count > 0)
                return Interpret(file, numbers.AsSpan(), line, position);
        }
        throw file.Error($"the file holds no graph; {Expected}");
    }

    private static long EndOfLine(InputFile file, long position, Span<byte> window)
    {
        for (int length; (length = file.Read(position, window)) > 0; position += length)
        {
            if (window[..length].IndexOf((byte)'\n') is >= 0 and int newline)
                return position + newline + 1;
        }
        return position;
    }

    private static MetisHeader Interpret(InputFile file, ReadOnlySpan<long> numbers, long line, long bodyStart)
    {
        if (numbers.Length is < 2 or > 4)
            throw file.ErrorAtLine(line, $"found {numbers.Length} number(s), but {Expected}");
        long vertices = numbers[0], format = numbers.Length > 2 ? numbers[2] : 0, constraints = numbers.Length > 3 ? numbers[3] : 0;
        if (format is not (0 or 1 or 10 or 11 or 100 or 101 or 110 or 111))
            throw file.ErrorAtLine(line, $"fmt is {format}, but it must be up to three digits of 0 or 1: sizes, vertex weights, edge weights");
        if (constraints > 1)
            throw file.ErrorAtLine(line, $"ncon is {constraints}, but only one weight per vertex is supported");
        if (vertices > Graph.MostVertices)
            throw file.ErrorAtLine(line, $"the header declares {vertices} vertices, and the limit is {Graph.MostVertices}");
        if (vertices > file.Length - bodyStart + 1)
            throw file.ErrorAtLine(line, $"the header declares {vertices} vertices, but only {file.Length - bodyStart} bytes follow; the header is wrong or the file is cut short");
        return new MetisHeader((uint)vertices, numbers[1], format >= 100, format / 10 % 10 == 1, format % 10 == 1, line, bodyStart);
    }
}
