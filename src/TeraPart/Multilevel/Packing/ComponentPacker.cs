using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Packing;

/// <summary>
/// Keeps whole the components of a graph that fit into a block. Bisection and refinement see only the cut, and cannot
/// solve the packing problem that would spare it.
/// </summary>
internal sealed class ComponentPacker : IDisposable
{
    /// <summary>On a graph with more arcs, finding the components must promise this share of its weight.</summary>
    private const long FewArcs = 1 << 24;
    private const double WorthwhileShare = 0.001;

    /// <summary>A fresh run that is not quick is worth it if the small components hold this share of the cut.</summary>
    private const double WorthAFreshRun = 0.005;

    /// <summary>Whole components are preferred, unless the crumbs of room that they leave raise the cut more.</summary>
    private const double MostCutGrowth = 1.5;

    /// <summary>What each step takes for each vertex.</summary>
    private const long BytesToFind = 9, BytesToMend = 6, BytesToSolveAfresh = 56;

    private const long BytesPerComponent = 48;

    private readonly RunContext _run;
    private readonly Problem _problem;
    private readonly Graph _graph;
    private readonly SetAside _setAside;
    private readonly Pieces _components;
    private readonly BlockCensus[] _censuses;

    /// <summary>For each component, whether it fits into a block and is neither pinned nor set aside.</summary>
    private readonly NativeArray<bool> _isSmall;

    private ComponentPacker(RunContext run, Problem problem, Pieces components)
    {
        (_run, _problem, _graph) = (run, problem, problem.Graph);
        _setAside = new SetAside(problem);
        _components = components;
        _censuses = [.. problem.Constraints.Select((_, index) => _components.Census(run, _graph.WeightsOf(index)))];
        _isSmall = run.Memory.Allocate<bool>(_components.Count);
        run.Team.ForEach(_components.Count, component =>
            _isSmall[component] = Fits(component) && !_setAside.Contains(_components.FirstVertexOf(component)));
        run.Team.ForEach(problem.Pins?.Length ?? 0, vertex =>
        {
            if (problem.IsPinned(vertex))
                _isSmall[_components.Labels[vertex]] = false;
        });
    }

    private Constraint First => _problem.Constraints[0];

    /// <summary>Judged from the coarsest level, where it costs nothing.</summary>
    public static bool MayPay(RunContext run, Problem problem, Graph coarsest)
    {
        if (problem.IsContiguous)
            return false;
        using var components = new Pieces(run, coarsest, blocks: null);
        using var census = components.Census(run, coarsest.VertexWeights);

        // A lone coarse vertex may stand for several components.
        bool IsSmall(long component) =>
            census.Sizes[component] == 1 || census.Weights[component] <= problem.Constraints[0].LargestLimit;
        long weight = 0;
        bool hasAny = false;
        for (long component = 0; component < components.Count; component++)
        {
            hasAny |= IsSmall(component);
            weight += IsSmall(component) ? census.Weights[component] : 0;
        }
        return hasAny && (problem.Graph.ArcCount <= FewArcs || weight >= WorthwhileShare * coarsest.TotalWeight);
    }

    /// <summary>Takes over the blocks.</summary>
    /// <param name="solve">Partitions a graph afresh. Null if the blocks must stay recognisable.</param>
    public static NativeArray<uint> Improve(
        RunContext run, Problem problem, NativeArray<uint> blocks, Func<Problem, NativeArray<uint>>? solve)
    {
        var graph = problem.Graph;
        bool Affords(long bytesPerVertex, long besides = 0) =>
            run.Budget.AffordableBytes(besides) >= bytesPerVertex * graph.VertexCount;

        using var components = Affords(BytesToFind) ? new Pieces(run, graph, blocks: null) : null;
        long forComponents = (components?.Count ?? 0) * BytesPerComponent * graph.ConstraintCount;
        if (components == null || !Affords(BytesToMend, forComponents))
        {
            run.Note("memory is too short to pack the small components, so some of them may be cut");
            return blocks;
        }
        using var packer = new ComponentPacker(run, problem, components);
        long forFreshRun = BytesToSolveAfresh * graph.ConstraintCount;
        return packer.Improve(blocks, Affords(forFreshRun, forComponents + run.Budget.MergeReserve) ? solve : null);
    }

