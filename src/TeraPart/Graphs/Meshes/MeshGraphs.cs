using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Graphs;

/// <summary>
/// Makes the two graphs of a mesh, as METIS defines them, straight into the store. A vertex's neighbours are found by
/// going from elements to nodes and back.
/// </summary>
internal sealed class MeshGraphs(RunContext run, IndexLists elements) : IDisposable
{
    /// <summary>
    /// The search looks at so many pairs at most, and so many more for each node of each element. Tetrahedra take
    /// about 25. Past the limit the work is quadratic, and mostly the graph too.
    /// </summary>
    private const long FreePairs = 1 << 28, PairsPerItem = 1024;

    /// <summary>So many elements show what kind a mesh is.</summary>
    private const int SampledElements = 255;

    private readonly IndexLists _elementsAt = elements.Transposed(run);

    /// <summary>The nodes that are in no element.</summary>
    public long CountUnusedNodes() => _elementsAt.CountWhere(run.Team, node => _elementsAt.LengthOf(node) == 0);

    /// <summary>
    /// How many nodes a typical element shares with its closest neighbour, which is the size of a face. That tells
    /// quadrangles from tetrahedra, and prisms from quadratic triangles. 0 if no element was seen to have a neighbour.
    /// </summary>
    public int TypicalFaceNodes()
    {
        const int TriangleNodes = 3;
        using var lister = new DualLister(run.Memory, elements, _elementsAt, default);
        long samples = Math.Min(SampledElements, elements.Count);
        var seen = Enumerable.Range(0, (int)samples)
            .Select(sample => (uint)((long)sample * elements.Count / samples))
            .Select(element => (Nodes: elements.LengthOf(element), Shared: lister.MostSharedWithOne(element)))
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
    public Graph Dual(int common, IReadOnlyList<VertexWeights> weights)
    {
        var rule = RuleFor(common);
        using var listers = run.PerWorker(() => new DualLister(run.Memory, elements, _elementsAt, rule));
        long pairs = run.Team.Sum(elements.Count, IndexLists.Grain, (worker, begin, end) =>
            listers[worker].CountPairs((uint)begin, (uint)end));
        RequireFewPairs(pairs, DescribeBusiestNode);

        var first = weights.Count > 0 ? weights[0] : VertexWeights.Unit;
        var graph = Build(elements.Count, pairs, first, (worker, element) => listers[worker].NeighborsOf(element));
        graph.FurtherWeights = [.. weights.Skip(1)];
        return graph;
    }

    /// <summary>Nodes are neighbours if some element has both.</summary>
    public Graph Nodal()
    {
        long pairs = elements.Sum(run.Team, element => (long)elements.LengthOf(element) * elements.LengthOf(element));
        RequireFewPairs(pairs, () => "its elements have too many nodes for a nodal graph");

        using var lists = run.PerWorker(() => new NativeList<uint>(run.Memory));
        using var sorters = run.PerWorker(() => new ArcSorter(run.Memory));
        return Build(elements.Bound, pairs, VertexWeights.Unit, (worker, node) =>
            NodesAround(node, lists[worker], sorters[worker]));
    }

    public void Dispose() => _elementsAt.Dispose();

    private DualRule RuleFor(int common)
    {
        long[] shortest = [.. Enumerable.Repeat(long.MaxValue, run.Team.Size)];
        run.Team.For(elements.Count, IndexLists.Grain, (worker, begin, end) =>
        {
            long least = shortest[worker];
            for (long element = begin; element < end; element++)
                least = Math.Min(least, elements.LengthOf(element));
            shortest[worker] = least;
        });
        int leastShared = (int)Math.Clamp(shortest.Min() - 1, 1, common);

        // A neighbour shares some node besides so many hubs, unless a hub can count twice.
        bool mayRepeat = _elementsAt.CountWhere(run.Team, IsHubWithRepeats) > 0;
        return new DualRule(common, leastShared, SkippedHubs: mayRepeat ? 0 : leastShared - 1);
    }

    private bool IsHubWithRepeats(uint node)
    {
        var around = _elementsAt[node];
        for (long i = 1; around.Length > DualLister.HubElements && i < around.Length; i++)
        {
            if (around[i] == around[i - 1])
                return true;
        }
        return false;
    }

    private void RequireFewPairs(long pairs, Func<string> describeCause)
    {
        long most = FreePairs + PairsPerItem * elements.Items.Length;
        if (pairs > most)
        {
            throw new InvalidInputException(
                $"{describeCause()}: {pairs} pairs would have to be compared, and the limit for this mesh is {most}");
        }
    }

    private string DescribeBusiestNode()
    {
        uint busiest = 0;
        for (uint node = 1; node < _elementsAt.Count; node++)
            busiest = _elementsAt.LengthOf(node) > _elementsAt.LengthOf(busiest) ? node : busiest;
        return $"node {VertexIds.Describe(busiest, null)} is in {_elementsAt.LengthOf(busiest)} elements, "
            + "which is too many for this dual graph";
    }

    private Graph Build(uint vertices, long mostArcs, VertexWeights weights, Func<int, uint, Buffer<uint>> neighborsOf)
    {
        using var builder = new GraphBuilder(run, vertices, mostArcs, hasEdgeWeights: false, weights);
        int grain = Graph.GrainFor(vertices, mostArcs, 8L * run.Thresholds.SweepArcs);
        run.Team.For(vertices, grain, (worker, begin, end) =>
        {
            var writer = builder.Writer(worker);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                writer.Add(vertex, weights[vertex], new Arcs(neighborsOf(worker, vertex)));
            writer.Flush();
        });
        return builder.Finish();
    }

    private Buffer<uint> NodesAround(uint node, NativeList<uint> list, ArcSorter sorter)
    {
        var around = _elementsAt[node];
        list.Clear();
        for (long i = 0; i < around.Length; i++)
            elements.Starts.All.Prefetch(around[i]);
        for (long i = 0; i < around.Length; i++)
            elements[around[i]].Prefetch(0);
        for (long i = 0; i < around.Length; i++)
            list.AddRange(elements[around[i]].Span);

        sorter.Sort(new Arcs(list.All));
        return IndexLists.DistinctOthers(node, list.All);
    }
}
