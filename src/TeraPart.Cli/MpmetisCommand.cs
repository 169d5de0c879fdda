using Microsoft.Extensions.Logging;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary><c>terapart mpmetis [options] MESH K</c></summary>
internal sealed class MpmetisCommand(ReadOnlySpan<string> args)
{
    public const string Name = "mpmetis";
    public const string About = "Take mpmetis's own command line. So does a link named mpmetis.";

    private const string Usage = """
        Usage: mpmetis [options] MESH K         writes MESH.epart.K and MESH.npart.K
          -gtype=dual|nodal   Partition the elements (the default) or the nodes. The others follow.
          -ncommon=N          Elements are neighbours if they share N nodes. Default 1.
          -ptype=kway|rb      With rb, blocks with near numbers are near in the graph.
          -ufactor=U          Imbalance U/1000. Default 30, or 1 with -ptype=rb.
          -tpwgts=FILE        Unequal shares.
          -objtype=cut|vol    What to lower.
          -contig, -minconn   Connected blocks; fewest neighbouring blocks.
          -seed=N, -ncuts=N   The seed; the number of attempts.
          -nooutput           Write no files.
        -ctype, -iptype, -niter and -dbglvl are accepted, and have no effect.

        """;

    private readonly MetisArguments _given = new(Name, [.. MetisCommandOptions.Names, "gtype", "ncommon"], args);

    public int Execute()
    {
        if (_given.Has("help"))
        {
            StandardStreams.Output.Write(Usage);
            return ExitCodes.Success;
        }
        if (_given.Operands is not [var path, var count])
            throw new InvalidInputException("usage: mpmetis [options] MESH K; see 'terapart mpmetis -help'");

        using var invocation = new Invocation(RunSettings.InPlaceOfMetis, LogLevel.Information);
        var run = invocation.Run;
        var shared = new MetisCommandOptions(_given, invocation);
        var reading = ReadMeshOptions(shared);
        var request = shared.RequestFor(new Source(path, reading), count);
        var pipeline = new Pipeline(invocation, request);
        OutputFile? Open(string suffix) => invocation.OpenOptionalOutput(
            _given.Has("nooutput") ? null : Workspace.OutputBeside(path, $"{suffix}.{request.Limits.Blocks}"));
        var (elementOutput, nodeOutput) = (Open("epart"), Open("npart"));
        var answer = pipeline.Answer();
        var (graph, mesh, blocks, quality) = (answer.Graph!, answer.Graph!.Mesh!, answer.Blocks!, answer.Quality);

        // Only the mesh is needed from here on.
        graph.Mesh = null;
        graph.Dispose();
        if (elementOutput != null && nodeOutput != null)
        {
            bool isNodal = reading.MeshGraph == MeshGraph.Nodal;
            var elementBlocks = isNodal ? MeshBlocks.OfElements(run, mesh.Elements, blocks) : blocks;
            new PartitionFile(run, ids: null).Write(elementBlocks, elementOutput);
            WriteNodes(run, isNodal ? blocks : MeshBlocks.OfNodes(run, mesh.Elements, blocks), nodeOutput);
        }
        invocation.CommitOutputs();

        invocation.EndReporting();
        StandardStreams.Output.Write(Describe(path, mesh, request, quality));
        return ExitCodes.For(quality.Shortfall);
    }

    private ReadOptions ReadMeshOptions(MetisCommandOptions shared)
    {
        int common = (int)(shared.ReadWhole("ncommon", 1, int.MaxValue) ?? 1);
        var reading = new ReadOptions { Format = GraphFormat.Mesh, KeepsMesh = true };
        return _given.ValueOf("gtype") switch
        {
            null or "dual" => reading with { CommonNodes = common },
            "nodal" => reading with { MeshGraph = MeshGraph.Nodal },
            var other => throw OptionErrors.BadValue("-gtype", other, "dual or nodal"),
        };
    }

    /// <summary>A node that is in no element has no block, and mpmetis writes -2 for it.</summary>
    private static void WriteNodes(RunContext run, NativeArray<uint> blocks, OutputFile output) =>
        PartitionFile.WriteValues(run, (uint)blocks.Length, null, output, (text, node) =>
        {
            if (blocks[node] == Graph.None)
                text.AddRange("-2\n"u8);
            else
                text.AddNumber(blocks[node], '\n');
        });

    /// <summary>In mpmetis's own words, which scripts search for.</summary>
    private static string Describe(string path, Mesh mesh, Request request, PartitionQuality quality)
    {
        string cost = request.Goal.Objective == Objective.Volume
            ? $"Volume: {quality.Communication!.Volume}"
            : $"Edgecut: {quality.Cut}";
        int parts = request.Limits.Blocks;
        return $"""
            terapart, as mpmetis
             Name: {path}, #Elements: {mesh.ElementCount}, #Nodes: {mesh.NodeCount}, #Parts: {parts}

             - {cost}.

            """;
    }
}
