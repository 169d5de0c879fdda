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
internal sealed class NegotiatingBalancer(
    RunContext run, Partition partition, PerWorker<Rater> raters, MoveRule? rule = null)
{
    /// <summary>After so many passes, blocks that are not adjacent are tried too, so many for each vertex.</summary>
    private const int PassesAmongNeighbors = 2, FarTrials = 2;

    /// <summary>After so many passes, dear moves are no longer put off, and every other pass looks inside.</summary>
    private const int ChoosyPasses = 4;

    /// <summary>It gives up after this share of its passes in vain, but not before so many.</summary>
    private const int PatienceDivisor = 5, LeastPatience = 8;

    private const int FewestCandidates = 24, CandidatesPerExcess = 3, MostCandidates = 1 << 24;

    /// <summary>So many marks are scanned in the time of one arc.</summary>
    private const int MarksPerArc = 32;

    private readonly Pressure _pressure = new(partition);
    private readonly int _constraints = partition.ConstraintCount;

    /// <summary>For each constraint, the blocks that had room at the start of the pass.</summary>
    private uint[][] _roomy = [];
    private int _pass;

    /// <summary>Returns the gain. Notes in <paramref name="prices"/> what evictions lost per unit of weight.</summary>
    public long Run(int mostPasses, Allowance allowance, float[] prices)
    {
        using var group = new NativeList<uint>(run.Memory);
        int patience = Math.Max(LeastPatience, mostPasses / PatienceDivisor);
        return _pressure.RunPasses(mostPasses, patience, allowance, _pressure.Excess, (pass, overloaded) =>
        {
            _pass = pass;
            _roomy = [.. Enumerable.Range(0, _constraints).Select(BlocksWithRoom)];
            using var candidates = FindCandidates(allowance);
            return overloaded.Sum(block => Drain(block, candidates.InvertedOf(block), group, prices));
        });
    }

    private uint[] BlocksWithRoom(int constraint)
    {
        var loads = partition.LoadsOf(constraint);
        return [.. loads.Blocks.Where(block => loads.Room(block) > 0)];
    }

    private EvictionCandidates FindCandidates(Allowance allowance)
    {
        var candidates = new EvictionCandidates(run.Memory, partition.BlockCount, CandidatesFor);
        bool looksInside = rule == null && _pass >= ChoosyPasses && _pass % 2 == 0;
        var sweep = new Sweep(run, partition, looksInside ? Attention.Interior : Attention.Boundary);
        long rated = sweep.Scan((worker, vertices) =>
        {
            long cost = vertices.Length;
            foreach (uint vertex in vertices)
            {
                uint block = partition.Blocks[vertex];
                if (_pressure.Excess(block) == 0)
                    continue;
                cost += 2 * (Allowance.VisitCost + partition.Graph.Degree(vertex));
                var (target, score) = BestMove(raters[worker], vertex);
                if (target != Graph.None)
                    candidates.Offer(block, EvictionCandidates.Entry((float)score, vertex));
            }
            return cost;
        });
        allowance.Spend(rated + partition.Graph.VertexCount / MarksPerArc);
        return candidates;
    }

    private int CandidatesFor(uint block)
    {
        double excess = _pressure.Excess(block);
        if (excess == 0)
            return 0;
        // A rule may forbid the best ones again and again.
        int spare = rule == null ? 0 : 2 * _pass;
        double wanted = FewestCandidates + CandidatesPerExcess * excess + spare;
        return (int)Math.Min(wanted, Math.Min(MostCandidates, partition.Graph.VertexCount));
    }

    private long Drain(uint block, Span<long> inverted, NativeList<uint> group, float[] prices)
    {
        var rater = raters[0];
        Span<long> weights = stackalloc long[_constraints];
        long gain = 0;
        inverted.Sort();
        foreach (long invertedEntry in inverted)
        {
            long entry = ~invertedEntry;
            uint vertex = (uint)entry;
            if (_pressure.Excess(block) == 0)
                break;
            if (partition.Blocks[vertex] != block)
                continue;
            var (target, score) = BestMove(rater, vertex);
            // A move that has become much dearer waits for the next pass, which may find a better one.
            bool isMuchDearer = score < 0 && EvictionCandidates.Entry((float)score / 2, vertex) < entry;
            if (target == Graph.None || (isMuchDearer && _pass < ChoosyPasses))
                continue;
            group.Clear();
            group.Add(vertex);
            if (rule?.Invoke(vertex, _pass, group) == false)
                continue;
            _pressure.SumWeights(group.AsSpan(), weights);
            if (_pressure.Relief(weights, block, target) <= 0)
                continue;
            foreach (uint member in group.AsSpan())
            {
                long change = partition.MoveAndWake(rater, member, target);
                gain += change;
                prices[block] = Math.Max(0, (float)-change / Math.Max(1, weights[0]));
            }
        }
        return gain;
    }

    /// <summary>The least loss of cut for the relief. The target is None if no move relieves anything.</summary>
    private (uint Target, double Score) BestMove(Rater rater, uint vertex)
    {
        (uint Target, double Score) best = (Graph.None, double.NegativeInfinity);
        uint own = partition.Blocks[vertex];
        Span<long> weights = stackalloc long[_constraints];
        _pressure.SumWeights([vertex], weights);
        if (partition.IsPinned(vertex) || _pressure.RelievedBy(weights, own) is not { } pressing)
            return best;

        rater.Rate(vertex);
        var ties = rater.Map;
        uint[] roomy = _roomy[pressing];
        long ownRating = ties.RatingOf(own);
        bool triesFar = rule == null && _pass >= PassesAmongNeighbors && roomy.Length > 0;
        int trials = ties.Count + (triesFar ? FarTrials : 0);
        for (int trial = 0; trial < trials; trial++)
        {
            uint target = trial < ties.Count ? ties.LabelAt(trial) : AnyOf(roomy, vertex, trial);
            double relief = target == own ? 0 : _pressure.Relief(weights, own, target);
            if (relief <= 0)
                continue;
            double score = Pressure.ScoreOf(ties.RatingOf(target) - ownRating, relief);
            if (score > best.Score)
                best = (target, score);
        }
        return best;
    }

    /// <summary>The same draw when the vertex is found and when it is moved.</summary>
    private uint AnyOf(uint[] blocks, uint vertex, int trial)
    {
        const int DrawsPerPass = 1024;
        return blocks[Rng.Hash(vertex, (ulong)(_pass * DrawsPerPass + trial)) % (uint)blocks.Length];
    }
}
