using System.Numerics;
using System.Runtime.Intrinsics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>Handles some vertices that lie close together, and returns a figure to sum.</summary>
internal delegate long SweepBody(int worker, Span<uint> vertices, ref Rng rng);

/// <summary>
/// Visits the vertices that need attention, in parallel. Ranges of consecutive vertices are taken in a scattered
/// order, and a body that wants a random order shuffles within its range, which stays in the cache.
/// </summary>
internal static unsafe class Sweep
{
    /// <summary>How far the disk works in front of the workers.</summary>
    private const int RangesAhead = 32;

    public static long Over(RunContext run, Graph graph, NativeArray<Attention> attention, Attention least, ulong seed, SweepBody body, int batch = 0, int batches = 1)
    {
        int grain = graph.RangeSize(run.Thresholds);
        var order = new RangeOrder(graph.VertexCount, grain, seed);
        long skipped = order.Count * batch / batches, ranges = order.Count * (batch + 1) / batches - skipped;
        // On a large graph a worker takes several ranges at a time, to keep the team's counters cool.
        long rangesPerPiece = Math.Clamp(ranges / (run.Team.Size * 256), 1, 64), ahead = RangesAhead + run.Team.Size * rangesPerPiece;
        return run.Team.Sum(ranges, rangesPerPiece, (worker, first, last) =>
        {
            uint* vertices = stackalloc uint[Graph.MostRangeVertices];
            long sum = 0;
            for (long index = first; index < last; index++)
            {
                if (graph.Pages != null && index + ahead < ranges && order.StartOf(skipped + index + ahead) is var later && Collect(attention, least, later, Math.Min(later + grain, graph.VertexCount), vertices) > 0)
                    graph.Pages.ReadAhead(later);
                long begin = order.StartOf(skipped + index);
                int count = Collect(attention, least, begin, Math.Min(begin + grain, graph.VertexCount), vertices);
                var rng = new Rng(seed, begin);
                sum += count == 0 ? 0 : body(worker, new Span<uint>(vertices, count), ref rng);
            }
            return sum;
        });
    }

    /// <summary>Marks the decoded neighbours as due, but for those with the label that the vertex has just taken.</summary>
    public static void WakeNeighbors(NeighborReader reader, int count, uint label, NativeArray<Attention> attention)
    {
        Attention* marks = attention.Pointer;
        Attention ignored;
        for (nint i = 0; i < count; i++)
        {
            // Choosing the address spares a branch. Storing only what changes leaves alone the cache lines that other workers read.
            long offset = marks + reader.Targets[i] - &ignored;
            *(&ignored + (offset & -((reader.Labels[i] != label ? 1L : 0L) & (marks[reader.Targets[i]] != Attention.Active ? 1L : 0L)))) = Attention.Active;
        }
    }

    public static int Collect(NativeArray<Attention> attention, Attention least, long begin, long end, uint* vertices)
    {
        int count = 0;
        for (long first = begin; first < end; first += Vector128<byte>.Count)
        {
            uint due = Vector128.GreaterThanOrEqual(Vector128.Load((byte*)attention.Pointer + first), Vector128.Create((byte)least)).ExtractMostSignificantBits();
            for (due &= (1u << (int)Math.Min(end - first, Vector128<byte>.Count)) - 1; due != 0; due &= due - 1)
                vertices[count++] = (uint)(first + BitOperations.TrailingZeroCount(due));
        }
        return count;
    }
}

/// <summary>Ranges of consecutive vertices in a scattered order.</summary>
internal readonly struct RangeOrder
{
    private readonly long _stride, _offset, _grain;

    public RangeOrder(long vertices, int grain, ulong seed)
    {
        (Count, _offset, _grain) = ((vertices + grain - 1) / grain, (long)(seed >> 33), grain);
        for (_stride = (long)(Count * 0.618) + 1; BigInteger.GreatestCommonDivisor(_stride, Count) > 1;)
            _stride++;
    }

    public long Count { get; }

    public long StartOf(long index) => (index * _stride + _offset) % Count * _grain;
}
