using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// What a vertex line holds, as the header's fmt and ncon say: <c>[size] [weights] (neighbour [edge weight])...</c>
/// </summary>
internal sealed record MetisLine(bool HasSizes, int WeightCount, bool HasEdgeWeights)
{
    /// <summary>How many numbers come before the first neighbour.</summary>
    public int Leading { get; } = (HasSizes ? 1 : 0) + WeightCount;

    /// <summary>How many numbers an arc takes.</summary>
    public int Stride { get; } = HasEdgeWeights ? 2 : 1;

    /// <summary>The header's fmt: a decimal digit each for sizes, vertex weights and edge weights.</summary>
    public int Format => (HasSizes ? 100 : 0) + (WeightCount > 0 ? 10 : 0) + (HasEdgeWeights ? 1 : 0);

    /// <summary>Null if fmt or ncon is not valid.</summary>
    public static MetisLine? Of(long[] header)
    {
        long format = header.ElementAtOrDefault(2);
        if (format is not (0 or 1 or 10 or 11 or 100 or 101 or 110 or 111))
            return null;
        bool hasWeights = format / 10 % 10 == 1;
        long constraints = Math.Max(1, header.ElementAtOrDefault(3));
        if (constraints > (hasWeights ? Graph.MostConstraints : 1))
            return null;
        return new MetisLine(
            HasSizes: format >= 100, WeightCount: hasWeights ? (int)constraints : 0, HasEdgeWeights: format % 10 == 1);
    }

    /// <summary>The arcs on a line of so many numbers. The stride is 1 or 2, so a shift divides by it.</summary>
    public long DegreeOf(long count) => (count - Leading) >> (Stride - 1);

    /// <summary>Whether a line of so many numbers lacks none.</summary>
    public bool IsComplete(long count) => count >= Leading && ((count - Leading) & (Stride - 1)) == 0;

    /// <summary>What is missing from a line of so many numbers, if anything.</summary>
    public string? FaultOf(long vertex, long count)
    {
        if (IsComplete(count))
            return null;
        string leading = WeightCount > 0 ? "weight" : "size";
        return count < Leading
            ? $"vertex {vertex + 1} lacks the {leading} that the header's fmt announces"
            : $"the last neighbour of vertex {vertex + 1} lacks the edge weight that the header's fmt announces";
    }
}

/// <summary>The line <c>n m [fmt [ncon]]</c> of a METIS file, and where the vertex lines start.</summary>
internal sealed record MetisHeader(
    long AllVertices, long Edges, MetisLine Layout, long Line, long BodyStart, ZeroNeighbor Zero)
{
    private const string Expected = "a METIS header is 'vertices edges [fmt [ncon]]'";

    public uint Vertices => checked((uint)AllVertices);

    public static MetisHeader Read(InputFile file, TextHead head, long mostVertices = Graph.MostVertices)
    {
        var line = head.Rows.First();
        InvalidInputException Error(string cause) => file.ErrorAtLine(line.Number, cause);

        if (line.Numbers is not { } numbers)
            throw Error($"'{line.Shown}' is not a line of whole numbers; {Expected}, and a comment starts with %");
        if (numbers.Length is < 2 or > 4)
            throw Error($"found {Words.Count(numbers.Length, "number")}, but {Expected}");
        var layout = MetisLine.Of(numbers) ?? throw Error(DescribeInvalidLayout(numbers));

        var (vertices, edges) = (numbers[0], numbers[1]);
        if (vertices > mostVertices)
        {
            var error = Error($"the header declares {line.Words[0]} vertices, and the limit is {mostVertices}");
            throw vertices <= file.KnownLength ? error.NeedsRanksFor(vertices) : error;
        }

        // Every vertex but the last takes a newline at least.
        if (file.KnownLength - line.Next is { } bodyBytes && vertices > bodyBytes + 1)
        {
            throw Error($"the header declares {vertices} vertices, but only {bodyBytes} bytes follow; "
                + "the header is wrong or the file is cut short");
        }
        var zero = new ZeroNeighbor(head, line.Number, layout, vertices);
        return new MetisHeader(vertices, edges, layout, line.Number, line.Next, zero);
    }

    public InvalidInputException TooManyLines(InputFile file, long line) => file.ErrorAtLine(
        line, $"the header declares {AllVertices} vertices, but there are more lines; a blank line counts as a vertex");

    public void NoteMissingLastLine(RunContext run, InputFile file) => run.Note(
        $"{file.Name}: the last line is missing, so vertex {AllVertices} is taken to have no neighbours; "
        + "if that is right, add an empty line");

    private static string DescribeInvalidLayout(long[] numbers)
    {
        bool isFormatValid = MetisLine.Of(numbers[..3]) != null;
        return isFormatValid
            ? $"ncon is {numbers[3]}, but it must be at most {Graph.MostConstraints}, "
                + "and fmt must announce vertex weights (010)"
            : $"fmt is {numbers[2]}, but it must be up to three digits of 0 or 1: sizes, vertex weights, edge weights";
    }
}
