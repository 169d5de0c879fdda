using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// The vertices sorted by block, from which a block's subgraph can be copied. To spare an array, the labels hold
/// each vertex's position in place of its block, until <see cref="Assign"/> gives it a new one.
/// </summary>
internal sealed class BlockMembers(RunContext run, Graph whole, NativeArray<uint> labels, int blockCount) : IDisposable
{
    private readonly Graph _graph = whole;
    private readonly BlockOrder _order = BlockOrder.InPlaceOf(run, labels, blockCount);

    /// <summary>Whoever has copied a block for good may rearrange its members.</summary>
    public Buffer<uint> Of(int block) => _order.Of(block);

    public int SizeOf(int block) => checked((int)_order.SizeOf(block));

    /// <summary>Block b becomes the members at the positions from starts[b] to starts[b + 1].</summary>
    public void Assign(NativeArray<uint> starts)
    {
        var (vertices, blocks) = (_order.Vertices, labels.All);
        long grain = WorkerTeam.GrainFor(vertices.Length, run.Team.Size, least: 1024, ParallelArrays.LightGrain);
        run.Team.For(vertices.Length, grain, (_, begin, end) =>
        {
            long block = Ascending.FirstIndex(starts.Length - 1, each => starts[each + 1] > begin);
            for (long position = begin; position < end; position++)
            {
                while (starts[block + 1] <= position)
                    block++;
                blocks[vertices[position]] = (uint)block;
            }
        });
    }

    public uint StartOf(int block) => _order.StartOf(block);

    /// <summary>
    /// Copies the block's subgraph, or a sample of it if it has too many arcs. Its vertices are numbered as
    /// <see cref="Of"/> lists them.
    /// </summary>
    public SmallGraph Extract(int block, NeighborReader reader, ScratchStack scratch, long mostArcs)
    {
        var weights = SmallWeights.Gather(scratch, _graph, Of(block));
        long capacity = Math.Min(_graph.DegreeSum(Of(block)), mostArcs);
        long mark = scratch.Top;
        var sampler = EdgeSampler.KeepAll;
        int shift = 0;
        while (true)
        {
            scratch.Top = mark;
            // The capacity is checked only after each chunk.
            var graph = new SmallGraph(scratch, weights, capacity + _graph.ChunkArcs);
            var (arcs, arcWeight) = CopyArcs(block, reader, sampler, shift, capacity, graph);
            graph.Finish(scratch);
            if (arcs > mostArcs)
            {
                long threshold = 2 * Math.Max(sampler.Threshold, arcWeight / mostArcs + 1);
                sampler = new EdgeSampler(threshold, (ulong)block);
            }
            else if (arcWeight >> shift > SmallGraph.MostArcWeight)
            {
                shift = BitOperations.Log2((ulong)(arcWeight / SmallGraph.MostArcWeight)) + 1;
            }
            else
            {
                return graph;
            }
        }
    }

    /// <summary>
    /// Returns the number of sampled arcs inside the block, and their weight before scaling. If they pass the capacity,
    /// they are still counted, but the graph is useless.
    /// </summary>
    private (long Arcs, long ArcWeight) CopyArcs(
        int block, NeighborReader reader, EdgeSampler sampler, int shift, long capacity, in SmallGraph graph)
    {
        var members = Of(block);
        var output = graph.Arcs;
        uint start = _order.StartOf(block);
        uint size = (uint)members.Length;
        long kept = 0;
        long overwritten = 0;
        long arcWeight = 0;
        for (int member = 0; member < size; member++)
        {
            uint vertex = members[member];
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                reader.GatherLabels(_order.Positions, count, Graph.None);
                for (int i = 0; i < count; i++)
                {
                    uint target = reader.Labels[i] - start;
                    long weight = reader.Weights[i];
                    if (sampler.DropsEdges)
                        weight = sampler.Sample(vertex, reader.Targets[i], weight);
                    weight = ZeroUnless(target < size, weight);
                    output[kept] = new SmallArc((int)target, (int)SmallGraph.ScaleDown(weight, shift));
                    kept += weight > 0 ? 1 : 0;
                    arcWeight += weight;
                }
                if (kept > capacity)
                {
                    overwritten += kept;
                    kept = 0;
                }
            }
            graph.EndVertex(member, kept);
        }
        return (overwritten + kept, arcWeight);
    }

    /// <summary>Without a branch, since nothing predicts which arcs leave the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long ZeroUnless(bool condition, long value) => value & -(condition ? 1L : 0L);

    public void Dispose() => _order.Dispose();
}
