using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Streaming;

/// <summary>
/// The vertices that have arrived but have no block yet, numbered from 0. They become a small graph, which ends in one
/// anchor for each block. An anchor stands for all earlier vertices of its block, and has no weight and no arcs.
/// </summary>
/// <param name="looksAhead">Whether the arcs into later batches are kept too, apart from that graph.</param>
internal sealed class OnlineBatch(RunContext run, int blockCount, bool looksAhead) : IDisposable
{
    private readonly NativeList<(long ArcsEnd, long Weight, long Degree)> _vertices = new(run.Memory);
    private readonly ArcList _arcs = new(run.Memory);

    /// <summary>The edge weight from the arriving vertex to the earlier vertices of each block.</summary>
    private readonly RatingMap _ties = new(run.Memory, blockCount, (uint)blockCount);
    private readonly ArcList _sortedTies = new(run.Memory);

    public uint Count => (uint)_vertices.Count;

    public int BlockCount => blockCount;

    /// <summary>To vertices of later batches, by their numbers in the whole graph, in the order of arrival.</summary>
    public NativeList<(uint Source, uint Target, long Weight)> ArcsAhead { get; } = new(run.Memory);

    public long WeightOf(uint vertex) => _vertices[vertex].Weight;

    /// <summary>In the whole graph.</summary>
    public long DegreeOf(int vertex) => _vertices[vertex].Degree;

    /// <summary>Arcs into later batches count when they are met again from their other end.</summary>
    /// <param name="earlierBlocks">The blocks of all vertices before this batch.</param>
    /// <param name="fullCount">How many vertices this batch will have.</param>
    public void Add(long weight, Arcs arcs, Buffer<uint> earlierBlocks, uint fullCount)
    {
        Debug.Assert(Count < fullCount);
        long first = earlierBlocks.Length;
        _ties.Clear();
        _ties.Prepare(Math.Min(arcs.Count, blockCount));
        for (long i = 0; i < arcs.Count; i++)
        {
            uint target = arcs.Targets[i];
            if (target < first)
                _ties.Add(earlierBlocks[target], arcs.WeightAt(i));
            else if (target < first + fullCount)
                _arcs.Add((uint)(target - first), arcs.WeightAt(i));
            else if (looksAhead)
                ArcsAhead.Add((Count, target, arcs.WeightAt(i)));
        }
        AddArcsToAnchors(firstAnchor: fullCount);
        _vertices.Add((_arcs.Count, weight, arcs.Count));
    }

    private void AddArcsToAnchors(uint firstAnchor)
    {
        _ties.CopyTo(_sortedTies, except: Graph.None);
        _sortedTies.Sort();
        for (long i = 0; i < _sortedTies.Count; i++)
            _arcs.Add(firstAnchor + _sortedTies.Targets[i], _sortedTies.Weights[i]);
    }

    /// <summary>No vertex may weigh more than <paramref name="heaviest"/>.</summary>
    public Graph BuildGraph(long heaviest)
    {
        uint vertexCount = Count + (uint)blockCount;
        var weights = new VertexWeights(run.Memory, vertexCount, heaviest);
        using var builder = new GraphBuilder(
            run, vertexCount, _arcs.Count, hasEdgeWeights: true, weights, firstVertex: 0);
        var grain = Graph.GrainFor(vertexCount, _arcs.Count, run.Thresholds.SweepArcs);
        run.Team.For(vertexCount, grain, (worker, begin, end) =>
        {
            var writer = builder.Writer(worker);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (vertex < Count)
                    writer.Add(vertex, _vertices[vertex].Weight, ArcsOf(vertex));
                else
                    writer.Add(vertex, weight: 0, _arcs.All.Part(0, 0));
            }
            writer.Flush();
        });
        return builder.Finish();
    }

    /// <summary>The weight of the cut edges within the batch, and from it to earlier vertices.</summary>
    public long CutOf(NativeArray<uint> blocks)
    {
        long cut = 0;
        for (uint vertex = 0; vertex < Count; vertex++)
        {
            var arcs = ArcsOf(vertex);
            for (long i = 0; i < arcs.Count; i++)
            {
                // Each edge counts at its lower end, which is never an anchor.
                uint target = arcs.Targets[i];
                if (target > vertex && blocks[target] != blocks[vertex])
                    cut += arcs.Weights[i];
            }
        }
        return cut;
    }

    /// <summary>To the batch, and then to the anchors.</summary>
    public Arcs ArcsOf(uint vertex)
    {
        long start = vertex == 0 ? 0 : _vertices[vertex - 1].ArcsEnd;
        return _arcs.All.Part(start, _vertices[vertex].ArcsEnd - start);
    }

    public void Clear()
    {
        _vertices.Clear();
        _arcs.Clear();
        ArcsAhead.Clear();
    }

    public void Dispose()
    {
        _vertices.Dispose();
        _arcs.Dispose();
        ArcsAhead.Dispose();
        _ties.Dispose();
        _sortedTies.Dispose();
    }
}
