using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Pulp;

/// <summary>
/// XtraPuLP: label propagation on the input alone, in phases that pull vertices into light blocks and phases that only
/// lower the cut. An iteration reads block sizes through <see cref="PulpLoads"/> and ends in <see cref="Synchronize"/>.
/// </summary>
internal sealed class PulpPartitioner : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly PulpOptions _options;
    private readonly PerWorker<Rater> _raters;
    private readonly PulpLoads[] _loads;
    private readonly PulpLoads _cuts;
    private Stage _stage;
    private Rng _rng;
    private bool _isBalancing;

    private PulpPartitioner(RunContext run, Problem problem, PulpOptions options, ulong seed)
    {
        (_run, _options, _rng) = (run, options, new Rng(seed));
        _partition = problem.Start(run, PulpSeeding.Grow(run, problem, _rng.Next()));
        _raters = Rater.ByBlock(run, problem.Graph, _partition.Blocks, problem.Blocks);
        _loads = [.. Enumerable.Range(0, _partition.ConstraintCount).Select(index => new PulpLoads(_partition.LoadsOf(index)))];
        _cuts = new PulpLoads(new BlockLoads(run.Memory, problem.Blocks));
    }

    private enum Stage
    {
        /// <summary>The first weight alone.</summary>
        Vertices,

        /// <summary>Also the degree sum, and then each block's cut.</summary>
        EdgesAndCuts,

        /// <summary>Any number of weights at once.</summary>
        Weights,
    }

    public static NativeArray<uint> Partition(RunContext run, Problem problem, PartitionOptions options, ulong seed)
    {
        // The method treats its limits as goals, and can miss them by far.
        var partition = problem.Start(run, Propagate(run, problem, options, seed));
        void Balance() => LevelRefiner.Refine(run, partition, default, seed);
        Balance();
        Finisher.KeepPromises(run, partition, problem, default, Balance);
        return partition.TakeBlocks();
    }

    /// <summary>The method alone, on one rank or many. Its blocks may break their limits.</summary>
    public static NativeArray<uint> Propagate(RunContext run, Problem problem, PartitionOptions options, ulong seed)
    {
        run.Clock.Enter(Phase.Refinement);
        using var pulp = new PulpPartitioner(run, problem, options.Pulp, seed);
        bool hasWeights = problem.Constraints.Count > (problem.BalancesEdges ? 2 : 1);
        pulp.RunStage(hasWeights ? Stage.Weights : Stage.Vertices);
        if (options.Objective == Objective.MaxCut || (problem.BalancesEdges && !hasWeights))
            pulp.RunStage(Stage.EdgesAndCuts);
        return pulp._partition.TakeBlocks();
    }

    private void RunStage(Stage stage)
    {
        _stage = stage;
        int perCycle = _options.BalanceIterations + _options.RefinementIterations, total = _options.OuterIterations * perCycle;
        for (int iteration = 0; iteration < total; iteration++)
        {
            _isBalancing = iteration % perCycle < _options.BalanceIterations;
            Synchronize(_partition.Ranks.Count * double.Lerp(_options.Y, _options.X, (double)iteration / total));
            if (_isBalancing)
                UpdateBiases(isFirst: iteration % perCycle == 0);
            Sweep.Over(_run, _partition.Graph, _partition.Attention, Attention.Boundary, _rng.Next(), VisitAll);
        }
        _run.LogStep(() => $"after the stage of {stage}, limits are used up to {_loads.Max(loads => loads.Worst):F2} times");
    }

    /// <summary>The one place where ranks must exchange anything: their moved vertices, and their changes to the sizes.</summary>
    private void Synchronize(double multiplier)
    {
        _partition.Ranks.ShareBlocks(_partition);
        if (_stage == Stage.EdgesAndCuts)
        {
            long[] cuts = Communication.Measure(_run, _partition.Graph, _partition.Blocks, _partition.BlockCount).BlockCuts;
            _partition.Ranks.Sum(cuts);
            _cuts.Reset(cuts, (long)cuts.Average());
        }
        foreach (var loads in _loads.Append(_cuts))
        {
            loads.Synchronize(_partition.Ranks);
            loads.Multiplier = multiplier;
        }
    }

    private void UpdateBiases(bool isFirst)
    {
        foreach (var loads in _loads)
            loads.Bias = loads.Worst > 1 ? (isFirst ? 1 : loads.Bias) * loads.Worst : 1;
        _cuts.Bias = _loads.Length > 1 && _loads[^1].Worst > 1 ? 1 : (isFirst ? 1 : _cuts.Bias) * _cuts.Worst;
    }

    private long VisitAll(int worker, Span<uint> vertices, ref Rng rng)
    {
        var rater = _raters[worker];
        var ties = rater.Map;
        rng.ShuffleLocally(vertices);
        foreach (uint vertex in vertices)
        {
            rater.Rate(vertex);
            uint own = _partition.Blocks[vertex], best = own;
            double bestScore = Score(vertex, own, own, ties.RatingOf(own));
            long total = 0;
            for (int position = 0, equals = 1; position < ties.Count; total += ties.RatingAt(position++))
            {
                uint block = ties.LabelAt(position);
                double score = block == own ? 0 : Score(vertex, own, block, ties.RatingAt(position));
                if (score > 0 && score >= bestScore && (score > bestScore ? (equals = 1) > 0 : rng.Below(++equals) == 0) && HasRoom(vertex, block))
                    (best, bestScore) = (block, score);
            }
            if (ties.Count == 0 || (ties.Count == 1 && ties.LabelAt(0) == own))
                _partition.Attention[vertex] = Attention.Interior;
            if (best == own || _partition.Loads.Weight(own) <= _partition.Graph.Weight(vertex))
                continue;
            if (_stage == Stage.EdgesAndCuts)
            {
                _cuts.Current.Add(own, 2 * ties.RatingOf(own) - total);
                _cuts.Current.Add(best, total - 2 * ties.RatingOf(best));
            }
            _partition.Move(vertex, best);
            _partition.WakeAround(rater.Reader, vertex);
        }
        return 0;
    }

    /// <summary>The vertex's ties to a block, in a balancing phase times how much the block wants more.</summary>
    private double Score(uint vertex, uint own, uint block, long ties)
    {
        if (!_isBalancing)
            return ties;
        if (_stage == Stage.Vertices)
            return ties * Math.Max(0, _loads[0].Pull(block, _loads[0].Current.Limit(block)));
        if (_stage == Stage.EdgesAndCuts)
        {
            double Wish(PulpLoads loads) => loads.Bias * Math.Max(0, loads.Pull(block, loads.Ceiling(block)));
            return ties * ((_loads.Length > 1 ? Wish(_loads[^1]) : 0) + Wish(_cuts));
        }

        // Each weight pulls the vertex from a fuller block to an emptier one, as far as the vertex carries that weight.
        double pull = 0;
        foreach (var (index, loads) in _loads.Index())
        {
            double share = (double)_partition.Graph.WeightsOf(index)[vertex] / Math.Max(1, loads.Current.Limit(block));
            pull += (loads.Pull(block, loads.Ceiling(block)) - loads.Pull(own, loads.Ceiling(own))) * share * loads.Bias;
        }
        return ties * pull;
    }

    /// <summary>No move may raise the worst imbalance of a weight that the stage looks after.</summary>
    private bool HasRoom(uint vertex, uint block)
    {
        for (int index = 0; index < (_stage == Stage.Vertices ? 1 : _loads.Length); index++)
        {
            if (_partition.Graph.WeightsOf(index)[vertex] is > 0 and long weight && _loads[index].Estimate(block) + weight > _loads[index].Ceiling(block))
                return false;
        }
        return _isBalancing || _stage != Stage.EdgesAndCuts || _cuts.Estimate(block) <= _cuts.Ceiling(block);
    }

    public void Dispose()
    {
        _raters.Dispose();
        _cuts.Current.Dispose();
    }
}
