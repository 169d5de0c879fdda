using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>
/// Makes the dual graph of a mesh, as METIS defines it. An element's neighbours are found by going to its nodes and
/// back.
/// </summary>
internal sealed class DualGraph : IDisposable
{
    /// <summary>So many elements show what kind a mesh is.</summary>
    private const int SampledElements = 255;

    private const int CopiesPerPiece = 256;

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
    public Graph Build(int common, IReadOnlyList<VertexWeights> weights, FurtherEdges? further = null)
    {
        var rule = RuleFor(common);
        using var listers = _run.PerWorker(() => new DualLister(_run.Memory, _elements, _elementsAt, rule));
        long pairs = _run.Team.Sum(_elements.Count, IndexLists.Grain, (worker, begin, end) =>
            listers[worker].CountPairs((uint)begin, (uint)end));
        if (pairs > MeshGraphBuilder.MostPairs(_elements))
            throw MeshGraphBuilder.TooManyPairs(DescribeBusiestNode(), pairs, _elements);

        var first = weights.Count > 0 ? weights[0] : VertexWeights.Unit;
        using var builder = new MeshGraphBuilder(_run, _elements.Count, pairs, first, further);
        builder.Add(0, _elements.Count, (worker, element) => listers[worker].NeighborsOf(element));
        var graph = builder.Finish();
        graph.FurtherWeights = [.. weights.Skip(1)];
        return graph;
    }

    public bool SharesSomeNode() => _elementsAt.CountWhere(_run.Team, node => _elementsAt.LengthOf(node) > 1) > 0;

    /// <summary>Joins each element with those that have so many of the masters of its nodes, in one period.</summary>
    /// <param name="copies">Sorted by their period.</param>
    public void JoinAcross(Buffer<NodeCopy> copies, int common, FurtherEdges further)
    {
        // The master plus 1, so that 0 is none.
        using var masterOf = _run.Memory.Allocate<uint>(_elements.Bound);
        for (long first = 0, end = 0; first < copies.Length; first = end)
        {
            while (end < copies.Length && copies[end].Period == copies[first].Period)
                end++;
            var period = copies.Part(first, end - first);
            _run.Team.ForEach(period.Length, place => masterOf[period[place].Node] = period[place].Master + 1);
            _run.Team.For(period.Length, CopiesPerPiece, (worker, begin, stop) =>
            {
                foreach (var copy in period.Slice(begin, stop - begin))
                {
                    foreach (uint element in _elementsAt[copy.Node].Span)
                        JoinAcross(worker, element, copy.Master, masterOf, common, further);
                }
            });
            _run.Team.ForEach(period.Length, place => masterOf[period[place].Node] = 0);
        }
    }

    /// <summary>A shell meets others along an edge, and a beam at a node.</summary>
    public void JoinLowerElements(NativeArray<ElementShape> shapes, int dimension, FurtherEdges further) =>
        _run.Team.For(_elements.Count, IndexLists.Grain, (worker, begin, end) =>
        {
            for (uint element = (uint)begin; element < end; element++)
            {
                if (shapes[element].Dimension() is var own && own < dimension)
                    JoinWithAll(worker, element, _elements[element].Span, own, further);
            }
        });

    public void Dispose() => _elementsAt.Dispose();

    /// <summary>An element is met at each of its periodic nodes, and is joined at the first.</summary>
    private void JoinAcross(
        int worker, uint element, uint master, NativeArray<uint> masterOf, int common, FurtherEdges further)
    {
        Span<uint> masters = stackalloc uint[(int)_elements.LengthOf(element)];
        int count = 0;
        foreach (uint node in _elements[element].Span)
        {
            if (masterOf[node] > 0)
                masters[count++] = masterOf[node] - 1;
        }
        if (masters[0] == master)
            JoinWithAll(worker, element, masters[..count], common, further);
    }

    private void JoinWithAll(int worker, uint element, ReadOnlySpan<uint> nodes, int common, FurtherEdges further) =>
        new ElementSearch(_elements, _elementsAt).Any(nodes, common, other =>
        {
            further.Add(worker, element, other);
            return false;
        });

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
