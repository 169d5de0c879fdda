using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Pins;

/// <summary>
/// The first partition of a coarse graph with pinned vertices. Bisection cannot make it, since it would have to know
/// which of the pinned blocks belong side by side. So all blocks grow from their pins at once, until they have their
/// share. What they leave is partitioned freely among the blocks with room.
/// </summary>
internal sealed class PinGrower : IWisher, IOrderedRegistrar, IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly InFixedOrder _order;
    private PerWorker<Rater> _raters;
    private bool _mayOverload;
    private long _joined;

    private PinGrower(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        var graph = problem.Graph;
        _run = run;
        _order = new InFixedOrder(run, graph);
        _partition = new Partition(run, graph, blocks, problem.Blocks);
        _raters = RatersOver(problem.Pins!);

        Bounds[] TargetsOf(Constraint constraint) =>
            [.. _partition.Loads.Blocks.Select(block => new Bounds(0, constraint.Target(block)))];
        _partition.Limits.Set(problem.Constraints.Select(TargetsOf));
        run.Team.ForEach(graph.VertexCount, vertex =>
        {
            blocks[vertex] = problem.Pins![vertex];
            if (problem.IsPinned(vertex))
                _partition.Limits.Add(vertex, blocks[vertex]);
        });
    }

    /// <summary>Gives every vertex a block.</summary>
    /// <param name="closesGaps">Whether blocks without pins get only what no other block can reach.</param>
    public static void Grow(
        RunContext run,
        Problem problem,
        NativeArray<uint> blocks,
        Func<Problem, NativeArray<uint>> solve,
        ulong seed,
        bool closesGaps = false)
    {
        run.Clock.Enter(Phase.Bisection);
        using var grower = new PinGrower(run, problem, blocks);
        var rng = new Rng(seed);
        var loads = grower._partition.Loads;
        bool areAllPinned = loads.Blocks.All(block => loads.Weight(block) > 0);

        // Ties among free vertices would drown those to the pins, so the first round sees only the pins.
        grower.WakeAll();
        grower.RunRound(rng.Next());
        grower._raters.Dispose();
        grower._raters = grower.RatersOver(blocks);
        grower.Spread(ref rng);

        // A gap between full blocks is better left to the balancer than given to a block that is far away.
        if (areAllPinned || closesGaps)
        {
            grower._mayOverload = true;
            grower.Spread(ref rng);
        }
        grower.ShareOutTheRest(problem, solve);
    }

    public void Visit(int worker, Span<uint> vertices, ref Rng rng, ref WishBox wishes)
    {
        var rater = _raters[worker];
        foreach (uint vertex in vertices)
        {
            _partition.Attention[vertex] = Attention.Interior;
            if (_partition.Blocks[vertex] == Graph.None && StrongestTie(rater, vertex) is { } block)
                wishes.Add(new Wish(vertex, block, 0));
        }
    }

    public int GrantInOrder(Span<Wish> wishes)
    {
        int granted = 0;
        foreach (var wish in wishes)
        {
            if (!Admits(wish.Vertex, wish.Target))
            {
                _partition.Attention[wish.Vertex] = Attention.Active;
                continue;
            }
            _partition.Limits.Add(wish.Vertex, wish.Target);
            _partition.Blocks[wish.Vertex] = wish.Target;
            wishes[granted++] = wish;
        }
        _joined += granted;
        return granted;
    }

    public void FollowUp(int worker, Span<uint> moved)
    {
        foreach (uint vertex in moved)
            _partition.WakeAround(_raters[worker].Reader, vertex);
    }

    private PerWorker<Rater> RatersOver(NativeArray<uint> labels) =>
        Rater.ByBlock(_run, _partition.Graph, labels, _partition.BlockCount);

    private void WakeAll() => _run.Team.Fill(_partition.Attention, Attention.Active);

    private void Spread(ref Rng rng)
    {
        WakeAll();
        bool hasGrown = true;
        while (hasGrown)
            hasGrown = RunRound(rng.Next());
    }

    private bool RunRound(ulong seed)
    {
        _joined = 0;
        _order.RunWith(new Sweep(_run, _partition, Attention.Active), seed, this, this);
        return _joined > 0;
    }

    private bool Admits(uint vertex, uint block) => _mayOverload || _partition.Limits.Admits(vertex, block);

    private uint? StrongestTie(Rater rater, uint vertex)
    {
        rater.RateLabelled(vertex);
        var ties = rater.Map;
        (uint? Block, long Rating) best = (null, -1);
        for (int position = 0; position < ties.Count; position++)
        {
            var (block, rating) = (ties.LabelAt(position), ties.RatingAt(position));
            if (rating > best.Rating && Admits(vertex, block))
                best = (block, rating);
        }
        return best.Block;
    }

    private void ShareOutTheRest(Problem problem, Func<Problem, NativeArray<uint>> solve)
    {
        var (blocks, loads) = (_partition.Blocks, _partition.Loads);
        long vertices = _run.Team.Count(blocks, Graph.None);
        if (vertices == 0)
            return;

        Bounds Left(int constraint, int block) =>
            problem.Constraints[constraint].BoundsOf(block).After(_partition.LoadsOf(constraint).Weight((uint)block));
        long weight = _partition.Graph.TotalWeight - loads.TotalWeight();
        var takers = Subproblem.Takers(problem.Blocks, block => Left(0, block), weight, vertices);
        new Subproblem(vertex => blocks[vertex] == Graph.None, takers, Left).Solve(_run, problem, solve, blocks);
    }

    public void Dispose()
    {
        _raters.Dispose();
        _order.Dispose();
        _partition.TakeBlocks();
    }
}
