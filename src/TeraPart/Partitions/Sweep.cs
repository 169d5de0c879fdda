using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>Handles some vertices that lie close together, and returns a figure to sum.</summary>
internal delegate long SweepBody(int worker, Span<uint> vertices, ref Rng rng);

/// <summary>The same for a body that leaves nothing to chance.</summary>
internal delegate long ScanBody(int worker, Span<uint> vertices);

/// <summary>
/// Visits the vertices that need at least so much attention, in parallel. Ranges of consecutive vertices are taken in a
/// scattered order, and a body that wants a random order shuffles within its range, which stays in the cache.
/// </summary>
internal readonly record struct Sweep(RunContext Run, Graph Graph, NativeArray<Attention> Marks, Attention Least)
{
    /// <summary>How far the disk works in front of the workers.</summary>
    private const int RangesAhead = 32;

    /// <summary>On a large graph a worker takes several ranges at a time, to keep the team's counters cool.</summary>
    private const int PiecesPerWorker = 256, MostRangesPerPiece = 64;

    public Sweep(RunContext run, Partition partition, Attention least)
        : this(run, partition.Graph, partition.Attention, least)
    {
    }

    public int RangeSize => Graph.RangeSize(Run.Thresholds);

    public RangeOrder RangesFor(ulong seed) => new(new VertexRange(0, Graph.VertexCount), RangeSize, seed);

    public long Scan(ScanBody body) => Visit(0, (int worker, Span<uint> vertices, ref Rng _) => body(worker, vertices));

    /// <summary>Visits one of so many batches, which together make the whole sweep.</summary>
    public long Visit(ulong seed, SweepBody body, int batch = 0, int batches = 1)
    {
        var self = this;
        var order = RangesFor(seed);
        long skipped = order.Count * batch / batches;
        long ranges = order.Count * (batch + 1) / batches - skipped;
        long rangesPerPiece = Math.Clamp(ranges / (Run.Team.Size * PiecesPerWorker), 1, MostRangesPerPiece);
        long ahead = RangesAhead + Run.Team.Size * rangesPerPiece;
        return Run.Team.Sum(ranges, rangesPerPiece, (worker, first, last) =>
        {
            var scratch = Buffer<uint>.Over(stackalloc uint[Graph.MostRangeVertices]);
            long sum = 0;
            for (long index = first; index < last; index++)
            {
                if (self.Graph.Pages != null && index + ahead < ranges)
                    self.ReadAhead(order[skipped + index + ahead], scratch);
                var range = order[skipped + index];
                var vertices = self.DueIn(range, scratch);
                var rng = new Rng(seed, range.First);
                if (!vertices.IsEmpty)
                    sum += body(worker, vertices, ref rng);
            }
            return sum;
        });
    }

    /// <summary>Lists the range's vertices that are to be visited in <paramref name="scratch"/>.</summary>
    public Span<uint> DueIn(VertexRange range, Buffer<uint> scratch) =>
        scratch.Slice(0, AttentionKernels.Collect(Marks, Least, range, scratch));

    private void ReadAhead(VertexRange range, Buffer<uint> scratch)
    {
        if (!DueIn(range, scratch).IsEmpty)
            Graph.Pages!.ReadAhead(range.First);
    }
}
