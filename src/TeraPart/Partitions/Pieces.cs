using System.Diagnostics;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>
/// The connected pieces of the blocks, by a union-find that all workers share. They are numbered in the order of their
/// first vertices.
/// </summary>
internal sealed class Pieces : IDisposable
{
    private readonly NativeArray<uint> _firstVertices;

    /// <summary>Without <paramref name="blocks"/>, the pieces are the components of the graph.</summary>
    public Pieces(RunContext run, Graph graph, NativeArray<uint>? blocks)
    {
        using var sets = new UnionFind(run.Team, run.Memory, graph.VertexCount);
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        long joins = run.Team.Sum(
            graph.VertexCount,
            graph.GrainFor(run.Thresholds.SweepArcs),
            (worker, begin, end) => JoinNeighbors(sets, readers[worker], blocks, begin, end));
        Count = graph.VertexCount - joins;

        using var roots = new RankedSet(run.Memory, graph.VertexCount);
        Labels = sets.TakeSets(run.Team);
        _firstVertices = run.Memory.Allocate<uint>(Count);
        run.Team.ForEach(graph.VertexCount, vertex => roots.Add(Labels[vertex]));
        NumberByRank(run.Team, roots);
    }

    public long Count { get; }

    /// <summary>The piece of each vertex.</summary>
    public NativeArray<uint> Labels { get; }

    /// <summary>A vertex without edges or weight, such as a mesh's unused node, splits no block.</summary>
    public static bool IsDust(Graph graph, uint vertex)
    {
        for (int column = 0; column <= graph.FurtherWeights.Count; column++)
        {
            if (graph.WeightsOf(column)[vertex] != 0)
                return false;
        }
        return graph.Degree(vertex) == 0;
    }

    public static long CountDust(RunContext run, Graph graph) => graph.VertexWeights.AreUnit ? 0 : run.Team.Sum(
        graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long dust = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                dust += IsDust(graph, vertex) ? 1 : 0;
            return dust;
        });

    public uint FirstVertexOf(uint piece) => _firstVertices[piece];

    public BlockCensus Census(RunContext run, VertexWeights weights) => new(run, weights, Labels, Count);

    /// <summary>Joins each vertex with its earlier neighbours in its block. Returns the number of joins.</summary>
    private static long JoinNeighbors(
        UnionFind sets, NeighborReader reader, NativeArray<uint>? blocks, long begin, long end)
    {
        long joins = 0;
        for (uint vertex = (uint)begin; vertex < end; vertex++)
        {
            for (int count = reader.First(vertex); count > 0; count = reader.Next())
            {
                // Most neighbours hang right below the vertex's root, and are sifted out without waiting for each.
                uint root = sets.SetOf(vertex);
                if (reader.GatherLabels(sets.Parents, count, root) == count)
                    continue;
                for (int i = 0; i < count; i++)
                {
                    uint neighbor = reader.Targets[i];
                    bool isApart = blocks != null && blocks[neighbor] != blocks[vertex];
                    if (neighbor >= vertex || reader.Labels[i] == root || isApart)
                        continue;
                    joins += sets.Join(vertex, neighbor) ? 1 : 0;
                    root = sets.SetOf(vertex);
                }
            }
        }
        return joins;
    }

    /// <summary>Replaces each label, which is the first vertex of a piece, by its rank among those.</summary>
    private void NumberByRank(WorkerTeam team, RankedSet roots)
    {
        uint rootCount = roots.Rank(team);
        Debug.Assert(rootCount == Count);
        team.ForEach(Labels.Length, vertex =>
        {
            uint root = Labels[vertex];
            uint piece = roots.RankOf(root);
            Labels[vertex] = piece;
            if (root == vertex)
                _firstVertices[piece] = vertex;
        });
    }

    public void Dispose()
    {
        Labels.Dispose();
        _firstVertices.Dispose();
    }
}