    private NativeArray<uint> Improve(NativeArray<uint> blocks, Func<Problem, NativeArray<uint>>? solve)
    {
        if (Mend(blocks) == 0 || solve == null)
            return blocks;
        using var best = new BestPartition(_run, _problem);
        best.Offer(blocks);
        long loss = CutWithinSmall(blocks);
        bool isWorthwhile = loss >= WorthAFreshRun * best.Cut || _graph.ArcCount <= _run.Thresholds.QuickArcs / 16;
        if (!isWorthwhile || PackedFirst(solve) is not { } fresh)
            return best.Take();

        Mend(fresh);
        best.Offer(fresh, allowance: CutWithinSmall(fresh) < loss ? MostCutGrowth : 1);
        return best.Take();
    }

    /// <summary>In place, unless that is worse. Returns how many small components are still torn.</summary>
    private long Mend(NativeArray<uint> blocks)
    {
        using (var torn = Torn(blocks))
        using (var items = Repacked(blocks, torn.All))
        {
            if (items == null)
                return torn.Count;
            Apply(items, blocks);
        }
        using var left = Torn(blocks);
        return left.Count;
    }

    private long WeightOf(uint component) => _censuses[0].Weights[component];

    private bool Fits(uint component)
    {
        for (int index = 0; index < _censuses.Length; index++)
        {
            if (_censuses[index].Weights[component] > _problem.Constraints[index].LargestLimit)
                return false;
        }
        return true;
    }

    /// <summary>The small components that lie in several blocks, lightest first.</summary>
    private NativeList<uint> Torn(NativeArray<uint> blocks)
    {
        using var isTorn = _run.Memory.Allocate<bool>(_components.Count);
        _run.Team.ForEach(blocks.Length, vertex =>
        {
            uint component = _components.Labels[vertex];
            if (_isSmall[component] && blocks[vertex] != blocks[_components.FirstVertexOf(component)])
                isTorn[component] = true;
        });
        var torn = new NativeList<uint>(_run.Memory);
        for (uint component = 0; component < _components.Count; component++)
        {
            if (isTorn[component])
                torn.Add(component);
        }
        torn.AsSpan().Sort((first, second) => (WeightOf(first), first).CompareTo((WeightOf(second), second)));
        return torn;
    }

