using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>
/// A program for the <see cref="Engine"/>. The map runs once over the vertices and emits values under keys. The engine
/// sorts them, on disk if it must, and the reduce then sees each key's values, as often as the program asks.
/// </summary>
/// <typeparam name="TValue">
/// At most 256 bytes. Values are compared by their bytes, so the struct should have no padding.
/// </typeparam>
public abstract class GraphProgram<TValue> where TValue : unmanaged
{
    /// <summary>Partitions are reduced side by side, each by one thread.</summary>
    public abstract int Partitions { get; }

    /// <summary>Keys run from 0 to below this. Null stands for the number of vertices.</summary>
    public virtual uint? KeyCount => null;

    /// <summary>
    /// What the program will allocate for each vertex in <see cref="AfterMap"/>. The engine leaves room for it.
    /// </summary>
    public virtual int BytesPerVertex => 0;

    /// <summary>
    /// Whether the map emits records of any length. The reduce is then called once for each record, in an order that
    /// depends only on the records, and not for a key without any.
    /// </summary>
    public virtual bool KeepsRecords => false;

    /// <summary>Asked once for each key, before the map. The default deals the keys out in turn.</summary>
    public virtual int PartitionOf(uint key) => (int)(key % (uint)Partitions);

    /// <summary>
    /// Called on many threads, once for each vertex. Neighbours ascend, and there are no weights in an unweighted
    /// graph.
    /// </summary>
    public abstract void Map(
        uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<TValue> output);

    /// <summary>
    /// Called for every key of a partition in ascending order, even one without values. The order of the values
    /// depends only on the values, never on threads or memory.
    /// </summary>
    public abstract void Reduce(int partition, uint key, ReadOnlySpan<TValue> values);

    /// <summary>Runs first, alone.</summary>
    public virtual void BeforeMap()
    {
    }

    /// <summary>Runs once for each <see cref="Emitter{TValue}.Thread"/> before any is mapped, side by side.</summary>
    public virtual void BeforeMapThread(int thread)
    {
    }

    /// <summary>Runs once for each thread when all is mapped, side by side. It may emit what it has gathered.</summary>
    public virtual void AfterMapThread(Emitter<TValue> output)
    {
    }

    /// <summary>Runs alone, when the values are sorted and the buffers for that are free again.</summary>
    public virtual void AfterMap()
    {
    }

    /// <summary>Runs on the partition's thread, in every iteration.</summary>
    public virtual void BeforeReduce(int partition)
    {
    }

    /// <summary>Runs on the partition's thread, in every iteration.</summary>
    public virtual void AfterReduce(int partition)
    {
    }

    /// <summary>Runs alone after each iteration. The default stops after the first.</summary>
    public virtual bool ShouldRepeat(int iterations) => false;

    internal virtual void MapAll(RunContext run, Graph graph, MapBuffers buffers)
    {
        using var scan = new AdjacencyScan(run, graph);
        run.Team.For(graph.VertexCount, scan.Grain, (worker, begin, end) =>
        {
            var output = new Emitter<TValue>(buffers, worker);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var arcs = scan.ArcsOf(worker, vertex);
                Map(vertex, arcs.Targets.AsSpan(), arcs.Weights.AsSpan(), output);
            }
        });
    }
}
