using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Exchanges;
using TeraPart.Multilevel.Initial;
using TeraPart.Multilevel.Pins;
using TeraPart.Multilevel.Placement;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>
/// Deep multilevel partitioning. The graph is coarsened to a size that does not depend on k. On the way back, blocks
/// are bisected as soon as a level has enough vertices for them, so bisection only ever sees small graphs. The same
/// steps serve one process and many ranks, where they make xTeraPart.
/// </summary>
internal sealed class DeepMultilevel
{
    private readonly RunContext _run;
    private readonly Problem _problem;
    private readonly Effort _effort;
    private readonly SetAside _setAside;
    private readonly Schedule _schedule;
    private readonly Hierarchy _hierarchy;
    private readonly Steering? _steering;
    private readonly int _givenDepth;
    private Rng _rng;

    /// <param name="givenDepth">If above 0, the parent has the blocks of only so many doublings.</param>
    public DeepMultilevel(RunContext run, Problem problem, Effort effort, ulong seed, int givenDepth = 0)
    {
        (_run, _problem, _effort, _givenDepth) = (run, problem, effort, givenDepth);
        _rng = new Rng(seed);
        _setAside = new SetAside(problem);
        _hierarchy = (problem.Ranks as ISpreadGraph)?.NewHierarchy(problem) ?? new LocalHierarchy(run, problem);

        long filler = _setAside.Weight(run.Team);
        Constraint[] constraints = [problem.Constraints[0].WithFiller(filler), .. problem.Constraints.Skip(1)];
        long weight = problem.Ranks.Totals.VertexWeight - filler;
        _schedule = new Schedule(problem with { Constraints = constraints }, weight, effort, run.Thresholds)
        {
            IsInputLoose = !problem.IsPlaced && Exchanger.Suits(run, problem, effort),
        };
        _steering = problem.Homes == null ? null : new Steering(run, problem.Homes);
    }

    /// <summary>Gets a look at the coarsest level.</summary>
    public Action<Graph>? Coarsened { get; init; }

    private SetAside SetAsideHere => _hierarchy.Depth == 0 ? _setAside : default;

    /// <summary>How often the blocks are doubled by the end of the current level.</summary>
    private int Doublings => _schedule.DepthFor(_hierarchy.Shape, _hierarchy.FinerShape);

    /// <summary>
    /// Once only. With <paramref name="parents"/> this is a V-cycle: it coarsens without crossing their cuts, and
    /// improves the first of them.
    /// </summary>
    public NativeArray<uint> Partition(params NativeArray<uint>[] parents)
    {
        Partition partition;
        using (var overlay = parents.Length == 0 && !_schedule.StartsWithAllBlocks ? null : new Overlay(_run, parents))
        {
            Coarsen(overlay);
            partition = Start(overlay?.First);
        }
        (partition, long? cut) = SplitAndRefine(partition, cut: null);
        while (_hierarchy.Depth > 0)
        {
            long? inheritedCut = _hierarchy.KeepsCut ? cut : null;
            _run.Clock.Enter(Phase.Refinement, _hierarchy.Depth - 1);
            (partition, cut) = SplitAndRefine(_hierarchy.Ascend(partition), inheritedCut);
        }
        Debug.Assert(partition.BlockCount == _problem.Blocks);

        // Exchanges would move much and mix the nodes of a machine, so there they are only a last resort.
        bool isStuck = _problem.IsPlaced && partition.Overload() > 0 && Exchanger.Suits(_run, _problem, _effort);
        if (_schedule.IsInputLoose || isStuck)
            Exchange(partition);
        Finisher.KeepPromises(_run, partition, _problem, _setAside, () => Refine(partition, splitFollows: false));
        return partition.TakeBlocks();
    }

    private ulong OwnSeed() => _problem.Ranks.OwnSeed(_rng.Next());

