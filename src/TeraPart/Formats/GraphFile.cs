using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

internal enum GraphFormat
{
    Metis,
    Parhip,
}

internal static class GraphFile
{
    public const string Suffixes = ".graph, .bin";

    /// <summary>Loads and validates a graph. Without a <paramref name="format"/>, the content tells it.</summary>
    public static Graph Load(RunContext run, InputFile file, GraphFormat? format = null)
    {
        run.Clock.Enter(Phase.Loading);
        var graph = (format ?? Detect(file)) == GraphFormat.Parhip ? ParhipReader.Read(run, file) : MetisReader.Read(run, file);
        run.LogStep(graph.Describe);
        return graph;
    }

    public static GraphFormat FormatOfName(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".graph" or ".metis" => GraphFormat.Metis,
        ".bin" or ".bgf" or ".parhip" => GraphFormat.Parhip,
        _ => throw new InvalidInputException($"{path}: the suffix must tell the format to write: {Suffixes}"),
    };

    /// <summary>Returns the number of edges.</summary>
    public static long Write(RunContext run, IAdjacency graph, GraphFormat format, OutputFile output)
    {
        run.Clock.Enter(Phase.Writing);
        return format == GraphFormat.Parhip ? ParhipWriter.Write(run, graph, output) : MetisWriter.Write(run, graph, output);
    }

    public static GraphFormat Detect(InputFile file)
    {
        Span<byte> start = stackalloc byte[ParhipLayout.HeaderBytes];
        return ParhipLayout.Resembles(start[..file.Read(0, start)]) ? GraphFormat.Parhip : GraphFormat.Metis;
    }
}
