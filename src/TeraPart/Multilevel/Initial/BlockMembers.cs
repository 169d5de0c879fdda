using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Initial;

/// <summary>The vertices sorted by block, from which a block's subgraph can be copied while the blocks are rewritten.</summary>
internal sealed unsafe class BlockMembers(RunContext run, Partition partition) : IDisposable
{
    private readonly Graph _graph = partition.Graph;
    private readonly BlockOrder _order = new(run, partition.Blocks, partition.BlockCount);

    public uint* Of(int block) => _order.Of(block);

    public int SizeOf(int block) => checked((int)_order.SizeOf(block));

    public long ArcsOf(int block)
    {
        long arcs = 0;
        for (int i = 0, size = SizeOf(block); i < size; i++)
            arcs += _graph.Degree(Of(block)[i]);
        return arcs;
    }

    /// <summary>Copies the block's subgraph, or a sample of it if it has too many arcs. Its vertices are numbered as <see cref="Of"/> lists them.</summary>
    public SmallGraph Extract(int block, NeighborReader reader, ScratchStack scratch, long mostArcs)
    {
        const long MostWeight = 1 << 29;
        long mark = scratch.Top, arcs = ArcsOf(block);
        var sampler = EdgeSampler.KeepAll;
        for (int shift = 0; ;)
        {
            scratch.Top = mark;
            var (graph, weight, kept) = Copy(block, reader, scratch, sampler, shift, Math.Min(arcs, mostArcs));
            if (kept > mostArcs)
                sampler = new EdgeSampler(2 * Math.Max(sampler.Threshold, weight / mostArcs + 1), (ulong)block);
            else if (weight >> shift > MostWeight)
                shift = BitOperations.Log2((ulong)(weight / MostWeight)) + 1;
            else
                return graph;
        }
    }

    /// <summary>Also returns the total weight and number of the arcs. If they pass the limits, the graph is useless.</summary>
    private (SmallGraph Graph, long ArcWeight, long Arcs) Copy(int block, NeighborReader reader, ScratchStack scratch, EdgeSampler sampler, int shift, long mostArcs)
    {
        uint start = _order.StartOf(block), size = (uint)SizeOf(block);
        var graph = new SmallGraph(scratch, (int)size, mostArcs + _graph.ChunkArcs, _graph.FurtherWeights.Count);
        var output = graph.Arcs;
        long total = 0, spilled = 0, roundUp = (1L << shift) - 1;
        for (int member = 0; member < size; member++)
        {
            uint vertex = Of(block)[member];
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                reader.GatherLabels(_order.Positions, count, Graph.None);
                for (int i = 0; i < count; i++)
                {
                    uint local = reader.Labels[i] - start;
                    long weight = sampler.DropsEdges ? sampler.Sample(vertex, reader.Targets[i], reader.Weights[i]) : reader.Weights[i];
                    weight &= -(local < size ? 1L : 0L);
                    *output = new SmallArc((int)local, (int)((weight + roundUp) >> shift));
                    output += weight > 0 ? 1 : 0;
                    total += weight;
                }
                if (output - graph.Arcs <= mostArcs)
                    continue;
                spilled += output - graph.Arcs;
                output = graph.Arcs;
            }
            for (int index = 0; index < graph.FurtherCount; index++)
                graph.FurtherOf(member)[index] = _graph.FurtherWeights[index][vertex];
            graph.EndVertex(member, _graph.Weight(vertex), output);
        }
        graph.Finish(scratch);
        return (graph, total, spilled + graph.ArcCount);
    }

    public void Dispose() => _order.Dispose();
}
