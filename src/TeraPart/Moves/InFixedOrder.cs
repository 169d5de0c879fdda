using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Moves;

/// <summary>
/// The outcome does not depend on the threads. A window of ranges is visited in a few steps. In each, a scattered share
/// of the vertices makes wishes from a state that stands still, and they are then decided in order.
/// </summary>
internal sealed class InFixedOrder : MoveOrder
{
    private const int Steps = 8;

    /// <summary>A window holds this share of the ranges, within bounds, so that few neighbours wish at once.</summary>
    private const int WindowsPerSweep = 64, FewestSlots = 256, MostSlots = 2048;

    /// <summary>Handing out fewer vertices than this costs more than visiting them.</summary>
    private const int VerticesPerPiece = 64;

    private readonly RunContext _run;
    private readonly int _rangeSize;

    // Each range of the window has a slot in these.
    private readonly NativeArray<uint> _vertices;
    private readonly NativeArray<Wish> _wishes;
    private readonly (int Vertices, int Wishes)[] _counts;

    public InFixedOrder(RunContext run, Graph graph)
    {
        _run = run;
        _rangeSize = graph.RangeSize(run.Thresholds);
        long ranges = (graph.VertexCount + (long)_rangeSize - 1) / _rangeSize;
        long slots = Math.Min(ranges, Math.Clamp(ranges / WindowsPerSweep, FewestSlots, MostSlots));
        _counts = new (int, int)[slots];
        _vertices = run.Memory.Allocate<uint>(slots * _rangeSize);
        _wishes = run.Memory.Allocate<Wish>(_vertices.Length / Steps);
    }

    public override bool AllowsRaces => false;

    public override void Run(Sweep sweep, ulong seed, IWisher wisher, IRegistrar registrar) =>
        RunWith(sweep, seed, wisher, registrar);

    public void RunWith(Sweep sweep, ulong seed, IWisher wisher, IOrderedRegistrar registrar)
    {
        var order = sweep.RangesFor(seed);
        for (long first = 0; first < order.Count; first += _counts.Length)
        {
            long slots = Math.Min(_counts.Length, order.Count - first);
            long due = FillWindow(sweep, order, first, slots, seed, wisher);
            if (due == 0)
                continue;
            long grain = Math.Clamp(slots * Steps * VerticesPerPiece / (due + 1), 1, slots);
            for (int step = 0; step < Steps; step++)
            {
                MakeWishes(step, slots, grain, Rng.Hash(seed, (ulong)(first * Steps + step)), wisher);
                Grant(slots, registrar);
            }
        }
        wisher.EndBatch();
    }

    /// <summary>A region shares nothing, so one worker can grant its wishes at once.</summary>
    public override void RunRegions(Sweep sweep, ulong seed, IRegionalWisher wisher, IRegistrar registrar, bool isFirst)
    {
        // Wide enough for the bands of a mesh, which grow as n to the 2/3.
        uint vertexCount = sweep.Graph.VertexCount;
        long regionSize = (long)(4 * Math.Pow(vertexCount, 2 / 3.0) / _rangeSize + 1) * _rangeSize;
        var everyVertex = sweep with { Marks = null };
        var marks = wisher.Mark();
        _run.Team.For(vertexCount, regionSize, (worker, begin, end) =>
        {
            var region = new VertexRange((uint)begin, (uint)(end - begin));
            var ranges = new RangeOrder(region, _rangeSize, seed);
            var scratch = Buffer<uint>.Over(stackalloc uint[Graph.MostRangeVertices]);
            var wishes = new WishBox(registrar, worker);
            var rng = new Rng(seed, begin);
            // A region in which most vertices cannot choose is given up.
            long lead = _rangeSize;
            for (long index = 0; index < ranges.Count && lead > 0; index++)
            {
                var vertices = everyVertex.DueIn(ranges[index], scratch);
                rng.ShuffleLocally(vertices);
                wisher.Arrange(vertices);
                if (!isFirst)
                    vertices = ServedBefore(vertices, marks);
                int served = wisher.VisitWithin(region, worker, vertices, ref rng, ref wishes);
                lead += served - (vertices.Length - served);
            }
        });
    }

    private static Span<uint> ServedBefore(Span<uint> vertices, NativeArray<Attention> marks)
    {
        int count = 0;
        foreach (uint vertex in vertices)
        {
            if (marks[vertex] != Attention.Active)
                vertices[count++] = vertex;
        }
        return vertices[..count];
    }

    /// <summary>Returns how many vertices are due.</summary>
    private long FillWindow(Sweep sweep, RangeOrder order, long first, long slots, ulong seed, IWisher wisher) =>
        _run.Team.Sum(slots, grain: 4, (_, begin, end) =>
        {
            long due = 0;
            for (long slot = begin; slot < end; slot++)
            {
                var range = order[first + slot];
                var vertices = sweep.DueIn(range, VerticesOf(slot));
                if (wisher.VisitsAtRandom)
                    new Rng(seed, range.First).Shuffle(vertices);
                wisher.Arrange(vertices);
                _counts[slot].Vertices = vertices.Length;
                due += vertices.Length;
            }
            return due;
        });

    private void MakeWishes(int step, long slots, long grain, ulong seed, IWisher wisher) =>
        _run.Team.For(slots, grain, (worker, begin, end) =>
        {
            for (long slot = begin; slot < end; slot++)
            {
                int first = _counts[slot].Vertices * step / Steps;
                int count = _counts[slot].Vertices * (step + 1) / Steps - first;
                var wishes = new WishBox(WishesOf(slot, count));
                var rng = new Rng(seed, slot);
                if (count > 0)
                    wisher.Visit(worker, VerticesOf(slot).Slice(first, count), ref rng, ref wishes);
                _counts[slot].Wishes = wishes.Count;
            }
        });

    private void Grant(long slots, IOrderedRegistrar registrar)
    {
        long granted = 0;
        for (long slot = 0; slot < slots; slot++)
        {
            _counts[slot].Wishes = registrar.GrantInOrder(WishesOf(slot, _counts[slot].Wishes));
            granted += _counts[slot].Wishes;
        }
        if (granted == 0)
            return;
        _run.Team.For(slots, Math.Clamp(slots * VerticesPerPiece / (granted + 1), 1, slots), (worker, begin, end) =>
        {
            for (long slot = begin; slot < end; slot++)
                registrar.FollowUp(worker, WishesOf(slot, _counts[slot].Wishes));
        });
    }

    private Buffer<uint> VerticesOf(long slot) => _vertices.All.Part(slot * _rangeSize, _rangeSize);

    private Span<Wish> WishesOf(long slot, int count) => _wishes.Slice(slot * (_rangeSize / Steps), count);

    public override void Dispose()
    {
        _vertices.Dispose();
        _wishes.Dispose();
        base.Dispose();
    }
}
