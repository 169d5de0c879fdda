using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>Says which vertices must move along with one, or that it cannot move at all.</summary>
internal delegate bool MoveRule(uint vertex, int pass, NativeList<uint> group);

/// <summary>
/// Balances where no move may be harmless: with several constraints, or when blocks must stay connected. A move may
/// overload its target if it relieves its source more. A limit that stays broken grows more urgent with each pass, so
/// overload is pushed from block to block until it finds room. Moves are found in parallel, and made in a fixed order.
/// </summary>
internal sealed unsafe class NegotiatingBalancer(RunContext run, Partition partition, PerWorker<Rater> raters, MoveRule? rule = null)
{
    private const double UrgencyStep = 0.25;
    private const int PassesOnTheBoundary = 2, FarTrials = 2;

    private readonly int _constraints = partition.ConstraintCount;
    private readonly VertexWeights[] _weights = [.. Enumerable.Range(0, partition.ConstraintCount).Select(partition.Graph.WeightsOf)];
    private readonly BlockLoads[] _loads = [.. Enumerable.Range(0, partition.ConstraintCount).Select(partition.LoadsOf)];
    private readonly double[] _urgency = new double[(long)partition.ConstraintCount * partition.BlockCount];
    private double[] _scales = [];
    private long[] _largestLimits = [];
    private uint[][] _roomy = [];
    private int _pass;

    /// <summary>Returns by how much the cut fell. Notes in <paramref name="prices"/> what each block's last eviction lost per unit of weight.</summary>
    public long Run(int mostPasses, float[] prices)
    {
        long gain = 0;
        // One unit is an average vertex, in each constraint.
        _scales = Array.ConvertAll(_loads, loads => partition.Graph.VertexCount / Math.Max(1.0, loads.TotalWeight()));
        _largestLimits = Array.ConvertAll(_loads, loads => Enumerable.Range(0, loads.Count).Max(block => loads.Limit((uint)block)));
        Array.Fill(_urgency, 1);
        using var group = new NativeList<uint>(run.Memory);
        (double Excess, int Pass) record = (double.PositiveInfinity, 0);
        for (_pass = 0; _pass < mostPasses && _pass < record.Pass + Math.Max(8, mostPasses / 5); _pass++)
        {
            var blocks = Enumerable.Range(0, partition.BlockCount).Select(block => (uint)block);
            uint[] overloaded = [.. blocks.Where(block => Excess(block) > 0)];
            if (overloaded.Length == 0)
                break;
            record = overloaded.Sum(Excess) is var excess && excess < record.Excess ? (excess, _pass) : record;
            _roomy = Array.ConvertAll(_loads, loads => blocks.Where(block => loads.Room(block) > 0).ToArray());
            using var candidates = FindCandidates();
            foreach (uint block in overloaded)
                gain += Drain(block, candidates.InvertedOf(block), group, prices);
            foreach (uint block in overloaded)
            {
                for (int constraint = 0; constraint < _constraints; constraint++)
                    _urgency[block * _constraints + constraint] += _loads[constraint].Room(block) < 0 ? UrgencyStep * (1 + _pass / 16.0) : 0;
            }
        }
        return gain;
    }

    private double Excess(uint block)
    {
        double excess = 0;
        for (int constraint = 0; constraint < _constraints; constraint++)
            excess += Math.Max(0, -_loads[constraint].Room(block)) * _scales[constraint];
        return excess;
    }

    private EvictionCandidates FindCandidates()
    {
        var candidates = new EvictionCandidates(run.Memory, partition.BlockCount, block =>
            Excess(block) is > 0 and var excess ? (int)Math.Min(Math.Min(24 + 3 * excess + (rule == null ? 0 : 2 * _pass), 1 << 24), partition.Graph.VertexCount) : 0);
        var least = rule == null && _pass >= 2 * PassesOnTheBoundary && _pass % 2 == 0 ? Attention.Interior : Attention.Boundary;
        Sweep.Over(run, partition.Graph, partition.Attention, least, 0, (int worker, Span<uint> vertices, ref Rng _) =>
        {
            foreach (uint vertex in vertices)
            {
                if (Excess(partition.Blocks[vertex]) > 0 && BestMove(raters[worker], vertex) is { Target: not Graph.None } move)
                    candidates.Offer(partition.Blocks[vertex], EvictionCandidates.Entry((float)move.Score, vertex));
            }
            return 0;
        });
        return candidates;
    }

