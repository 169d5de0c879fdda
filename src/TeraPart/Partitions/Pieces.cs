using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>The connected pieces of the blocks, by a union-find that all workers share. A piece is named after its first vertex.</summary>
internal sealed unsafe class Pieces : IDisposable
{
    private readonly NativeArray<uint> _parents;

    public Pieces(RunContext run, Graph graph, NativeArray<uint> blocks)
    {
        _parents = run.Memory.Allocate<uint>(graph.VertexCount);
        run.Team.For(graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                _parents[vertex] = vertex;
        });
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
                        joins += reader.Targets[i] < vertex && blocks[reader.Targets[i]] == blocks[vertex] && Join(vertex, reader.Targets[i]) ? 1 : 0;
                }
            }
            return joins;
        });
    }

    public long Count { get; }

    public uint Of(uint vertex)
    {
        for (uint parent, grandparent; (parent = Volatile.Read(ref _parents[vertex])) != vertex; vertex = grandparent)
        {
            if ((grandparent = Volatile.Read(ref _parents[parent])) != parent)
                _parents[vertex] = grandparent;
        }
        return vertex;
    }

    private bool Join(uint first, uint second)
    {
        while ((first = Of(first)) != (second = Of(second)))
        {
            uint later = Math.Max(first, second);
            if (Interlocked.CompareExchange(ref _parents[later], Math.Min(first, second), later) == later)
                return true;
        }
        return false;
    }

    public void Dispose() => _parents.Dispose();
}