    private void Coarsen(Overlay? overlay)
    {
        bool isVCycle = overlay?.First != null && _givenDepth == 0;

        // What is a gain on a sample can be a loss on the graph, and a V-cycle has too little to win to afford that.
        // A sample could also fall apart, which connected blocks must not.
        bool needsAllEdges = isVCycle || _problem.IsContiguous || _effort.PairsAtRandom;
        bool mayStopForCopies = _problem.IsSpread || overlay == null;
        while (!_schedule.IsCoarseEnough(_hierarchy.Shape) && !(mayStopForCopies && _hierarchy.SuitsCopies(_effort)))
        {
            var fine = _hierarchy.Shape;
            _run.Clock.Enter(Phase.Clustering, _hierarchy.Depth);
            long limit = _schedule.ClusterLimit(fine);
            var labels = _effort.PairsAtRandom
                ? RandomMatcher.Match(_run, _hierarchy.Current.Graph, limit, SetAsideHere, OwnSeed())
                : _hierarchy.Cluster(limit, SetAsideHere, OwnSeed());
            var level = _hierarchy.Current;
            overlay?.Split(labels, level.Ranks, level.Pins, level.Homes?.Blocks);
            _run.LogStep(() => $"clusters of weight up to {limit}");

            _run.Clock.Enter(Phase.Contraction, _hierarchy.Depth);
            _hierarchy.Descend(labels, overlay, samplingSeed: needsAllEdges ? null : _rng.Next());
            if (_schedule.IsLast(fine, _hierarchy.Shape))
                break;
        }
        Coarsened?.Invoke(_hierarchy.Current.Graph);
    }

    /// <summary>From the <paramref name="given"/> blocks, or else from homes or pins, or else from one block.</summary>
    private Partition Start(NativeArray<uint>? given)
    {
        var level = _hierarchy.Current;
        bool isStage = _givenDepth > 0;
        bool hasAllBlocks = !isStage && (given != null || _schedule.StartsWithAllBlocks);
        bool mayCopy = !isStage && !_schedule.StaysOnTheInput && (level.IsSpread || _hierarchy.SuitsCopies(_effort));
        if (mayCopy && StartFromCopies(given, hasAllBlocks) is { } copied)
            return copied;
        if (given == null && level.Homes != null && !_schedule.StaysOnTheInput)
            return StartFromHomes(level);

        var blocks = _run.Memory.Allocate<uint>(level.Graph.VertexCount);
        if ((given ?? level.Homes?.Blocks) is { } first)
            _run.Team.Copy(first, blocks);
        else if (level.Pins != null)
            PinGrower.Grow(_run, level, blocks, SolveUnpinned, _rng.Next());

        int blockCount = hasAllBlocks ? _problem.Blocks : _schedule.Plan.CountAt(_givenDepth);
        var partition = level.StartUnbounded(_run, blocks, blockCount);
        SetAsideHere.Withdraw(_run, partition);
        partition.WakeAll(_run.Team);
        return partition;
    }

    private Partition? StartFromCopies(NativeArray<uint>? given, bool hasAllBlocks)
    {
        var level = _hierarchy.Current;
        int blockCount = hasAllBlocks ? _problem.Blocks : _schedule.Plan.CountAt(Doublings);
        var blocks = _hierarchy.SolveCopies(level.Interim(BoundsFor(blockCount)), given, _effort, OwnSeed());
        return blocks == null ? null : level.StartUnbounded(_run, blocks, blockCount);
    }

    private Partition StartFromHomes(Problem level)
    {
        NativeArray<uint> SolveAfresh(Problem part)
        {
            var loosened = part.Graph == level.Graph ? part.Interim(BoundsFor(part.Blocks)) : part;
            return new DeepMultilevel(_run, loosened, Effort.Of(Preset.Fast).ForRoughWork(), _rng.Next()).Partition();
        }
        void RefineStart(Partition start, Effort effort)
        {
            start.SetBounds(BoundsFor(start.BlockCount));
            RefineWith(effort, start, splitFollows: false, cut: null);
        }

        _run.Clock.Enter(Phase.Bisection, _hierarchy.Depth);
        var starts = new HomeStarts(_run, level, SolveAfresh, RefineStart, _rng.Next());
        return starts.Best(isInput: _hierarchy.Depth == 0, _effort.IsThorough);
    }

