using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Leaves out the elements of a Gmsh file that get no block, and says which they are and why.</summary>
internal sealed class GmshOmissions(RunContext run, GmshLayout layout, MeshLoader loader) : IDisposable
{
    private const int MostStretchesShown = 6;

    // By their places in the file.
    private readonly RankedSet _repeats = new(run.Memory, layout.ElementCount);
    private readonly RankedSet _boundary = new(run.Memory, layout.ElementCount);
    private readonly RankedSet _loose = new(run.Memory, layout.ElementCount);

    /// <summary>Takes over the mesh, which has the elements from the dimension <paramref name="least"/> on.</summary>
    /// <param name="lower">All other elements.</param>
    public Mesh Settle(Mesh mesh, int least, RankedSet repeats, Mesh lower)
    {
        using var dropped = new RankedSet(run.Memory, mesh.ElementCount);
        using var bounding = new RankedSet(run.Memory, lower.ElementCount);
        if (least < mesh.Dimension)
            mesh.MarkBoundaryOf(run, mesh, dropped);
        if (layout.Sizes[1..least].Any(size => size.Elements > 0))
        {
            lower.MarkBoundaryOf(run, mesh, bounding);
            lower.MarkBoundaryOf(run, lower, bounding);
        }

        ForEach(dimension => dimension < least, (element, place) =>
        {
            bool isMark = bounding.Contains(element) || lower.Shapes![element] == ElementShape.Point;
            (isMark ? _boundary : _loose).Add(place);
        });
        ForEach(dimension => dimension >= least, (element, place) =>
        {
            if (!dropped.Contains(element) && !repeats.Contains(element))
                return;
            (dropped.Contains(element) ? _boundary : _repeats).Add(place);
            dropped.Add(element);
        });
        var kept = mesh.Without(run, dropped);
        Report(kept.ElementCount);
        return kept;
    }

    /// <summary>Once the mesh is settled: whether the element at that place in the file was left out.</summary>
    public bool Has(long place) => _repeats.Contains(place) || _boundary.Contains(place) || _loose.Contains(place);

    public void Dispose()
    {
        _repeats.Dispose();
        _boundary.Dispose();
        _loose.Dispose();
    }

    /// <summary>Visits each element of some dimensions, with its place among those and its place in the file.</summary>
    private void ForEach(Func<int, bool> hasDimension, Action<long, long> visit)
    {
        var pieces = layout.ElementPieces;
        using var before = run.Memory.Allocate<long>(pieces.Count + 1);
        for (long index = 0; index < pieces.Count; index++)
            before[index + 1] = before[index] + (hasDimension(pieces[index].Dimension) ? pieces[index].Count : 0);
        run.Team.For(pieces.Count, 1, (_, index, _) =>
        {
            for (long element = before[index]; element < before[index + 1]; element++)
                visit(element, pieces[index].First + element - before[index]);
        });
    }

    private void Report(long kept)
    {
        string rest = $"the mesh is the other {kept}, in the file's order";
        if (_repeats.Rank(run.Team) is > 0 and var repeats)
        {
            loader.Note($"merged {Words.Count(repeats, "repeat")} of an element, as Gmsh 2.2 has for physical groups: "
                + Describe(_repeats, repeats));
        }
        if (_boundary.Rank(run.Team) is > 0 and var boundary)
        {
            loader.Note($"left out {Words.Count(boundary, "element")} of lower dimension, which only mark a boundary "
                + $"or a point: {Describe(_boundary, boundary)}; {rest}");
        }
        if (_loose.Rank(run.Team) is > 0 and var loose)
        {
            loader.Warn($"left out {Words.Count(loose, "element")} of lower dimension that bound nothing, so they may "
                + $"be shells or beams: {Describe(_loose, loose)}", "--all-elements partitions them with the others");
        }
    }

    private string Describe(RankedSet places, long count)
    {
        List<string> stretches = [];
        long shown = 0;
        for (long end = 0; shown < count && stretches.Count < MostStretchesShown;)
        {
            long first = end;
            while (!places.Contains(first))
                first++;
            for (end = first; end < layout.ElementCount && places.Contains(end); end++)
                shown++;
            stretches.Add(end == first + 1 ? $"{end}" : $"{first + 1} to {end}");
        }
        string more = shown < count ? $" and {count - shown} more" : "";
        return $"the file's {(count == 1 ? "element" : "elements")} {string.Join(", ", stretches)}{more}";
    }
}
