using System.Text.Unicode;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Makes a graph of edges with any ids. Vertices can be numbered only once all ids are known, so the edges wait in an
/// <see cref="EdgeSpool"/> and go to the collector in a second pass.
/// </summary>
internal sealed class EdgeTable(RunContext run, InputFile file, ReadOptions options, bool hasNames)
{
    /// <summary>Adds all edges to the spool. Names go there as their handles in the table.</summary>
    public delegate void Filler(EdgeSpool spool, NameTable names);

    public LoadedGraph Read(GraphFormat format, Filler fill)
    {
        if (hasNames && options.Vertices != null)
            throw file.Error("the ids are names, so --vertices cannot be used; list an isolated vertex as a self loop");
        using var collector = new EdgeCollector(run, options.EdgeWeights) { KeepsDirection = options.KeepsDirection };
        var ids = Collect(fill, collector);
        var graph = collector.Build(ids.Count);
        // Declared vertices are known by their position.
        graph.Ids = options.Vertices == null ? ids : null;

        if (ids.Text is { } names && !Utf8.IsValid(names.Slice(0, Math.Min(names.Length, int.MaxValue))))
            run.Note($"{file.Name}: some names are not UTF-8; they are compared and written byte for byte");
        return new LoadedGraph(graph, format, collector.Repairs);
    }

    /// <summary>Makes both passes, and frees what they need before the graph is built.</summary>
    private VertexIds Collect(Filler fill, EdgeCollector collector)
    {
        using var spool = new EdgeSpool(run, options.EdgeWeights);
        using var names = new NameTable(run);
        fill(spool, names);
        if (options.Vertices is { } vertices)
            Declare(spool, vertices);
        else if (spool.Count == 0)
            throw file.Error("the file holds no edges");

        using var numbering = new IdNumbering(run, spool, hasNames ? names : null);
        run.Budget.RequireLeast(numbering.Ids.Count);
        if (!hasNames && spool.Declared.Count == 0)
            NoteGaps(spool, numbering.Ids.Count);
        spool.ForEach((worker, edges) =>
        {
            numbering.Translate(edges);
            foreach (var edge in edges)
                collector.Add(worker, (uint)edge.Source, (uint)edge.Target, edge.Weight);
        });
        return numbering.Ids;
    }

    /// <summary>Ids that start at 0 and have few gaps were probably meant as positions.</summary>
    private void NoteGaps(EdgeSpool spool, uint count)
    {
        if (spool.SmallestId == 0 && spool.LargestId >= count && spool.LargestId / 2 < count)
        {
            long missing = (long)spool.LargestId + 1 - count;
            run.Note($"{file.Name}: left out {Words.Count(missing, "id")} that no edge has; "
                + $"--vertices {spool.LargestId + 1} keeps all ids from 0 as vertices");
        }
    }

    private void Declare(EdgeSpool spool, long vertices)
    {
        if (spool.LargestId >= (ulong)vertices)
        {
            throw file.Error($"an edge ends at {spool.LargestId}, but with --vertices {vertices} the ids are 0 to "
                + $"{vertices - 1}; give a number above the largest id, or leave the option out");
        }
        run.Budget.RequireLeast(vertices);
        spool.Declared = (0, (ulong)vertices);
    }
}
