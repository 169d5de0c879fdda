using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>
/// The five numbers that start a Scotch graph: version, vertices, arcs, base and flags. Each vertex then has a record,
/// <c>[label] [weight] degree ([edge weight] neighbour)...</c>. A line end counts as a blank throughout.
/// </summary>
internal sealed record ScotchHeader(long Version, long Vertices, long Arcs, long Base, long Flags)
{
    public const int Numbers = 5;

    private const int MostFlags = 999;

    private const string Expected = "a Scotch graph starts with 0, its vertices, its arcs, its base and three flags";

    public bool HasLabels => Flags / 100 != 0;

    public bool HasEdgeWeights => Flags / 10 % 10 != 0;

    public bool HasVertexWeights => Flags % 10 != 0;

    /// <summary>How many numbers come before the degree.</summary>
    public int Leading => (HasLabels ? 1 : 0) + (HasVertexWeights ? 1 : 0);

    /// <summary>How many numbers an arc takes.</summary>
    public int Stride => HasEdgeWeights ? 2 : 1;

    public bool HasValidFlags => Flags <= MostFlags;

    /// <summary>Null unless the words start with five whole numbers.</summary>
    public static ScotchHeader? Of(IEnumerable<string> words) =>
        words.Take(Numbers).Select(NumberOf).ToArray() is [>= 0, >= 0, >= 0, >= 0, >= 0] numbers
            ? new ScotchHeader(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4])
            : null;

    /// <summary>-1 for what is no whole number. One that is too large comes back as the largest.</summary>
    public static long NumberOf(string word) =>
        !CellKinds.IsWhole(word) ? -1 : long.TryParse(word, out long number) ? number : long.MaxValue;

    /// <summary>Splits no line as a whole, since one may hold all of the file.</summary>
    public static IEnumerable<string> WordsOf(TextHead head)
    {
        foreach (var line in head.Rows)
        {
            var rest = line.Bytes.TrimStart(" \t\r"u8);
            while (!rest.IsEmpty)
            {
                int length = rest.Span.IndexOfAny(" \t\r"u8) is >= 0 and var blank ? blank : rest.Length;
                yield return Field.Show(rest.Span[..length]);
                rest = rest[length..].TrimStart(" \t\r"u8);
            }
        }
    }

    public static ScotchHeader Read(InputFile file, TextHead head)
    {
        InvalidInputException Error(string cause) => file.ErrorAtLine(head.Rows.First().Number, cause);

        var header = Of(WordsOf(head)) ?? throw Error($"these are not five whole numbers; {Expected}");
        if (header.Version != 0)
            throw Error(DescribeVersion(header.Version));
        if (!header.HasValidFlags)
            throw Error($"the flags are {header.Flags}, but they are three digits: labels, edge and vertex weights");
        if (header.Base > int.MaxValue)
            throw Error($"the base is {header.Base}, and the limit is {int.MaxValue}; it is mostly 0 or 1");

        // Labels are sorted as one span.
        long mostVertices = header.HasLabels ? int.MaxValue : Graph.MostVertices;
        if (header.Vertices > mostVertices)
            throw Error($"the header declares {header.Vertices} vertices, and the limit is {mostVertices}");
        return header;
    }

    private static string DescribeVersion(long version) => version switch
    {
        1 => "version 1 marks a Scotch mesh, which is not read; Scotch's 'gmk_msh MESH GRAPH.grf' makes its graph",
        2 => "version 2 marks a piece of a distributed Scotch graph, which is not read; give the whole graph's .grf",
        _ => $"the version is {version}, but {Expected}",
    };
}
