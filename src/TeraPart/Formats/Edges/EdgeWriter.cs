using System.Text;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Writes each edge once, on a line of its own. Both methods return the number of edges.</summary>
internal static class EdgeWriter
{
    /// <summary>The lower triangle of a symmetric matrix.</summary>
    public static long WriteMatrix(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        output.Write(Encoding.ASCII.GetBytes(
            $"%%MatrixMarket matrix coordinate {(graph.HasEdgeWeights ? "integer" : "pattern")} symmetric\n{graph.VertexCount} {graph.VertexCount} {scan.CountArcs() / 2}\n"));
        return WriteEdges(run, graph, scan, output, ' ', keepsIsolated: false, (text, vertex, target, separator) =>
        {
            text.AddNumber(target + 1UL, ' ');
            text.AddNumber(vertex + 1UL, separator);
        });
    }

    /// <summary>Tab-separated, in the user's ids or else from 0. An isolated vertex gets a self loop, or it would be lost.</summary>
    public static long WriteList(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        var ids = graph.Ids ?? VertexIds.Consecutive(graph.VertexCount, 0);
        output.Write(Encoding.ASCII.GetBytes($"{EdgeListLayout.OwnHeading}{(ids.AreNames ? "names" : "numbers")}\n"));
        return WriteEdges(run, graph, scan, output, '\t', keepsIsolated: true, (text, vertex, target, separator) =>
        {
            AddId(text, ids, vertex, '\t');
            AddId(text, ids, target, separator);
        });
    }

    private static long WriteEdges(RunContext run, IAdjacency graph, AdjacencyScan scan, OutputFile output, char separator, bool keepsIsolated, Action<NativeList<byte>, uint, uint, char> addEnds)
    {
        long arcCount = 0;
        OrderedWriter.Write(run, output, graph.VertexCount, scan.Grain, (worker, begin, end, text) =>
        {
            long arcsHere = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var arcs = scan.ArcsOf(worker, vertex);
                arcsHere += arcs.Count;
                if (arcs.Count == 0 && keepsIsolated)
                    arcs.Add(vertex, 0);
                for (long i = 0; i < arcs.Count; i++)
                {
                    if (arcs.Targets[i] < vertex)
                        continue;
                    addEnds(text, vertex, arcs.Targets[i], graph.HasEdgeWeights ? separator : '\n');
                    if (graph.HasEdgeWeights)
                        text.AddNumber((ulong)arcs.Weights[i], '\n');
                }
            }
            Interlocked.Add(ref arcCount, arcsHere);
        });
        return arcCount / 2;
    }

    private static void AddId(NativeList<byte> text, VertexIds ids, uint vertex, char separator)
    {
        var name = ids.AreNames ? ids.NameOf(vertex) : [];
        if (name.IndexOfAny("\"#%\t\r"u8) < 0 && name.Trim((byte)' ').Length == name.Length)
        {
            text.AddId(ids, vertex, separator);
            return;
        }
        text.Add((byte)'"');
        foreach (byte letter in name)
            text.AddRange(letter == '"' ? "\"\""u8 : [letter]);
        text.AddRange([(byte)'"', (byte)separator]);
    }
}
