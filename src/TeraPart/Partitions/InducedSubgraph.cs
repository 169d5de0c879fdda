using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>Some vertices of a graph in their order, with the edges among them.</summary>
internal sealed class InducedSubgraph : IAdjacency
{
    private readonly RunContext _run;
    private readonly Graph _whole;
    private readonly NativeArray<uint> _labels;
    private readonly BlockOrder _order;

    public InducedSubgraph(RunContext run, Graph whole, Func<uint, bool> contains)
    {
        (_run, _whole) = (run, whole);
        _labels = run.Memory.Allocate<uint>(whole.VertexCount);
        run.Team.ForEach(_labels.Length, vertex => _labels[vertex] = contains(vertex) ? 0 : Graph.None);
        _order = BlockOrder.InPlaceOf(run, _labels, k: 1);
        Map = new Selection(run, Vertices);
        VertexWeights = Map.Carry(whole.VertexWeights);
    }

    /// <summary>What each of its vertices is in the whole graph.</summary>
    public Buffer<uint> Vertices => _order.Vertices;

    public Selection Map { get; }

    public uint VertexCount => (uint)Vertices.Length;

    public long ExpectedArcs => _whole.ArcCount;

    public bool HasEdgeWeights => _whole.HasEdgeWeights;

    public VertexWeights VertexWeights { get; }

    /// <summary>A graph of its own, with all weights and sizes.</summary>
    public Graph Compress() => AdjacencyScan.Compress(_run, this).CarryingColumnsOf(_whole, Map);

    public INeighborLister OpenLister(MemoryLedger memory) => new Lister(this, _whole.OpenLister(memory));

    public void Dispose()
    {
        VertexWeights.Dispose();
        _order.Dispose();
        _labels.Dispose();
    }

    private sealed class Lister(InducedSubgraph part, INeighborLister whole) : INeighborLister
    {
        public void List(uint vertex, ArcList arcs)
        {
            whole.List(part.Vertices[vertex], arcs);
            bool hasWeights = arcs.Weights.Count > 0;
            long kept = 0;
            for (long i = 0; i < arcs.Count; i++)
            {
                uint place = part._order.Positions[arcs.Targets[i]];
                if (place == Graph.None)
                    continue;
                arcs.Targets[kept] = place;
                if (hasWeights)
                    arcs.Weights[kept] = arcs.Weights[i];
                kept++;
            }
            arcs.Targets.Resize(kept);
            arcs.Weights.Resize(hasWeights ? kept : 0);
        }

        public void Dispose() => whole.Dispose();
    }
}
