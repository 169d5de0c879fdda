using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Placement;

/// <summary>Makes <see cref="Homes"/> of an earlier partition, and settles what the caller has left open.</summary>
/// <param name="before">None for a new vertex. Its blocks may go beyond k.</param>
internal sealed class HomeFinder(RunContext run, Problem problem, NativeArray<uint> before)
{
    /// <summary>A new vertex joins its neighbours if it is within so many hops of an old one.</summary>
    private const int Hops = 2;

    /// <summary>
    /// If no more than this share is left by then, it is not worth coarsening for, and gets more hops.
    /// </summary>
    private const double FewVertices = 0.01;
    private const int HopsForFew = 12;

    /// <summary>By default, moving a hundredth of the size must save so many hundredths of the old cost.</summary>
    private const double UsualRate = 0.7;

    /// <summary>Where much of the graph is cut, the same rate would ask more than an edge of each move.</summary>
    private const double IrregularRate = 0.3;

    /// <summary>Under a limit, the first price makes all that may move worth this share of the old cost.</summary>
    private const double WorthOfLimit = 0.05;

    /// <summary>By default, this share of the size may move though nothing needs it.</summary>
    private const double FreeShare = 0.009;

    /// <summary>
    /// Beyond that, overload may cause so many times its size in moves, directly or through full blocks.
    /// </summary>
    private const double DirectMoves = 1.3, ChainedMoves = 8;

    /// <summary>
    /// On an irregular graph, making good places for the vertices without one may move this share of them.
    /// </summary>
    private const double MovesPerHomeless = 0.3;

    /// <summary>Filling the empty blocks may move so many times their shares.</summary>
    private const double MovesPerVacancy = 1.15;

    private readonly Graph _graph = problem.Graph;
    private readonly Ranks _ranks = problem.Ranks;

    public Homes Find(double? moveCost, decimal? maxMoved)
    {
        long totalSize = TotalSize();
        var blocks = run.NewShared<uint>(before.Length);
        run.Team.ForEach(blocks.Length, vertex => blocks[vertex] = FirstBlockOf(vertex));
        long lost = SumOverOwn(vertex => before[vertex] == Graph.None ? 0 : _graph.Sizes[vertex] - StakeOf(vertex));
        var stakes = _graph.Sizes.AreUnit && SumOverOwn(StakeOf) == totalSize
            ? VertexWeights.Unit
            : VertexWeights.From(run, _graph.VertexCount, _graph.Sizes.Capacity, StakeOf);
        PlaceNewVertices(blocks);

        // Even one old block, which cuts nothing, must give moves a price.
        var cuts = LevelCuts.Measure(run, problem, blocks);
        double cost = Math.Max(cuts.Cost, problem.Plan.Distances[0] * problem.Blocks);
        bool isIrregular = LevelShape.Of(_ranks).IsIrregular(cuts.Cut);
        var (forced, areAllPlaced, fit) = Survey(vertex => blocks[vertex], isIrregular);

        // Where all blocks are neighbours, the vertices without a home can make way at no cost.
        if (isIrregular && !stakes.AreUnit)
            forced = Survey(FirstBlockOf, isIrregular).Forced;
        double usualPrice = (isIrregular ? IrregularRate : UsualRate) * cost / Math.Max(1, totalSize);
        (double price, long? mostMoved) = moveCost == null && maxMoved == null
            ? (usualPrice, lost + (long)(Math.Min(1, FreeShare + forced) * totalSize))
            : (moveCost ?? 0, (long?)(maxMoved * totalSize));
        double priceOfLimit = mostMoved is { } most ? WorthOfLimit * cost / Math.Max(1, most - lost) : 0;
        return new Homes(blocks, stakes)
        {
            TotalSize = totalSize,
            Lost = lost,
            Cut = cuts.Cut,
            Price = price,
            FirstPrice = Math.Max(price, priceOfLimit),
            MostMoved = mostMoved,
            IsBinding = maxMoved != null,
            AreAllPlaced = areAllPlaced,
            MayStay = areAllPlaced && fit,
        };
    }

    private long TotalSize()
    {
        long own = Math.Min(_graph.Sizes.Sum(run.Team, _ranks.Own.Count), long.MaxValue / _ranks.Count);
        return _ranks.Sum(own) is < GraphTotals.MostWeight and var total
            ? total
            : throw new InvalidInputException("the vertex sizes add up to too much; scale them down");
    }

    private uint FirstBlockOf(uint vertex) => problem.IsPinned(vertex) ? problem.Pins![vertex]
        : before[vertex] < problem.Blocks ? before[vertex]
        : Graph.None;

