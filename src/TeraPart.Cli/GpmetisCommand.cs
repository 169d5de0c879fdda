using Microsoft.Extensions.Logging;
using TeraPart.Partitions;
using TeraPart.Reports;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary><c>terapart gpmetis [options] GRAPH K</c></summary>
internal sealed class GpmetisCommand(ReadOnlySpan<string> args)
{
    public const string Name = "gpmetis";
    public const string About = "Take gpmetis's own command line. So does a link named gpmetis.";

    private const string Usage = """
        Usage: gpmetis [options] GRAPH K        writes GRAPH.part.K
          -ptype=kway|rb      With rb, blocks with near numbers are near in the graph.
          -ufactor=U          Imbalance U/1000. Default 30, or 1 with -ptype=rb.
          -ubvec="1.02 1.2"   One ratio for each weight, in place of -ufactor.
          -tpwgts=FILE        Unequal shares.
          -objtype=cut|vol    What to lower.
          -contig, -minconn   Connected blocks; fewest neighbouring blocks.
          -seed=N, -ncuts=N   The seed; the number of attempts.
          -nooutput           Write no file.
        -ctype, -iptype, -niter, -niparts, -no2hop, -ondisk, -dropedges and -dbglvl have no effect.

        """;

    private readonly MetisArguments _given =
        new(Name, [.. MetisCommandOptions.Names, "ubvec", "niparts", "no2hop", "ondisk", "dropedges"], args);

    public int Execute()
    {
        if (_given.Has("help"))
        {
            StandardStreams.Output.Write(Usage);
            return ExitCodes.Success;
        }
        if (_given.Operands is not [var path, var count])
            throw new InvalidInputException("usage: gpmetis [options] GRAPH K; see 'terapart gpmetis -help'");

        using var invocation = new Invocation(RunSettings.InPlaceOfMetis, LogLevel.Information);
        var source = new Source(path, new ReadOptions { Format = GraphFormat.Metis, TakesRepeats = true });
        var request = new MetisCommandOptions(_given, invocation).RequestFor(source, count);
        int blocks = request.Limits.Blocks;
        var outputs = new Outputs { Path = _given.Has("nooutput") ? null : $"{path}.part.{blocks}" };
        var answer = new Pipeline(invocation, request with { Outputs = outputs }).Answer();
        string description = Describe(invocation.Run, path, blocks, answer);
        invocation.CommitOutputs();

        invocation.EndReporting();
        StandardStreams.Output.Write(description);
        return ExitCodes.For(answer.Quality.Shortfall);
    }

    /// <summary>In gpmetis's own words, which scripts search for.</summary>
    private static string Describe(RunContext run, string path, int blockCount, Answer answer)
    {
        var (graph, blocks, quality) = (answer.Graph!, answer.Blocks!, answer.Quality);
        long volume = Communication.Measure(run, graph, blocks, blockCount).Volume;
        var blockGraph = new BlockGraph(run, graph, blocks, blockCount, mostGroups: blockCount);
        int[] neighbors = Array.ConvertAll(blockGraph.Cuts, cuts => cuts.Count);
        var balances = quality.Loads.Select((load, index) => $"     constraint #{index}:  {1 + load.Imbalance:F3}\n");
        return $"""
            terapart, as gpmetis
             Name: {path}, #Vertices: {graph.VertexCount}, #Edges: {graph.EdgeCount}, #Parts: {blockCount}

             - Edgecut: {quality.Cut}, communication volume: {volume}.

             - Balance:
            {string.Concat(balances)}
             - Subdomain connectivity: max: {neighbors.Max()}, min: {neighbors.Min()}, avg: {neighbors.Average():F2}

            """;
    }
}
