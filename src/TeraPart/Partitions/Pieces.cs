using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>The connected pieces of the blocks, by a union-find that all workers share. They are numbered in the order of their first vertices.</summary>
internal sealed unsafe class Pieces : IDisposable
{
    private readonly NativeArray<uint> _firstVertices;

    /// <summary>Without <paramref name="blocks"/>, the pieces are the components of the graph.</summary>
    public Pieces(RunContext run, Graph graph, NativeArray<uint>? blocks)
    {
        using var sets = new UnionFind(run.Team, run.Memory, graph.VertexCount);
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        Count = graph.VertexCount - run.Team.Sum(graph.VertexCount, graph.GrainFor(run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            var reader = readers[worker];
            long joins = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                for (int count = reader.First(vertex); count > 0; count = reader.Next())
                {
                    for (int i = 0; i < count; i++)
                        joins += reader.Targets[i] < vertex && blocks?[reader.Targets[i]] == blocks?[vertex] && sets.Join(vertex, reader.Targets[i]) ? 1 : 0;
                }
            }
            return joins;
        });

        using var roots = new RankedSet(run.Memory, graph.VertexCount);
        Labels = run.Memory.Allocate<uint>(graph.VertexCount);
        _firstVertices = run.Memory.Allocate<uint>(Count);
        run.Team.ForEach(graph.VertexCount, vertex => roots.Add(Labels[vertex] = sets.SetOf(vertex)));
        sets.Dispose();
        roots.Rank(run.Team);
        run.Team.ForEach(graph.VertexCount, vertex =>
        {
            if (Labels[vertex] == vertex)
                _firstVertices[roots.RankOf(vertex)] = vertex;
            Labels[vertex] = roots.RankOf(Labels[vertex]);
        });
    }

    public long Count { get; }

    /// <summary>The piece of each vertex.</summary>
    public NativeArray<uint> Labels { get; }

    public uint FirstVertexOf(uint piece) => _firstVertices[piece];

    public BlockCensus Census(RunContext run, VertexWeights weights) => new(run, weights, Labels, Count);

    public void Dispose()
    {
        Labels.Dispose();
        _firstVertices.Dispose();
    }
}
