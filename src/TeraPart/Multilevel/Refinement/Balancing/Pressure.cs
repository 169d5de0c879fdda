using CommunityToolkit.HighPerformance;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

/// <summary>How hard each bound presses on each block, in one unit for all weights: an average vertex.</summary>
internal sealed class Pressure
{
    /// <summary>A broken limit gains this much urgency in a pass, and twice that after so many passes.</summary>
    private const double UrgencyStep = 0.25, PassesToDoubleTheStep = 16;

    /// <summary>Makes every move cost something, so that among free ones the most helpful wins.</summary>
    private const double MoveCost = 0.25;

    /// <summary>What it costs to start a pass, in arcs.</summary>
    private const long PassCost = 2000;

    private readonly BlockLimits _limits;
    private readonly double[] _scales;
    private readonly long[] _largestLimits;

    /// <summary>By block and constraint.</summary>
    private readonly double[,] _urgency;

    public Pressure(Partition partition)
    {
        _limits = partition.Limits;
        BlockLoads[] all = [.. Enumerable.Range(0, _limits.Count).Select(partition.LoadsOf)];
        _scales = Array.ConvertAll(all, loads => partition.Graph.VertexCount / Math.Max(1.0, loads.TotalWeight()));
        _largestLimits = Array.ConvertAll(all, loads => loads.Blocks.Max(loads.Limit));
        _urgency = new double[partition.BlockCount, _limits.Count];
        _urgency.AsSpan().Fill(1);
    }

    /// <summary>How far the block is above its limits.</summary>
    public double Excess(uint block)
    {
        double excess = 0;
        for (int constraint = 0; constraint < _limits.Count; constraint++)
            excess += Math.Max(0, -_limits[constraint].Room(block)) * _scales[constraint];
        return excess;
    }

    /// <summary>How far the block is below its floors.</summary>
    public double Hunger(uint block)
    {
        double hunger = 0;
        for (int constraint = 0; constraint < _limits.Count; constraint++)
            hunger += Math.Max(0, -_limits[constraint].Surplus(block)) * _scales[constraint];
        return hunger;
    }

    /// <summary>Ranks a move by its loss of cut for the good that it does.</summary>
    public static double ScoreOf(long gain, double benefit)
    {
        double net = gain - MoveCost;
        return net > 0 ? net * benefit : net / benefit;
    }

    /// <summary>
    /// Works on the blocks that miss their bounds, pass after pass, and makes those that still do more urgent. It gives
    /// up after <paramref name="patience"/> passes in vain, or when the allowance is spent. Returns the gain.
    /// </summary>
    /// <param name="runPass">Takes the number of the pass and its blocks, and returns its gain.</param>
    public long RunPasses(
        int mostPasses, int patience, Allowance allowance, Func<uint, double> missOf, Func<int, uint[], long> runPass)
    {
        (double Miss, int Pass) record = (double.PositiveInfinity, 0);
        long gain = 0;
        for (int pass = 0; pass < mostPasses && pass < record.Pass + patience && !allowance.IsSpent; pass++)
        {
            allowance.Spend(PassCost + Allowance.VisitCost * _limits.First.Count);
            uint[] blocks = [.. _limits.First.Blocks.Where(block => missOf(block) > 0)];
            if (blocks.Length == 0)
                break;
            double miss = blocks.Sum(missOf);
            if (miss < record.Miss)
                record = (miss, pass);

            gain += runPass(pass, blocks);
            foreach (uint block in blocks)
                RaiseUrgency(block, pass);
        }
        return gain;
    }

    private void RaiseUrgency(uint block, int pass)
    {
        for (int constraint = 0; constraint < _limits.Count; constraint++)
        {
            if (_limits[constraint].Room(block) < 0 || _limits[constraint].Surplus(block) < 0)
                _urgency[block, constraint] += UrgencyStep * (1 + pass / PassesToDoubleTheStep);
        }
    }

    public void SumWeights(ReadOnlySpan<uint> vertices, Span<long> sums)
    {
        sums.Clear();
        foreach (uint vertex in vertices)
        {
            for (int constraint = 0; constraint < _limits.Count; constraint++)
                sums[constraint] += _limits.WeightOf(constraint, vertex);
        }
    }

    /// <summary>A broken limit of the block that a vertex of these weights would relieve by leaving.</summary>
    public int? RelievedBy(ReadOnlySpan<long> weights, uint block)
    {
        int? relieved = null;
        for (int constraint = 0; constraint < _limits.Count; constraint++)
        {
            // A vertex that no block can hold would only be passed round.
            if (weights[constraint] > _largestLimits[constraint])
                return null;
            if (weights[constraint] > 0 && _limits[constraint].Room(block) < 0)
                relieved = constraint;
        }
        return relieved;
    }

    /// <summary>The overload that a move sheds, less what it causes, each by its urgency.</summary>
    public double Relief(ReadOnlySpan<long> weights, uint from, uint to)
    {
        double relief = 0;
        for (int constraint = 0; constraint < _limits.Count; constraint++)
        {
            long weight = weights[constraint];
            long shed = Math.Clamp(-_limits[constraint].Room(from), 0, weight);
            long caused = Math.Clamp(weight - _limits[constraint].Room(to), 0, weight);
            relief += _scales[constraint] * (_urgency[from, constraint] * shed - _urgency[to, constraint] * caused);
        }
        return relief;
    }

    /// <summary>The deficit that a move fills, less what it causes, each by its urgency. 0 if it overloads.</summary>
    public double Nourishment(ReadOnlySpan<long> weights, uint from, uint to)
    {
        double nourishment = 0;
        for (int constraint = 0; constraint < _limits.Count; constraint++)
        {
            var loads = _limits[constraint];
            long weight = weights[constraint];
            if (weight > 0 && weight > loads.Room(to))
                return 0;
            double filled = _urgency[to, constraint] * Math.Clamp(-loads.Surplus(to), 0, weight);
            double caused = _urgency[from, constraint] * Math.Clamp(weight - loads.Surplus(from), 0, weight);
            nourishment += _scales[constraint] * (filled - caused);
        }
        return nourishment;
    }
}