    private long Drain(uint block, Span<long> inverted, NativeList<uint> group, float[] prices)
    {
        var rater = raters[0];
        Span<long> weights = stackalloc long[_constraints];
        long gain = 0;
        inverted.Sort();
        foreach (long entry in inverted)
        {
            uint vertex = (uint)~entry;
            if (Excess(block) == 0)
                break;
            var (target, score) = partition.Blocks[vertex] == block ? BestMove(rater, vertex) : (Graph.None, 0);
            // A move that has become much dearer waits for the next pass, which may find a better one.
            if (target == Graph.None || (score < 0 && EvictionCandidates.Entry((float)score / 2, vertex) < ~entry && _pass < 2 * PassesOnTheBoundary))
                continue;
            group.Clear();
            group.Add(vertex);
            if (rule?.Invoke(vertex, _pass, group) == false || Relief(WeightsOf(group.AsSpan(), weights), block, target) <= 0)
                continue;
            foreach (uint member in group.AsSpan())
            {
                rater.Rate(member);
                long change = rater.Map.RatingOf(target) - rater.Map.RatingOf(block);
                (gain, prices[block]) = (gain + change, Math.Max(0, (float)-change / Math.Max(1, weights[0])));
                partition.Move(member, target);
                partition.WakeAround(rater.Reader, member);
            }
        }
        return gain;
    }

    /// <summary>The least loss of cut for the relief. The target is None if no move relieves anything.</summary>
    private (uint Target, double Score) BestMove(Rater rater, uint vertex)
    {
        uint own = partition.Blocks[vertex];
        var weights = WeightsOf([vertex], stackalloc long[_constraints]);
        int pressing = -1;
        (uint Target, double Score) best = (Graph.None, double.NegativeInfinity);
        for (int constraint = 0; constraint < _constraints; constraint++)
        {
            // A vertex that no block can hold would only be passed round.
            if (weights[constraint] > _largestLimits[constraint])
                return best;
            pressing = weights[constraint] > 0 && _loads[constraint].Room(own) < 0 ? constraint : pressing;
        }
        if (pressing < 0)
            return best;

        rater.Rate(vertex);
        var (map, roomy) = (rater.Map, _roomy[pressing]);
        long ownRating = map.RatingOf(own);
        for (int i = 0; i < map.Count + (rule == null && _pass >= PassesOnTheBoundary && roomy.Length > 0 ? FarTrials : 0); i++)
        {
            uint target = i < map.Count ? map.LabelAt(i) : roomy[Rng.Hash(vertex, (ulong)(_pass * 1024 + i)) % (uint)roomy.Length];
            double relief = target == own ? 0 : Relief(weights, own, target), gain = map.RatingOf(target) - ownRating - 0.25;
            if (relief > 0 && (gain > 0 ? gain * relief : gain / relief) is var score && score > best.Score)
                best = (target, score);
        }
        return best;
    }

    private Span<long> WeightsOf(scoped ReadOnlySpan<uint> vertices, Span<long> sums)
    {
        sums.Clear();
        foreach (uint vertex in vertices)
        {
            for (int constraint = 0; constraint < _constraints; constraint++)
                sums[constraint] += _weights[constraint][vertex];
        }
        return sums;
    }

    private double Relief(ReadOnlySpan<long> weights, uint from, uint to)
    {
        double relief = 0;
        for (int constraint = 0; constraint < _constraints; constraint++)
        {
            long weight = weights[constraint], shed = Math.Clamp(-_loads[constraint].Room(from), 0, weight), caused = Math.Clamp(weight - _loads[constraint].Room(to), 0, weight);
            relief += _scales[constraint] * (_urgency[from * _constraints + constraint] * shed - _urgency[to * _constraints + constraint] * caused);
        }
        return relief;
    }
}
