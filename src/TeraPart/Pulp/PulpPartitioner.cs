using System.Runtime.CompilerServices;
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
/// lower the cut. An iteration starts with <see cref="Synchronize"/>, and reads sizes through <see cref="PulpLoads"/>.
/// </summary>
internal sealed class PulpPartitioner : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly PulpOptions _options;
    private readonly PerWorker<Rater> _raters;

    /// <summary>One for each constraint. If edges are balanced, the last is the degree sum.</summary>
    private readonly PulpLoads[] _loads;
    private readonly PulpLoads _cuts;
    private Stage _stage;
    private Rng _rng;
    private bool _isBalancing;

    private PulpPartitioner(RunContext run, Problem problem, PulpOptions options, ulong seed)
    {
        (_run, _options) = (run, options);
        _rng = new Rng(seed);
        var grown = PulpSeeding.Grow(run, problem, _rng.Next());
        // Every rank aims at the true limits, and not at a share of their room.
        _partition = problem.StartUnbounded(run, grown, problem.Blocks);
        _partition.Limits.Set(problem.Bounds());
        _raters = Rater.ByBlock(run, problem.Graph, _partition.Blocks, problem.Blocks);
        _loads = new PulpLoads[_partition.ConstraintCount];
        for (int index = 0; index < _loads.Length; index++)
            _loads[index] = new PulpLoads(_partition.LoadsOf(index));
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

    public static NativeArray<uint> Partition(RunContext run, Problem problem, Method method, ulong seed)
    {
        // The method treats its limits as goals, and can miss them by far.
        var partition = problem.Start(run, Propagate(run, problem, method, seed));
        void Balance() => Level.RefineLeast(run, partition, seed);
        Balance();
        Finisher.KeepPromises(run, partition, problem, default, Balance);
        return partition.TakeBlocks();
    }

    /// <summary>The method alone, on one rank or many. Its blocks may break their limits.</summary>
    private static NativeArray<uint> Propagate(RunContext run, Problem problem, Method method, ulong seed)
    {
        run.Clock.Enter(Phase.Refinement);
        using var pulp = new PulpPartitioner(run, problem, method.Pulp ?? new PulpOptions(), seed);
        bool hasWeights = problem.Constraints.Count > (problem.BalancesEdges ? 2 : 1);
        pulp.RunStage(hasWeights ? Stage.Weights : Stage.Vertices);
        if (problem.Goal.Objective == Objective.MaxCut || (problem.BalancesEdges && !hasWeights))
            pulp.RunStage(Stage.EdgesAndCuts);
        return pulp._partition.TakeBlocks();
    }

    private void RunStage(Stage stage)
    {
        _stage = stage;
        int perCycle = _options.BalanceIterations + _options.RefinementIterations;
        int iterations = _options.OuterIterations * perCycle;
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            int withinCycle = iteration % perCycle;
            double progress = (double)iteration / iterations;
            _isBalancing = withinCycle < _options.BalanceIterations;
            Synchronize(multiplier: _partition.Ranks.Count * double.Lerp(_options.Y, _options.X, progress));
            if (_isBalancing)
                UpdateBiases(startsCycle: withinCycle == 0);
            new Sweep(_run, _partition, Attention.Boundary).Visit(_rng.Next(), VisitAll);
        }
        _run.LogStep(() =>
            $"after the stage of {stage}, limits are used up to {_loads.Max(loads => loads.Worst):F2} times");
    }

    /// <summary>Only here do ranks exchange anything: their moved vertices, and their changes to the sizes.</summary>
    private void Synchronize(double multiplier)
    {
        _partition.Ranks.ShareBlocks(_partition);
        if (_stage == Stage.EdgesAndCuts)
            RecountCuts();
        foreach (var loads in _loads.Append(_cuts))
        {
            loads.Synchronize(_partition.Ranks);
            loads.Multiplier = multiplier;
        }
    }

    /// <summary>The average cut serves as each block's limit.</summary>
    private void RecountCuts()
    {
        long[] cuts = Communication.Measure(_run, _partition).BlockCuts;
        _cuts.Reset(cuts, limit: (long)cuts.Average());
    }

    private void UpdateBiases(bool startsCycle)
    {
        double Raised(PulpLoads loads) => (startsCycle ? 1 : loads.Bias) * loads.Worst;

        foreach (var loads in _loads)
            loads.Bias = loads.Worst > 1 ? Raised(loads) : 1;
        // The cuts gain weight only once the edges are balanced.
        bool edgesAreOverloaded = _loads.Length > 1 && _loads[^1].Worst > 1;
        _cuts.Bias = edgesAreOverloaded ? 1 : Raised(_cuts);
    }

    private long VisitAll(int worker, Span<uint> vertices, ref Rng rng)
    {
        var rater = _raters[worker];
        var ties = rater.Map;
        rng.ShuffleLocally(vertices);
        foreach (uint vertex in vertices)
        {
            rater.Rate(vertex);
            uint own = _partition.Blocks[vertex];
            bool isInterior = ties.Count == 0 || (ties.Count == 1 && ties.LabelAt(0) == own);
            if (isInterior)
            {
                _partition.Attention[vertex] = Attention.Interior;
                continue;
            }
            uint best = BestBlock(vertex, own, ties, ref rng);
            if (best == own || WouldEmpty(own, vertex))
                continue;
            if (_stage == Stage.EdgesAndCuts)
                BookCuts(ties, own, best);
            _partition.Move(vertex, best);
            _partition.WakeAround(rater.Reader, vertex);
        }
        return 0;
    }

    /// <summary>The block with the highest score that has room. Chance decides among equals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint BestBlock(uint vertex, uint own, RatingMap ties, ref Rng rng)
    {
        uint best = own;
        double bestScore = Score(vertex, own, own, ties.RatingOf(own));
        int equals = 1;
        for (int position = 0; position < ties.Count; position++)
        {
            uint block = ties.LabelAt(position);
            if (block == own)
                continue;
            double score = Score(vertex, own, block, ties.RatingAt(position));
            bool isContender = score > 0 && score >= bestScore;
            if (!isContender)
                continue;
            // The n-th of equal blocks wins one time in n, which gives all of them the same chance.
            equals = score > bestScore ? 1 : equals + 1;
            bool wins = equals == 1 || rng.Below(equals) == 0;
            if (wins && HasRoom(vertex, block))
            {
                best = block;
                bestScore = score;
            }
        }
        return best;
    }

    private bool WouldEmpty(uint block, uint vertex) =>
        _partition.Loads.Weight(block) <= _partition.Graph.Weight(vertex);

    private void BookCuts(RatingMap ties, uint from, uint to)
    {
        var (fromChange, toChange) = Communication.CutChanges(ties, from, to);
        _cuts.Current.Add(from, fromChange);
        _cuts.Current.Add(to, toChange);
    }

    /// <summary>The vertex's ties to a block, in a balancing phase times how much the block wants more.</summary>
    private double Score(uint vertex, uint own, uint block, long ties)
    {
        if (!_isBalancing)
            return ties;
        return ties * _stage switch
        {
            Stage.Vertices => PullByVertices(block),
            Stage.EdgesAndCuts => PullByEdgesAndCuts(block),
            _ => PullByWeights(vertex, own, block),
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PullByVertices(uint block) => Math.Max(0, _loads[0].Pull(block, _loads[0].Current.Limit(block)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double PullByEdgesAndCuts(uint block)
    {
        double byEdges = _loads.Length > 1 ? BiasedPull(_loads[^1], block) : 0;
        return byEdges + BiasedPull(_cuts, block);
    }

    private static double BiasedPull(PulpLoads loads, uint block) => loads.Bias * Math.Max(0, loads.Pull(block));

    /// <summary>Each weight pulls the vertex from a fuller block to an emptier one, as far as it carries any.</summary>
    private double PullByWeights(uint vertex, uint own, uint block)
    {
        double pull = 0;
        for (int index = 0; index < _loads.Length; index++)
        {
            var loads = _loads[index];
            double weight = _partition.Graph.WeightsOf(index)[vertex];
            double share = weight / Math.Max(1, loads.Current.Limit(block));
            pull += (loads.Pull(block) - loads.Pull(own)) * share * loads.Bias;
        }
        return pull;
    }

    /// <summary>No move may raise the worst imbalance of a weight that the stage looks after.</summary>
    private bool HasRoom(uint vertex, uint block)
    {
        int weightsWatched = _stage == Stage.Vertices ? 1 : _loads.Length;
        for (int index = 0; index < weightsWatched; index++)
        {
            long weight = _partition.Graph.WeightsOf(index)[vertex];
            if (weight > 0 && _loads[index].Estimate(block) + weight > _loads[index].Ceiling(block))
                return false;
        }
        bool watchesCuts = _stage == Stage.EdgesAndCuts && !_isBalancing;
        return !watchesCuts || _cuts.Estimate(block) <= _cuts.Ceiling(block);
    }

    public void Dispose()
    {
        _raters.Dispose();
        _cuts.Current.Dispose();
    }
}
