using System.CommandLine;
using TeraPart.Graphs;

namespace TeraPart.Commands;

/// <summary>The options of every command that reads a graph.</summary>
internal sealed class InputOptions
{
    public const string GraphHelp = "The graph file, compressed or not; - is standard input.";
    public const string PartitionHelp = "A block on each line, or an id and a block; or Parquet, or a .npy array.";

    public const string SpecHelp =
        "A family (rgg2d, rhg, rmat, grid2d, grid3d, ws) and its values, such as rgg2d,n=2^20,d=32,seed=1.";

    private enum Repeats { Max, Sum }

    public static string[] Families => ["rgg2d", "rhg", "rmat", "grid2d", "grid3d", "ws"];

    private readonly Option<GraphFormat?> _format = NewOption.Choice<GraphFormat>(
        "--format", "-f", "Default: told from the content.");

    private readonly Option<bool> _symmetrize = NewOption.Flag(
        "--symmetrize", null, "Repair a METIS, ParHIP or Scotch file that has one-way, repeated or self edges.");

    private readonly Option<bool> _edgeWeights = NewOption.Flag(
        "--edge-weights", null, "Take a third column, matrix entries or arc lengths as edge weights.");

    private readonly Option<double?> _weightScale = NewOption.Parsed<double?>(
        "--weight-scale", null, "F", "As --edge-weights, multiplied by F and rounded.",
        (option, text) => OptionValues.Positive(option, text));

    private readonly Option<bool> _names = NewOption.Flag(
        "--names", null, "Take an edge list's ids as names, even if they look like numbers.");

    private readonly Option<string[]> _columns = NewOption.Parsed(
        "--columns", null, "A,B[,W]", "A table's columns for the two ends and the weight, by name or number from 1.",
        (_, text) => text.Split(',', StringSplitOptions.TrimEntries));

    private readonly Option<bool> _bipartite = NewOption.Flag(
        "--bipartite", null, "A table's two ends are different kinds of thing, even where their ids are equal.");

    private readonly Option<string[]> _types = NewOption.Parsed(
        "--types", null, "A,B", "A table's columns that give each end's kind.",
        (_, text) => text.Split(',', StringSplitOptions.TrimEntries));

    private readonly Option<bool> _balanceTypes = NewOption.Flag(
        "--balance-types", null, "Give each kind of vertex a weight of its own, so that each is balanced.");

    private readonly Option<string[]> _more = new("--more")
    {
        Description = "Further files with rows of the same table of edges.",
        HelpName = "FILE...",
        Arity = ArgumentArity.OneOrMore,
        AllowMultipleArgumentsPerToken = true,
    };

    private readonly Option<string> _nodes = NewOption.Text(
        "--nodes", null, "FILE", "A table of the vertices, with their weights. Those that are in no edge stay.");

    private readonly Option<string[]> _nodeColumns = NewOption.Parsed(
        "--node-columns", null, "ID[,W...]", "Its id and its weights. Default: each column of numbers.",
        (_, text) => text.Split(',', StringSplitOptions.TrimEntries));

    private readonly Option<Repeats?> _repeats = NewOption.Choice<Repeats>(
        "--repeats", null, "The weight of an edge that a table gives again. Under sum a row without one counts 1.");

    private readonly Option<bool> _skipMissing = NewOption.Flag(
        "--skip-missing", null, "Leave out a table's rows that have a missing end.");

    private readonly Option<long?> _vertices = NewOption.Parsed<long?>(
        "--vertices", null, "N", "The ids of an edge list are 0 to N-1, so isolated vertices stay.",
        (option, text) => OptionValues.Whole(option, text, 1, Graph.MostVertices));

    private readonly Option<MeshGraph?> _meshGraph = NewOption.Choice<MeshGraph>(
        "--mesh-graph", null, "Partition a mesh's elements (dual, the default) or its nodes.");

    private readonly Option<int?> _commonNodes = NewOption.Number(
        "--common", null, "N", "Elements are neighbours if they share N nodes. Default: a face.", int.MaxValue);

    private readonly Option<bool> _allElements = NewOption.Flag(
        "--all-elements", null, "Partition a mesh's shells and beams that bound nothing along with its solids.");

    public void AddTo(Command command) => command.AddOptions(
        _format, _symmetrize, _edgeWeights, _weightScale, _names, _columns, _bipartite, _types, _balanceTypes,
        _more, _nodes, _nodeColumns, _repeats, _skipMissing, _vertices, _meshGraph, _commonNodes, _allElements);

    /// <summary>For a command that has no use for edge weights.</summary>
    public void HideEdgeWeights() => _edgeWeights.Hidden = _weightScale.Hidden = true;

    public Source SourceOf(ParseResult parsed, string path) => new(path, Read(parsed));

    public ReadOptions Read(ParseResult parsed) => new()
    {
        Format = parsed.GetValue(_format),
        Symmetrize = parsed.GetValue(_symmetrize),
        EdgeWeights = parsed.GetValue(_edgeWeights),
        WeightScale = parsed.GetValue(_weightScale),
        Names = parsed.GetValue(_names),
        Columns = parsed.GetValue(_columns) is { Length: > 0 } columns ? columns : null,
        Bipartite = parsed.GetValue(_bipartite),
        Types = parsed.GetValue(_types) is { Length: > 0 } types ? types : null,
        BalancesTypes = parsed.GetValue(_balanceTypes),
        MoreFiles = parsed.GetValue(_more) is { Length: > 0 } more ? more : null,
        Nodes = parsed.GetValue(_nodes),
        NodeColumns = parsed.GetValue(_nodeColumns) is { Length: > 0 } nodeColumns ? nodeColumns : null,
        SumsRepeats = parsed.GetValue(_repeats) == Repeats.Sum,
        SkipsMissing = parsed.GetValue(_skipMissing),
        Vertices = parsed.GetValue(_vertices),
        MeshGraph = parsed.GetValue(_meshGraph),
        CommonNodes = parsed.GetValue(_commonNodes),
        AllElements = parsed.GetValue(_allElements),
    };
}