    private long CutWithinSmall(NativeArray<uint> blocks)
    {
        using var readers = _run.PerWorker(() => new NeighborReader(_graph, _run.Memory));
        long arcWeight = _run.Team.Sum(_graph.VertexCount, _graph.RangeSize(_run), (worker, begin, end) =>
        {
            long sum = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (_isSmall[_components.Labels[vertex]])
                    sum += PartitionQuality.CutAt(readers[worker], _graph, blocks, vertex);
            }
            return sum;
        });
        return arcWeight / 2;
    }

    /// <summary>
    /// Packs the small components anew, around the large ones as they lie. If not all find room, the heavier half of
    /// the torn ones stays as it is. Null if none can be mended.
    /// </summary>
    private NativeList<PackingItem>? Repacked(NativeArray<uint> blocks, Buffer<uint> torn)
    {
        if (torn.IsEmpty)
            return null;
        using var moves = _run.CopyOf(_isSmall);
        var filled = First.WithFiller(_setAside.Weight(_run.Team));
        var allowance = _problem.NewAllowance();
        for (long mended = torn.Length; mended > 0 && !allowance.IsSpent; mended /= 2)
        {
            allowance.Spend(Allowance.VisitCost * _graph.VertexCount);
            for (long index = mended; index < torn.Length; index++)
                moves[torn[index]] = false;
            long StayingWeightOf(uint vertex) =>
                moves[_components.Labels[vertex]] || _setAside.Contains(vertex) ? 0 : _graph.Weight(vertex);
            using var staying = BlockCensus.Of(_run, StayingWeightOf, blocks, _problem.Blocks);
            Bounds[] bins = [.. Enumerable.Range(0, _problem.Blocks).Select(Left)];
            Bounds Left(int block) => filled.BoundsOf(block).After(staying.Weights[block]);

            var items = ItemsOf(component => moves[component], blocks);
            using var packer = new BinPacker(_run.Memory, items.All, bins);
            if (packer.TryPack(allowance))
                return items;
            items.Dispose();
        }
        return null;
    }

    /// <summary>
    /// Packs the components that are too heavy to fit just anywhere, and partitions the rest into the room that they
    /// leave. Null if the rest has too few vertices for that.
    /// </summary>
    private NativeArray<uint>? PackedFirst(Func<Problem, NativeArray<uint>> solve)
    {
        using var items = ItemsOf(component => _isSmall[component] && WeightOf(component) > First.AlwaysFits, null);
        Bounds[] bins = [.. Enumerable.Range(0, _problem.Blocks).Select(block => First.BoundsOf(block))];
        using (var packer = new BinPacker(_run.Memory, items.All, bins))
            packer.PackWhatFits();

        long[][] held = [.. _censuses.Select(_ => new long[_problem.Blocks])];
        long freeVertices = _graph.VertexCount;
        foreach (var item in items.AsSpan())
        {
            if (item.Bin == Graph.None)
                continue;
            freeVertices -= _censuses[0].Sizes[item.Id];
            for (int index = 0; index < held.Length; index++)
                held[index][item.Bin] += _censuses[index].Weights[item.Id];
        }
        Bounds Left(int constraint, int block) =>
            _problem.Constraints[constraint].BoundsOf(block).After(held[constraint][block]);
        long freeWeight = _graph.TotalWeight - held[0].Sum();
        var takers = Subproblem.Takers(_problem.Blocks, block => Left(0, block), freeWeight, freeVertices);
        if (freeVertices == _graph.VertexCount || freeVertices == 0)
            return null;

        var blocks = _run.Memory.Allocate<uint>(_graph.VertexCount);
        _run.Team.Fill(blocks, Graph.None);
        Assign(items, blocks);
        new Subproblem(vertex => blocks[vertex] == Graph.None, takers, Left).Solve(_run, _problem, solve, blocks);
        return Finisher.Balance(_run, _problem, blocks);
    }

    private NativeList<PackingItem> ItemsOf(Func<uint, bool> isItem, NativeArray<uint>? homes)
    {
        var items = new NativeList<PackingItem>(_run.Memory);
        for (uint component = 0; component < _components.Count && items.Count < int.MaxValue; component++)
        {
            if (!isItem(component))
                continue;
            uint home = homes?[_components.FirstVertexOf(component)] ?? 0;
            items.Add(new PackingItem(WeightOf(component), component, home));
        }
        return items;
    }

    /// <summary>The vertices of no item stay as they are.</summary>
    private void Assign(NativeList<PackingItem> items, NativeArray<uint> blocks)
    {
        using var bins = _run.Memory.Allocate<uint>(_components.Count);
        _run.Team.Fill(bins, Graph.None);
        _run.Team.ForEach(items.Count, index => bins[items[index].Id] = items[index].Bin);
        _run.Team.ForEach(blocks.Length, vertex =>
        {
            uint bin = bins[_components.Labels[vertex]];
            blocks[vertex] = bin == Graph.None ? blocks[vertex] : bin;
        });
    }

    /// <summary>Moves the items, and lets the isolated vertices fill what room there is then.</summary>
    private void Apply(NativeList<PackingItem> items, NativeArray<uint> blocks)
    {
        var partition = _problem.Start(_run, blocks);
        using var before = new Checkpoint(_run, partition, PartitionQuality.CutOf(_run, _graph, blocks));
        Assign(items, blocks);
        partition.Recount(_run);
        _setAside.Withdraw(_run, partition);
        Finisher.KeepPromises(_run, partition, _problem, _setAside, () => Finisher.Drain(_run, partition));
        before.KeepBetter(PartitionQuality.CutOf(_run, _graph, blocks));
        partition.TakeBlocks();
    }

    public void Dispose()
    {
        _isSmall.Dispose();
        Array.ForEach(_censuses, census => census.Dispose());
    }
}
