using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>What a vertex line holds, as the header's fmt and ncon say: <c>[size] [weights] (neighbour [edge weight])...</c></summary>
internal sealed record MetisLine(bool HasSizes, int WeightCount, bool HasEdgeWeights)
{
    public int Leading { get; } = (HasSizes ? 1 : 0) + WeightCount;

    public int Stride { get; } = HasEdgeWeights ? 2 : 1;

    /// <summary>What is missing from a line of so many numbers, if anything.</summary>
    public string? FaultOf(long vertex, long count) =>
        count < Leading ? $"vertex {vertex + 1} lacks the {(WeightCount > 0 ? "weight" : "size")} that the header's fmt announces"
        : ((count - Leading) & (Stride - 1)) != 0 ? $"the last neighbour of vertex {vertex + 1} lacks the edge weight that the header's fmt announces" : null;

    /// <summary>Null if fmt or ncon is not valid.</summary>
    public static MetisLine? Of(long[] header)
    {
        long format = header.ElementAtOrDefault(2), constraints = Math.Max(1, header.ElementAtOrDefault(3));
        bool hasWeights = format / 10 % 10 == 1;
        return format is 0 or 1 or 10 or 11 or 100 or 101 or 110 or 111 && constraints <= (hasWeights ? Graph.MostConstraints : 1)
            ? new MetisLine(format >= 100, hasWeights ? (int)constraints : 0, format % 10 == 1)
            : null;
    }
}

/// <summary>The line <c>n m [fmt [ncon]]</c> of a METIS file, and where the vertex lines start.</summary>
internal sealed record MetisHeader(long AllVertices, long Edges, MetisLine Layout, long Line, long BodyStart)
{
    private const string Expected = "a METIS header is 'vertices edges [fmt [ncon]]'";

    public uint Vertices => checked((uint)AllVertices);

    public static MetisHeader Read(InputFile file, TextHead head, long mostVertices = Graph.MostVertices)
    {
        var line = head.Rows.First();
        InvalidInputException Error(string cause) => file.ErrorAtLine(line.Number, cause);

        long[] numbers = line.Numbers ?? throw Error($"'{Field.Show(line.Bytes.Span.TrimEnd((byte)'\r'))}' is not a line of whole numbers; {Expected}, and a comment starts with %");
        if (numbers.Length is < 2 or > 4)
            throw Error($"found {Words.Count(numbers.Length, "number")}, but {Expected}");
        var layout = MetisLine.Of(numbers) ?? throw Error(MetisLine.Of(numbers[..3]) == null
            ? $"fmt is {numbers[2]}, but it must be up to three digits of 0 or 1: sizes, vertex weights, edge weights"
            : $"ncon is {numbers[3]}, but it must be at most {Graph.MostConstraints}, and fmt must announce vertex weights (010)");
        if (numbers[0] > mostVertices)
            throw Error($"the header declares {line.Words[0]} vertices, and the limit is {mostVertices}");
        if (numbers[0] > file.KnownLength - line.Next + 1)
            throw Error($"the header declares {numbers[0]} vertices, but only {file.KnownLength - line.Next} bytes follow; the header is wrong or the file is cut short");
        return new MetisHeader(numbers[0], numbers[1], layout, line.Number, line.Next);
    }
}