    private long StakeOf(uint vertex) =>
        before[vertex] != Graph.None && FirstBlockOf(vertex) == before[vertex] ? _graph.Sizes[vertex] : 0;

    /// <summary>The share of the size that restoring the balance may move by default.</summary>
    private (double Forced, bool AreAllPlaced, bool Fit) Survey(Func<uint, uint> blockOf, bool isIrregular)
    {
        // Those without a block make one more.
        using var labels = run.NewShared<uint>(_ranks.Own.Count);
        run.Team.ForEach(labels.Length, vertex => labels[vertex] = Math.Min(blockOf(vertex), (uint)problem.Blocks));
        var (forced, areAllPlaced, fit) = (0.0, true, true);
        foreach (var (index, constraint) in problem.Constraints.Index())
        {
            using var census = new BlockCensus(run, _graph.WeightsOf(index), labels, problem.Blocks + 1L);
            _ranks.Sum(census.Weights.All.Span);
            _ranks.Sum(census.Sizes.All.Span);
            double homeless = census.Weights[problem.Blocks], overload = 0, deficit = 0, vacancy = 0;
            for (int block = 0; block < problem.Blocks; block++)
            {
                overload += Math.Max(0, census.Weights[block] - constraint.Limit(block));
                deficit += Math.Max(0, constraint.Floor(block) - census.Weights[block]);
                vacancy += census.Sizes[block] == 0 ? constraint.Target(block) : 0;
            }
            double needed = Math.Max(overload, deficit - homeless);
            double forEmpty = Math.Min(DirectMoves * needed, MovesPerVacancy * vacancy);
            double perRest = isIrregular && problem.Constraints.Count == 1 ? DirectMoves : ChainedMoves;
            double perHomeless = isIrregular ? MovesPerHomeless : 1;
            double forRest = perRest * Math.Max(0, needed - vacancy) + perHomeless * homeless;
            forced += (forEmpty + forRest) / Math.Max(1, constraint.Total);
            areAllPlaced &= !census.Sizes.Slice(0, problem.Blocks).Contains(0) && census.Sizes[problem.Blocks] == 0;
            fit &= overload == 0;
        }
        return (forced, areAllPlaced, fit);
    }

    private void PlaceNewVertices(NativeArray<uint> blocks)
    {
        long CountLeft() => SumOverOwn(vertex => blocks[vertex] == Graph.None ? 1 : 0);
        long left = CountLeft();
        for (int hop = 0; left > 0 && hop < (left > FewVertices * _ranks.VertexCount ? Hops : HopsForFew); hop++)
        {
            JoinNeighbors(blocks);
            (long leftBefore, left) = (left, CountLeft());
            if (left == leftBefore && left <= FewVertices * _ranks.VertexCount)
            {
                Scatter(blocks);
                return;
            }
        }
    }

    /// <summary>For small new components. Refinement gathers what this tears apart.</summary>
    private void Scatter(NativeArray<uint> blocks)
    {
        const int VerticesTogether = 16;
        run.Team.ForEach(_ranks.Own.Count, vertex =>
        {
            if (blocks[vertex] == Graph.None)
                blocks[vertex] = (uint)(Rng.Hash(0, vertex / VerticesTogether) % (uint)problem.Blocks);
        });
        _ranks.ToGhosts(blocks);
    }

    /// <summary>All choose at once, so the outcome does not depend on the threads.</summary>
    private void JoinNeighbors(NativeArray<uint> blocks)
    {
        using var settled = run.CopyOf(blocks);
        using var raters = Rater.ByBlock(run, _graph, settled, problem.Blocks);
        run.Team.For(_ranks.Own.Count, _graph.RangeSize(run), (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (settled[vertex] == Graph.None)
                    blocks[vertex] = StrongestTie(raters[worker], vertex);
            }
        });
        _ranks.ToGhosts(blocks);
    }

    private static uint StrongestTie(Rater rater, uint vertex)
    {
        rater.RateLabelled(vertex);
        (long Rating, ulong Lot, uint Block) best = (-1, 0, Graph.None);
        for (int position = 0; position < rater.Map.Count; position++)
        {
            uint block = rater.Map.LabelAt(position);
            var tie = (rater.Map.RatingAt(position), Rng.Hash(vertex, block), block);
            best = tie.CompareTo(best) > 0 ? tie : best;
        }
        return best.Block;
    }

    private long SumOverOwn(Func<uint, long> amountOf) =>
        _ranks.Sum(run.Team.Sum(_ranks.Own.Count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long sum = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                sum += amountOf(vertex);
            return sum;
        }));
}
