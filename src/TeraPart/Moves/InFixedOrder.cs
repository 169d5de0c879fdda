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
    private const int Steps = 4;

    /// <summary>Handing out fewer vertices than this costs more than visiting them.</summary>
    private const int VerticesPerPiece = 16;

    private readonly RunContext _run;
    private readonly int _rangeSize;
    private readonly SweepWindow _window;

    public InFixedOrder(RunContext run, Graph graph)
    {
        _run = run;
        _rangeSize = graph.RangeSize(run);
        _window = new SweepWindow(run, graph, Steps);
    }

    public override bool AllowsRaces => false;

    public override void Run(Sweep sweep, ulong seed, IWisher wisher, IRegistrar registrar) =>
        RunWith(sweep, seed, wisher, registrar);

    public void RunWith(Sweep sweep, ulong seed, IWisher wisher, IOrderedRegistrar registrar)
    {
        var order = sweep.RangesFor(seed);
        for (long first = 0; first < order.Count; first += _window.SlotCount)
        {
            _window.Fill(sweep, order, first, seed, wisher);
            if (_window.VertexCount == 0)
                continue;
            long granted = 0;
            for (int step = 0; step < Steps; step++)
            {
                MakeWishes(step, Rng.Hash(seed, (ulong)(first * Steps + step)), wisher);
                granted += Grant(registrar);
            }
            if (granted > 0)
                FollowUp(registrar, granted);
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

    private void MakeWishes(int step, ulong seed, IWisher wisher) =>
        _run.Team.For(_window.SlotCount, GrainFor(_window.VertexCount / Steps), (worker, begin, end) =>
        {
            for (long slot = begin; slot < end; slot++)
            {
                var vertices = _window.VerticesOf(slot, step);
                var wishes = new WishBox(_window.RoomForWishes(slot));
                var rng = new Rng(seed, slot);
                if (!vertices.IsEmpty)
                    wisher.Visit(worker, vertices, ref rng, ref wishes);
                _window.KeepWishes(slot, wishes.Count);
            }
        });

    /// <summary>Returns how many moves need a follow-up.</summary>
    private long Grant(IOrderedRegistrar registrar)
    {
        long granted = 0;
        for (long slot = 0; slot < _window.SlotCount; slot++)
        {
            var wishes = _window.WishesOf(slot);
            if (wishes.IsEmpty)
                continue;
            int count = registrar.GrantInOrder(wishes);
            _window.NoteMoves(slot, wishes[..count]);
            granted += count;
        }
        return granted;
    }

    private void FollowUp(IOrderedRegistrar registrar, long granted) =>
        _run.Team.For(_window.SlotCount, GrainFor(granted), (worker, begin, end) =>
        {
            for (long slot = begin; slot < end; slot++)
                registrar.FollowUp(worker, _window.MovedOf(slot));
        });

    /// <summary>In slots, when all slots together have so many vertices to visit.</summary>
    private long GrainFor(long visits) => Math.Max(1, _window.SlotCount * VerticesPerPiece / (visits + 1));

    public override void Dispose()
    {
        _window.Dispose();
        base.Dispose();
    }
}
