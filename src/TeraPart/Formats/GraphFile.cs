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
    /// <summary>Loads and validates a graph. Without a <paramref name="format"/>, the content tells it.</summary>
    public static Graph Load(RunContext run, InputFile file, GraphFormat? format = null)
    {
        run.Clock.Enter(Phase.Loading);
        var graph = (format ?? Detect(file)) == GraphFormat.Parhip ? ParhipReader.Read(run, file) : MetisReader.Read(run, file);
        run.LogStep(graph.Describe);
        return graph;
    }

    private static GraphFormat Detect(InputFile file)
    {
        Span<byte> start = stackalloc byte[ParhipLayout.HeaderBytes];
        return ParhipLayout.Resembles(start[..file.Read(0, start)]) ? GraphFormat.Parhip : GraphFormat.Metis;
    }
}
