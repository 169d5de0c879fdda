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
/// Without marks it visits every vertex.
/// </summary>
internal readonly record struct Sweep(RunContext Run, Graph Graph, NativeArray<Attention>? Marks, Attention Least)
{
    /// <summary>How far the disk works in front of the workers.</summary>
    private const int RangesAhead = 32;

    /// <summary>On a large graph a worker takes several ranges at a time, to keep the team's counters cool.</summary>
    private const int PiecesPerWorker = 256, MostRangesPerPiece = 64;

    private const int DearVisitFactor = 8;

    public Sweep(RunContext run, Partition partition, Attention least)
        : this(run, partition.Graph, partition.Attention, least)
    {
    }

    public int RangeSize { get; private init; } = Graph.RangeSize(Run);

    public long RangeCount => ((long)Graph.VertexCount + RangeSize - 1) / RangeSize;

    /// <summary>For a body that spends far more on a vertex than a look at its arcs. It gets small pieces.</summary>
    public Sweep WithDearVisits() =>
        Graph.Pages != null ? this : this with { RangeSize = Math.Max(1, RangeSize / DearVisitFactor) };

    public RangeOrder RangesFor(ulong seed) => new(new VertexRange(0, Graph.VertexCount), RangeSize, seed);

    public long Scan(ScanBody body) => Visit(0, (int worker, Span<uint> vertices, ref Rng _) => body(worker, vertices));

    /// <summary>Visits one of so many batches, which together make the whole sweep.</summary>
    public long Visit(ulong seed, SweepBody body, int batch = 0, int batches = 1)
    {
        var self = this;
        var order = RangesFor(seed);
        long skipped = order.Count * batch / batches;
        long end = order.Count * (batch + 1) / batches;
        long rangesPerPiece = Math.Clamp((end - skipped) / (Run.Team.Size * PiecesPerWorker), 1, MostRangesPerPiece);
        long ahead = RangesAhead + Run.Team.Size * rangesPerPiece;
        return Run.Team.Sum(end - skipped, rangesPerPiece, (worker, first, last) =>
        {
            long sum = 0;
            for (long index = skipped + first; index < skipped + last; index++)
                sum += self.VisitRange(worker, order, index, index + ahead < end ? index + ahead : null, seed, body);
            return sum;
        });
    }

    /// <summary>Visits the ranges from the <paramref name="first"/> on, and returns that to go on from.</summary>
    public long VisitUntil(ulong seed, long first, Func<bool> shouldStop, SweepBody body)
    {
        var self = this;
        var order = RangesFor(seed);
        long ahead = RangesAhead + Run.Team.Size;
        // Pieces are handed out in order, and each one that is handed out runs.
        return first + Run.Team.Sum(order.Count - first, 1, (worker, offset, _) =>
        {
            long index = first + offset;
            self.VisitRange(worker, order, index, index + ahead < order.Count ? index + ahead : null, seed, body);
            if (shouldStop())
                self.Run.Team.EndLoop();
            return 1;
        });
    }

    /// <summary>Lists the range's vertices that are to be visited in <paramref name="scratch"/>.</summary>
    public Span<uint> DueIn(VertexRange range, Buffer<uint> scratch)
    {
        if (Marks != null)
            return scratch.Slice(0, AttentionKernels.Collect(Marks, Least, range, scratch));
        for (uint i = 0; i < range.Count; i++)
            scratch[i] = range.First + i;
        return scratch.Slice(0, range.Count);
    }

    private long VisitRange(int worker, in RangeOrder order, long index, long? readAhead, ulong seed, SweepBody body)
    {
        var scratch = Buffer<uint>.Over(stackalloc uint[RangeSize]);
        if (Graph.Pages != null && readAhead is { } later)
            ReadAhead(order[later], scratch);
        var range = order[index];
        var vertices = DueIn(range, scratch);
        var rng = new Rng(seed, range.First);
        return vertices.IsEmpty ? 0 : body(worker, vertices, ref rng);
    }

    private void ReadAhead(VertexRange range, Buffer<uint> scratch)
    {
        if (!DueIn(range, scratch).IsEmpty)
            Graph.Pages!.ReadAhead(range.First);
    }
}
