using System.Text;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Writes each edge once, on a line of its own. Both methods return the number of edges.</summary>
internal static class EdgeWriter
{
    /// <summary>Appends the ends of an edge, and then <paramref name="after"/>.</summary>
    private delegate void EndsWriter(NativeList<byte> text, uint lower, uint higher, char after);

    /// <summary>The lower triangle of a symmetric matrix.</summary>
    public static long WriteMatrix(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        string valueKind = graph.HasEdgeWeights ? "integer" : "pattern";
        string banner = $"%%MatrixMarket matrix coordinate {valueKind} symmetric";
        string size = $"{graph.VertexCount} {graph.VertexCount} {scan.CountArcs() / 2}";
        output.Write(Encoding.ASCII.GetBytes($"{banner}\n{size}\n"));
        return WriteEdges(run, graph, scan, output, ' ', keepsIsolated: false, (text, lower, higher, after) =>
        {
            text.AddNumber(higher + 1UL, ' ');
            text.AddNumber(lower + 1UL, after);
        });
    }

    /// <summary>
    /// Tab-separated, in the user's ids or else from 0. An isolated vertex gets a self loop, or it would be lost.
    /// </summary>
    public static long WriteList(RunContext run, IAdjacency graph, OutputFile output)
    {
        using var scan = new AdjacencyScan(run, graph);
        var ids = graph.Ids ?? VertexIds.Consecutive(graph.VertexCount, 0);
        string idKind = ids.AreNames ? "names" : "numbers";
        output.Write(Encoding.ASCII.GetBytes($"{EdgeListLayout.OwnHeading}{idKind}\n"));
        return WriteEdges(run, graph, scan, output, '\t', keepsIsolated: true, (text, lower, higher, after) =>
        {
            AddId(text, ids, lower, '\t');
            AddId(text, ids, higher, after);
        });
    }

    private static long WriteEdges(
        RunContext run, IAdjacency graph, AdjacencyScan scan, OutputFile output,
        char separator, bool keepsIsolated, EndsWriter addEnds)
    {
        bool hasWeights = graph.HasEdgeWeights;
        char afterEnds = hasWeights ? separator : '\n';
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
                    addEnds(text, vertex, arcs.Targets[i], afterEnds);
                    if (hasWeights)
                        text.AddNumber((ulong)arcs.Weights[i], '\n');
                }
            }
            Interlocked.Add(ref arcCount, arcsHere);
        });
        return arcCount / 2;
    }

    private static void AddId(NativeList<byte> text, VertexIds ids, uint vertex, char separator)
    {
        if (!ids.AreNames || !IsChangedAmongEdges(ids.NameOf(vertex)))
        {
            text.AddId(ids, vertex, separator);
            return;
        }
        text.AddQuoted(ids.NameOf(vertex));
        text.Add((byte)separator);
    }

    /// <summary>Whether a reader of edge lists would trim the name, or take it for a comment.</summary>
    private static bool IsChangedAmongEdges(ReadOnlySpan<byte> name) =>
        name.ContainsAny("#%"u8) || name.Trim((byte)' ').Length != name.Length;
}
