using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>
/// Makes the dual graph of a mesh, as METIS defines it. An element's neighbours are found by going to its nodes and
/// back.
/// </summary>
internal sealed class DualGraph : IDisposable
{
    /// <summary>So many elements show what kind a mesh is.</summary>
    private const int SampledElements = 255;

    private readonly RunContext _run;
    private readonly IndexLists _elements, _elementsAt;

    public DualGraph(RunContext run, IndexLists elements)
    {
        (_run, _elements) = (run, elements);
        _elementsAt = Transposition.Of(run, elements);
        _elementsAt.SortEach(run);
    }

    /// <summary>
    /// How many nodes a typical element shares with its closest neighbour, which is the size of a face. That tells
    /// quadrangles from tetrahedra, and prisms from quadratic triangles. 0 if no element was seen to have a neighbour.
    /// </summary>
    public int TypicalFaceNodes()
    {
        const int TriangleNodes = 3;
        using var lister = new DualLister(_run.Memory, _elements, _elementsAt, default);
        long samples = Math.Min(SampledElements, _elements.Count);
        var seen = Enumerable.Range(0, (int)samples)
            .Select(sample => (uint)((long)sample * _elements.Count / samples))
            .Select(element => (Nodes: _elements.LengthOf(element), Shared: lister.MostSharedWithOne(element)))
            .Where(element => element.Shared > 0)
            .ToList();

        // Bars and triangles may be the boundary of larger elements, so those speak if there are any.
        if (seen.Exists(element => element.Nodes > TriangleNodes))
            seen.RemoveAll(element => element.Nodes <= TriangleNodes);
        return seen.Select(element => element.Shared).Order().ElementAtOrDefault(seen.Count / 2);
    }

    /// <summary>
    /// Elements are neighbours if they share <paramref name="common"/> nodes, or all but one of the smaller element's.
    /// A node that is listed twice counts twice.
    /// </summary>
    /// <param name="weights">Columns with a weight for each element, which the graph takes over.</param>
    public Graph Build(int common, IReadOnlyList<VertexWeights> weights)
    {
        var rule = RuleFor(common);
        using var listers = _run.PerWorker(() => new DualLister(_run.Memory, _elements, _elementsAt, rule));
        long pairs = _run.Team.Sum(_elements.Count, IndexLists.Grain, (worker, begin, end) =>
            listers[worker].CountPairs((uint)begin, (uint)end));
        if (pairs > MeshGraphBuilder.MostPairs(_elements))
            throw MeshGraphBuilder.TooManyPairs(DescribeBusiestNode(), pairs, _elements);

        var first = weights.Count > 0 ? weights[0] : VertexWeights.Unit;
        using var builder = new MeshGraphBuilder(_run, _elements.Count, pairs, first);
        builder.Add(0, _elements.Count, (worker, element) => listers[worker].NeighborsOf(element));
        var graph = builder.Finish();
        graph.FurtherWeights = [.. weights.Skip(1)];
        return graph;
    }

    public void Dispose() => _elementsAt.Dispose();

    private DualRule RuleFor(int common)
    {
        long[] shortest = [.. Enumerable.Repeat(long.MaxValue, _run.Team.Size)];
        _run.Team.For(_elements.Count, IndexLists.Grain, (worker, begin, end) =>
        {
            long least = shortest[worker];
            for (long element = begin; element < end; element++)
                least = Math.Min(least, _elements.LengthOf(element));
            shortest[worker] = least;
        });
        int leastShared = (int)Math.Clamp(shortest.Min() - 1, 1, common);

        // A neighbour shares some node besides so many hubs, unless a hub can count twice.
        bool hasRepeats = _elementsAt.CountWhere(_run.Team, IsRepeated) > 0;
        bool IsRepeatedHub(uint node) => _elementsAt.LengthOf(node) > DualLister.HubElements && IsRepeated(node);
        bool repeatsHub = hasRepeats && _elementsAt.CountWhere(_run.Team, IsRepeatedHub) > 0;
        return new DualRule(common, leastShared, SkippedHubs: repeatsHub ? 0 : leastShared - 1, hasRepeats);
    }

    /// <summary>Whether some element lists the node twice.</summary>
    private bool IsRepeated(uint node)
    {
        var around = _elementsAt[node];
        for (long i = 1; i < around.Length; i++)
        {
            if (around[i] == around[i - 1])
                return true;
        }
        return false;
    }

    private string DescribeBusiestNode()
    {
        uint busiest = 0;
        for (uint node = 1; node < _elementsAt.Count; node++)
            busiest = _elementsAt.LengthOf(node) > _elementsAt.LengthOf(busiest) ? node : busiest;
        return $"node {VertexIds.Describe(busiest, ids: null)} is in {_elementsAt.LengthOf(busiest)} elements, "
            + "which is too many for this dual graph";
    }
}
