using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>A view of a graph whose vertices have other numbers. Its ids stay in the user's order.</summary>
internal sealed class Renumbered : IAdjacency
{
    private readonly Graph _graph;
    private readonly NativeArray<uint> _oldOf, _newOf;

    /// <summary>The two arrays are each other's inverse, and stay the caller's.</summary>
    public Renumbered(RunContext run, Graph graph, NativeArray<uint> oldOf, NativeArray<uint> newOf)
    {
        (_graph, _oldOf, _newOf) = (graph, oldOf, newOf);
        var map = new Selection(run, oldOf.All);
        VertexWeights = map.Carry(graph.VertexWeights);
        FurtherWeights = [.. graph.FurtherWeights.Select(map.Carry)];
        Sizes = map.Carry(graph.Sizes);
    }

    public uint VertexCount => _graph.VertexCount;

    public long ExpectedArcs => _graph.ArcCount;

    public bool HasEdgeWeights => _graph.HasEdgeWeights;

    public VertexWeights VertexWeights { get; }

    public IReadOnlyList<VertexWeights> FurtherWeights { get; }

    public VertexWeights Sizes { get; }

    public VertexIds? Ids => _graph.Ids;

    public NativeArray<uint>? Origins => _oldOf;

    /// <summary>Takes over a graph that may have origins, and returns it in the user's order.</summary>
    public static Graph Undo(RunContext run, Graph graph)
    {
        if (graph.Origins is not { } origins)
            return graph;
        using var places = run.NewShared<uint>(origins.Length);
        run.Team.ForEach(origins.Length, vertex => places[origins[vertex]] = vertex);
        var restored = Copy(run, graph, oldOf: places, newOf: origins);
        (restored.Ids, graph.Ids) = (graph.Ids, null);
        graph.Dispose();
        return restored;
    }

    /// <summary>With the weights and sizes, but no ids or origins.</summary>
    public static Graph Copy(RunContext run, Graph graph, NativeArray<uint> oldOf, NativeArray<uint> newOf)
    {
        using var view = new Renumbered(run, graph, oldOf, newOf);
        return AdjacencyScan.Compress(run, view).CarryingColumnsOf(graph, new Selection(run, oldOf.All));
    }

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this, _graph.OpenLister(memory));

    public void Dispose()
    {
        foreach (var column in FurtherWeights.Append(VertexWeights).Append(Sizes))
            column.Dispose();
    }

    private sealed class Lister(Renumbered view, INeighborLister old) : INeighborLister
    {
        public void List(uint vertex, ArcList arcs)
        {
            old.List(view._oldOf[vertex], arcs);
            foreach (ref uint target in arcs.Targets.AsSpan())
                target = view._newOf[target];
            arcs.Sort();
        }

        public void Dispose() => old.Dispose();
    }
}
