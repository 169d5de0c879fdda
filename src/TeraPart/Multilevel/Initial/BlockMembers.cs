using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Initial;

/// <summary>The vertices sorted by block, from which a block's subgraph can be copied while the blocks are rewritten.</summary>
internal sealed unsafe class BlockMembers : IDisposable
{
    private readonly Graph _graph;
    private readonly NativeArray<uint> _vertices, _positions, _starts;

    public BlockMembers(RunContext run, Partition partition)
    {
        var (blocks, k) = (partition.Blocks, partition.BlockCount);
        _graph = partition.Graph;
        _vertices = run.Memory.Allocate<uint>(blocks.Length);
        _positions = run.Memory.Allocate<uint>(blocks.Length);
        _starts = run.Memory.Allocate<uint>(k + 1);

        // A stable counting sort, with no more slices than keeps their counters small beside the vertices.
        long slices = Math.Clamp(blocks.Length / (16L * k + 4096), 1, run.Team.Size), grain = blocks.Length / slices + 1, stride = k + 16;
        using var next = run.Memory.Allocate<uint>(slices * stride);
        run.Team.For(blocks.Length, grain, (_, begin, end) =>
        {
            uint* counts = &next.Pointer[begin / grain * stride];
            for (long vertex = begin; vertex < end; vertex++)
                counts[Math.Min(blocks[vertex], (uint)k)]++;
        });
        for (uint block = 0, sum = 0; block < k; _starts[++block] = sum)
        {
            for (long slice = 0; slice < slices; slice++)
                (next[slice * stride + block], sum) = (sum, sum + next[slice * stride + block]);
        }
        run.Team.For(blocks.Length, grain, (_, begin, end) =>
        {
            uint* cursors = &next.Pointer[begin / grain * stride];
            for (long vertex = begin; vertex < end; vertex++)
            {
                if (blocks[vertex] == Graph.None)
                    _positions[vertex] = Graph.None;
                else
                    _vertices[_positions[vertex] = cursors[blocks[vertex]]++] = (uint)vertex;
            }
        });
    }

    public uint* Of(int block) => _vertices.Pointer + _starts[block];

    public int SizeOf(int block) => checked((int)(_starts[block + 1] - _starts[block]));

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
        uint start = _starts[block], size = (uint)SizeOf(block);
        var graph = new SmallGraph(scratch, (int)size, mostArcs + _graph.ChunkArcs, _graph.FurtherWeights.Count);
        var output = graph.Arcs;
        long total = 0, spilled = 0, roundUp = (1L << shift) - 1;
        for (int member = 0; member < size; member++)
        {
            uint vertex = Of(block)[member];
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                reader.GatherLabels(_positions, count, Graph.None);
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

    public void Dispose()
    {
        _vertices.Dispose();
        _positions.Dispose();
        _starts.Dispose();
    }
}
