using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>The vertices sorted by block, and ascending within each. Those of block None are left out.</summary>
internal sealed class BlockOrder : IDisposable
{
    private readonly NativeArray<uint> _vertices, _starts;
    private readonly int _blockCount;
    private readonly bool _ownsPositions;

    public BlockOrder(RunContext run, NativeArray<uint> blocks, int k)
        : this(run, blocks, k, positions: run.Memory.Allocate<uint>(blocks.Length))
    {
    }

    private BlockOrder(RunContext run, NativeArray<uint> blocks, int k, NativeArray<uint> positions)
    {
        _blockCount = k;
        _ownsPositions = positions != blocks;
        _vertices = run.Memory.Allocate<uint>(blocks.Length);
        Positions = positions;
        // None sorts as block k, and each block starts where the one before ends.
        _starts = run.Memory.Allocate<uint>(k + 2);
        var items = new ByBlock(blocks.All, (uint)k, _vertices.All, Positions.All);
        CountingSort.Sort(run.Team, run.Memory, items, blocks.Length, _starts.All.From(1));
    }

    public Buffer<uint> Vertices => _vertices.All.Part(0, StartOf(_blockCount));

    /// <summary>Each vertex's place in the order, or None.</summary>
    public NativeArray<uint> Positions { get; }

    /// <summary>Overwrites the blocks with the <see cref="Positions"/>.</summary>
    public static BlockOrder InPlaceOf(RunContext run, NativeArray<uint> blocks, int k) => new(run, blocks, k, blocks);

    /// <summary>Also for block k, where the order ends.</summary>
    public uint StartOf(int block) => _starts[block];

    public Buffer<uint> Of(int block) => _vertices.All.Part(StartOf(block), SizeOf(block));

    public uint SizeOf(int block) => _starts[block + 1] - _starts[block];

    /// <summary>The block that has this place in the order.</summary>
    public int BlockAt(long position) => (int)Ascending.FirstIndex(_blockCount, block => _starts[block + 1] > position);

    public void Dispose()
    {
        _vertices.Dispose();
        if (_ownsPositions)
            Positions.Dispose();
        _starts.Dispose();
    }

    private readonly struct ByBlock(Buffer<uint> blocks, uint k, Buffer<uint> vertices, Buffer<uint> positions)
        : IKeyedItems
    {
        public long KeyOf(long index) => Math.Min(blocks[index], k);

        public void Place(long index, long position)
        {
            vertices[position] = (uint)index;
            positions[index] = blocks[index] == Graph.None ? Graph.None : (uint)position;
        }
    }
}
