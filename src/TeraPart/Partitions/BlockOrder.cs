using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>The vertices sorted by block, and ascending within each. Those of block None are left out.</summary>
internal sealed unsafe class BlockOrder : IDisposable
{
    private readonly NativeArray<uint> _vertices, _starts;

    public BlockOrder(RunContext run, NativeArray<uint> blocks, int k)
    {
        _vertices = run.Memory.Allocate<uint>(blocks.Length);
        Positions = run.Memory.Allocate<uint>(blocks.Length);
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
                    Positions[vertex] = Graph.None;
                else
                    _vertices[Positions[vertex] = cursors[blocks[vertex]]++] = (uint)vertex;
            }
        });
    }

    /// <summary>Each vertex's place in the order, or None.</summary>
    public NativeArray<uint> Positions { get; }

    /// <summary>Also for block k, where the order ends.</summary>
    public uint StartOf(int block) => _starts[block];

    public uint* Of(int block) => _vertices.Pointer + _starts[block];

    public uint SizeOf(int block) => _starts[block + 1] - _starts[block];

    /// <summary>The block that has this place in the order.</summary>
    public int BlockAt(long position)
    {
        int low = 0;
        for (int high = (int)_starts.Length - 1; low < high;)
            (low, high) = (low + high) / 2 is var middle && _starts[middle + 1] <= position ? (middle + 1, high) : (low, middle);
        return low;
    }

    public void Dispose()
    {
        _vertices.Dispose();
        Positions.Dispose();
        _starts.Dispose();
    }
}
