using System.Text;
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
    /// <param name="kinds">If given, each name starts with its kind.</param>
    public delegate void Filler(EdgeSpool spool, NameTable names, EndKinds? kinds);

    /// <summary>Those that were chosen, if the rows have columns.</summary>
    public EdgeColumns Columns { get; init; }

    /// <summary>We wrote the list, so each name is meant.</summary>
    public bool IsOwn { get; init; }

    /// <summary>Null if the rows do not tell.</summary>
    public IdType? IdType { get; init; }

    public LoadedGraph Read(GraphFormat format, Filler fill)
    {
        if (hasNames && options.Vertices != null)
            throw file.Error("the ids are names, so --vertices cannot be used; list an isolated vertex as a self loop");
        var kinds = Columns.Kinds is { IsGuessed: true } guessed ? Confirm(guessed, fill) : Columns.Kinds;
        using var collector = new EdgeCollector(run, options.EdgeWeights || options.SumsRepeats, options.SumsRepeats)
        {
            KeepsDirection = options.KeepsDirection,
        };
        var (ids, weights) = Collect(fill, kinds, collector);
        (ids.HaveKinds, ids.Type) = (kinds != null, IdType);
        var graph = collector.Build(ids.Count, weights.FirstOrDefault());
        graph.FurtherWeights = [.. weights.Skip(1)];
        if (graph.Totals.ArcWeight >= GraphTotals.MostWeight)
            throw file.Error(AdjacencyLoader.WeightsTooLarge);
        // Declared vertices are known by their position.
        graph.Ids = options.Vertices == null ? ids : null;

        if (ids.Text is { } names && !Utf8.IsValid(names.Slice(0, Math.Min(names.Length, int.MaxValue))))
            run.Note($"{file.Name}: some names are not UTF-8; they are compared and written byte for byte");
        if (!options.EdgeWeights && Columns.DescribeUnused() is { } unused)
            run.Note($"{file.Name}: {unused}");
        return new LoadedGraph(graph, format, collector.Repairs);
    }

    /// <summary>Null if no id has two kinds. The ids then name the vertices, and stay as they are.</summary>
    private EndKinds? Confirm(EndKinds kinds, Filler fill)
    {
        if (!file.IsFolder)
            file.MakeSeekable();
        using var spool = new EdgeSpool(run, options.EdgeWeights);
        using var names = new NameTable(run);
        fill(spool, names, kinds);
        using var ids = names.Rank();
        if (!KindedNames.Collide(run, ids))
            return null;
        run.Warn($"{file.Name}: the heading gives the ends kinds, and some ids occur with two, so vertices are named "
            + $"like '{Field.Show(ids.NameOf(0))}'",
            $"{kinds.Flag} confirms that, and --columns {Columns.Source + 1},{Columns.Target + 1} takes the ids alone");
        return kinds;
    }

    private void WarnOfNullMarkers(NameTable names)
    {
        string[] found =
            Array.FindAll(Missing.Markers, marker => names.OrderOf(Encoding.ASCII.GetBytes(marker)) != null);
        if (found.Length > 0)
        {
            run.Warn($"{file.Name}: '{string.Join("' and '", found)}' is taken as a vertex",
                $"if it stands for a missing end, {(IdType == null ? "" : "make it a null and ")}give --skip-missing");
        }
    }

    /// <summary>Makes both passes, and frees what they need before the graph is built.</summary>
    private (VertexIds Ids, VertexWeights[] Weights) Collect(Filler fill, EndKinds? kinds, EdgeCollector collector)
    {
        using var spool = new EdgeSpool(run, options.EdgeWeights);
        using var names = new NameTable(run);
        using var nodes =
            file.Nodes == null ? null : new NodeTable(run, file.Nodes, options.NodeColumns, kinds != null);
        fill(spool, names, kinds);
        if (spool.Skipped > 0)
            run.Note($"{file.Name}: left out {Words.Count(spool.Skipped, "row")} with a missing end");
        if (hasNames && !IsOwn)
            WarnOfNullMarkers(names);
        if (nodes != null && spool.Declared.Count > 0)
            throw file.Error("its first line declares the vertices, so --nodes cannot be used");
        nodes?.AddTo(spool, names, hasNames);
        if (options.Vertices is { } vertices)
            Declare(spool, vertices);
        else if (spool.Count == 0)
            throw file.Error("the file holds no edges");

        using var numbering = new IdNumbering(run, spool, hasNames || kinds != null ? names : null);
        bool isNamedOtherwise = MetisDetector.IsNamedMetis(FormatDetector.SuffixOf(file));
        if (kinds == null && options.Vertices == null)
            Columns.Audit?.Check(spool, new(() => EndsCensus.Take(run, spool, numbering)), isNamedOtherwise);
        run.Budget.RequireLeast(numbering.Ids.Count, nodes?.WeightCount ?? 0);
        var weights = nodes?.Weigh(spool, numbering) ?? [];
        if (!numbering.Ids.AreNames && spool.Declared.Count == 0 && nodes == null)
            NoteGaps(spool, numbering.Ids.Count);
        spool.ForEach((worker, edges) =>
        {
            numbering.Translate(edges);
            foreach (var edge in edges)
                collector.Add(worker, (uint)edge.Source, (uint)edge.Target, edge.Weight);
        });
        return (numbering.Ids, weights);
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
