using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>A later stage: its map runs over the records that an earlier one has stored, not over the graph.</summary>
/// <typeparam name="TInput">The values in the store.</typeparam>
/// <typeparam name="TValue">The values that the map emits.</typeparam>
/// <param name="input">Its partitions are mapped side by side, each by one thread.</param>
public abstract class StoreProgram<TInput, TValue>(RecordStore<TInput> input) : GraphProgram<TValue>
    where TInput : unmanaged
    where TValue : unmanaged
{
    /// <summary>Called on many threads, once for each record.</summary>
    public abstract void Map(uint key, ReadOnlySpan<TInput> values, Emitter<TValue> output);

    /// <summary>Never called, since the graph is not the input.</summary>
    public sealed override void Map(
        uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<TValue> output) =>
        throw new NotSupportedException("this program maps a store");

    internal override void MapAll(RunContext run, Graph graph, MapBuffers buffers) =>
        run.Team.For(input.Partitions, 1, (worker, partition, _) =>
            input.Read((int)partition, (key, values) => Map(key, values, new Emitter<TValue>(buffers, worker))));
}