    private NativeArray<uint> SolveUnpinned(Problem part) =>
        new DeepMultilevel(_run, part, _effort.ForRoughWork(), _rng.Next()).Partition();

    /// <summary>Takes the cut if that is known, and returns it likewise.</summary>
    private (Partition Partition, long? Cut) SplitAndRefine(Partition partition, long? cut)
    {
        bool splits = Doublings > _schedule.Plan.DepthFor(partition.BlockCount);
        if (partition.BlockCount > 1)
            cut = Refine(partition, splits, cut);
        if (!splits)
            return (partition, cut);
        _run.Clock.Enter(Phase.Bisection, _hierarchy.Depth);
        var split = _hierarchy.Split(partition, _schedule.SplitGoalFor(_hierarchy.Shape, _rng.Next()), Doublings);
        _run.LogStep(() => $"{split.BlockCount} blocks");
        return (split, Refine(split, splitFollows: false));
    }

    /// <summary>Meets the true bounds, which the input level has not had so far.</summary>
    private void Exchange(Partition partition)
    {
        _schedule.IsInputLoose = false;
        partition.SetBounds(BoundsFor(partition.BlockCount));
        Exchanger.Run(_run, partition, _problem, _effort, keepsBlocksConnected: false, _rng.Next());
        if (partition.Overload() == 0 || !Exchanger.IsNearMiss(partition))
            Refine(partition, splitFollows: false);
    }

    private Bounds[][] BoundsFor(int blockCount)
    {
        var level = _hierarchy.Current;
        long HeaviestOf(int constraint) => level.Ranks.Max(level.Graph.HeaviestOf(_run.Team, constraint));
        return _schedule.BoundsFor(_hierarchy.Shape, blockCount, HeaviestOf);
    }

    /// <summary>
    /// Returns the cut. Under a tariff that is not tracked, and only tells that the boundary is marked.
    /// </summary>
    private long Refine(Partition partition, bool splitFollows, long? cut = null)
    {
        var (level, isInput) = (_hierarchy.Current, _hierarchy.Depth == 0);
        _run.Clock.Enter(Phase.Refinement, _hierarchy.Depth);
        partition.SetBounds(BoundsFor(partition.BlockCount));
        partition.Tariff = Tariff.For(level, partition.BlockCount, _problem.Homes?.FirstPrice ?? 0);
        if (_effort.CoarseRepair is { } repair && !isInput)
        {
            repair(_run, partition);
            cut = null;
        }
        if (_steering == null)
            return RefineWith(_effort, partition, splitFollows, cut);

        var usual = _effort.FromHomes(isInput).Diffusing(isThrifty: true);
        _steering.Refine(level, partition, isInput, isRepriced =>
            cut = RefineWith(isRepriced ? Effort.Repricing : usual, partition, splitFollows, cut));
        return cut!.Value;
    }

    private long RefineWith(Effort effort, Partition partition, bool splitFollows, long? cut)
    {
        using var level = new Level(_run, partition, _schedule.PlanFor(_hierarchy.Shape, splitFollows), OwnSeed(), cut);
        return level.RefineWith(RefinersFor(level, effort));
    }

    private IEnumerable<IRefiner> RefinersFor(Level level, Effort effort)
    {
        if (Patchwork.CanRefine(level))
            return effort.MeshRefiners;
        if (!_schedule.Hurries || !level.Shape.IsInput)
            return effort.Refiners;

        // Where most edges are cut, annealing is left with cold rounds, and each is a whole sweep that gains little.
        bool IsWorthwhile(IRefiner refiner) => refiner is not Anneal || !level.IsIrregular;
        return level.Plan.SplitFollows ? [new Balance()] : effort.Refiners.Where(IsWorthwhile);
    }
}
