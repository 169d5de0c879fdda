using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>The order of the arcs from one block to another.</summary>
public enum EdgeLayout
{
    /// <summary>GraphChi's: by source, and then by target.</summary>
    Shards,

    /// <summary>GridGraph's: by target, and then by source.</summary>
    Grid,
}

/// <summary>May change the value on one arc.</summary>
public delegate void EdgeUpdater<TValue>(uint source, uint target, ref TValue value) where TValue : unmanaged;

/// <summary>
/// A value on every arc, on disk if need be. The arcs from one block to another form a cell. The cells into a block are
/// its shard, or its column of the grid, and those out of it are its windows in all the shards.
/// </summary>
/// <typeparam name="TValue">The value on an arc.</typeparam>
public sealed class EdgeStore<TValue> : IDisposable where TValue : unmanaged
{
    private const int MostBlocks = 1024;

    /// <summary>A record's key is the end that comes first in the layout.</summary>
    private readonly RecordStore<FarEnd> _cells;
    private readonly EdgeLayout _layout;

    internal EdgeStore(RunContext run, Graph graph, EdgeLayout layout, int blocks, Func<uint, int> blockOf)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(blocks, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(blocks, MostBlocks);
        (_layout, Blocks) = (layout, blocks);
        _cells = new RecordStore<FarEnd>(run, blocks * blocks, writtenAtOnce: (long)blocks * run.Team.Size);
        try
        {
            MapReduce<uint>.Run(run, graph, new LayingOut(this, blockOf));
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>They are numbered from 0.</summary>
    public int Blocks { get; }

    /// <summary>
    /// Visits the arcs of a cell in the order of the layout, and stores what the visits change. Any thread may update
    /// any cell, but a visit must not use the store.
    /// </summary>
    public void Update(int sourceBlock, int targetBlock, EdgeUpdater<TValue> visit) =>
        _cells.Update(CellOf(sourceBlock, targetBlock), (near, ends) =>
        {
            foreach (ref var end in ends)
            {
                var (source, target) = InOrder(near, end.Vertex);
                visit(source, target, ref end.Value);
            }
        });

    /// <summary>The same for all arcs that lead into a block.</summary>
    public void UpdateInto(int block, EdgeUpdater<TValue> visit)
    {
        for (int sourceBlock = 0; sourceBlock < Blocks; sourceBlock++)
            Update(sourceBlock, block, visit);
    }

    /// <summary>The same for all arcs that start in a block.</summary>
    public void UpdateFrom(int block, EdgeUpdater<TValue> visit)
    {
        for (int targetBlock = 0; targetBlock < Blocks; targetBlock++)
            Update(block, targetBlock, visit);
    }

    /// <summary>Frees the memory and the temporary file.</summary>
    public void Dispose() => _cells.Dispose();

    /// <summary>Turns source and target into the near and the far end, and back.</summary>
    private (T, T) InOrder<T>(T first, T second) => _layout == EdgeLayout.Shards ? (first, second) : (second, first);

    private int CellOf(int sourceBlock, int targetBlock)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)sourceBlock, (uint)Blocks, nameof(sourceBlock));
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)targetBlock, (uint)Blocks, nameof(targetBlock));
        return targetBlock * Blocks + sourceBlock;
    }

    private struct FarEnd
    {
        public uint Vertex;
        public TValue Value;
    }

    /// <summary>The thread of a block writes all cells whose near ends lie in it, so each comes out in order.</summary>
    private sealed class LayingOut(EdgeStore<TValue> store, Func<uint, int> blockOf) : GraphProgram<uint>
    {
        private const int MostEndsOfARecord = 64;

        public override int Partitions => store.Blocks;

        public override int PartitionOf(uint key) => blockOf(key);

        public override void Map(
            uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<uint> output)
        {
            foreach (uint neighbor in neighbors)
            {
                var (near, far) = store.InOrder(vertex, neighbor);
                output.Emit(near, far);
            }
        }

        public override void Reduce(int partition, uint key, ReadOnlySpan<uint> values)
        {
            Span<FarEnd> ends = stackalloc FarEnd[Math.Min(values.Length, MostEndsOfARecord)];
            ends.Clear();
            while (!values.IsEmpty)
            {
                int farBlock = blockOf(values[0]);
                int count = 0;
                for (; count < Math.Min(values.Length, ends.Length) && blockOf(values[count]) == farBlock; count++)
                    ends[count].Vertex = values[count];
                store._cells.Write(CellBetween(partition, farBlock), key, ends[..count]);
                values = values[count..];
            }
        }

        public override void AfterReduce(int partition)
        {
            for (int farBlock = 0; farBlock < store.Blocks; farBlock++)
                store._cells.Flush(CellBetween(partition, farBlock));
        }

        private int CellBetween(int nearBlock, int farBlock)
        {
            var (sourceBlock, targetBlock) = store.InOrder(nearBlock, farBlock);
            return store.CellOf(sourceBlock, targetBlock);
        }
    }
}
