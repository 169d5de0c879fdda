using Microsoft.Extensions.Logging;
using TeraPart.Graphs;
using TeraPart.Ordering;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary><c>terapart ndmetis [options] GRAPH</c></summary>
internal sealed class NdmetisCommand(ReadOnlySpan<string> args)
{
    public const string Name = "ndmetis";
    public const string About = "Take ndmetis's own command line. So does a link named ndmetis.";

    private const string Usage = """
        Usage: ndmetis [options] GRAPH          writes GRAPH.iperm
          -seed=N             One seed gives one order.
          -nooutput           Write no file.
        -ctype, -iptype, -rtype, -ufactor, -pfactor, -niter, -nseps, -no2hop, -nocompress, -ccorder,
        -ondisk and -dbglvl have no effect.

        """;

    private static readonly string[] OwnNames =
        ["rtype", "pfactor", "nseps", "no2hop", "nocompress", "ccorder", "ondisk"];

    private readonly MetisArguments _given = new(Name, OwnNames, args);

    public int Execute()
    {
        if (_given.Has("help"))
        {
            StandardStreams.Output.Write(Usage);
            return ExitCodes.Success;
        }
        if (_given.Operands is not [var path])
            throw new InvalidInputException("usage: ndmetis [options] GRAPH; see 'terapart ndmetis -help'");

        using var invocation = new Invocation(RunSettings.InPlaceOfMetis, LogLevel.Information);
        _given.NoteWithoutEffect(invocation.Run, ["ctype", "iptype", "ufactor", "niter", "dbglvl", .. OwnNames]);
        var source = new Source(path, new ReadOptions { Format = GraphFormat.Metis, TakesRepeats = true });
        var request = new OrderRequest(source)
        {
            Seed = _given.ReadSeed(invocation.Run) ?? 0,
            HeedsWeights = true,
            Path = _given.Has("nooutput") ? null : Workspace.OutputBeside(path, "iperm"),
            OnceLoaded = (asked, graph) => asked with { Preset = MetisDefaults.PresetForMatrix(graph.VertexCount) },
        };
        var (graph, order, _, _) = OrderPipeline.Serve(invocation, request);
        string description = Describe(path, graph, SizeWithoutWeights(invocation.Run, graph, order));

        invocation.EndReporting();
        StandardStreams.Output.Write(description);
        return ExitCodes.Success;
    }

    /// <summary>ndmetis orders by the weights, but then counts each vertex as one row.</summary>
    private static FactorSize SizeWithoutWeights(RunContext run, Graph graph, EliminationOrder order) =>
        graph.VertexWeights.AreUnit ? order.Size : FactorCounts.Of(run, graph.Unweighted(), order.Vertices);

    /// <summary>In ndmetis's own words and numbers, which scripts search for.</summary>
    private static string Describe(string path, Graph graph, FactorSize size)
    {
        // For a column with c entries below the diagonal, ndmetis counts c and c(c - 1), and we c + 1 and its square.
        long nonzeros = size.Entries - graph.VertexCount;
        double operations = (double)(size.Operations - 3 * nonzeros - graph.VertexCount);
        return $"""
            terapart, as ndmetis
             Name: {path}, #Vertices: {graph.VertexCount}, #Edges: {graph.EdgeCount}

              Nonzeros: {nonzeros:0.000e+00} {'\t'}Operation Count: {operations:0.000e+00}

            """;
    }
}
