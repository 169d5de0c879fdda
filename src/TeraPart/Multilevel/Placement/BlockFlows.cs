using TeraPart.Multilevel.Pairs;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// How much weight should cross each border between blocks, so that no block is overloaded. A block with too much is
/// under pressure, and weight flows from higher pressure to lower. A block with room has none, so the flow goes no
/// further than it must.
/// </summary>
internal sealed class BlockFlows
{
    /// <summary>Steps that overshoot by this factor settle much sooner.</summary>
    private const double Overshoot = 1.6;

    private const int FewestSweeps = 30, MostSweeps = 1000;

    /// <summary>An excess of this share of an average vertex is too small to care about.</summary>
    private const double Negligible = 0.1;

    private readonly BlockLoads _loads;
    private readonly BlockPair[] _pairs;
    private readonly double[] _conductances, _excesses;
    private readonly ILookup<uint, int> _bordersOf;
    private readonly double _headroom, _tolerance;
    private readonly int _mostSweeps;

    /// <param name="headroom">What each block is to keep free.</param>
    /// <param name="budget">About how many borders may be looked at.</param>
    public BlockFlows(Partition partition, BlockPairs borders, double headroom, double budget)
    {
        var (loads, tariff) = (partition.Loads, partition.Tariff!);
        BlockPair[] pairs = [.. borders.Waves.SelectMany(wave => wave)];
        (_loads, _pairs, _headroom) = (loads, pairs, headroom);
        _bordersOf = pairs.Index()
            .SelectMany(each => new[] { (Block: each.Item.First, each.Index), (Block: each.Item.Second, each.Index) })
            .ToLookup(each => each.Block, each => each.Index);
        _excesses = [.. loads.Blocks.Select(ExcessOf)];
        Pressures = new double[loads.Count];

        // A long border takes a flow with little harm to its shape, and a dear one should take none.
        double EaseOf(BlockPair pair) =>
            Math.Sqrt(pair.Count) * Math.Pow((double)tariff.Nearest / tariff.Distance(pair.First, pair.Second), 2);
        _conductances = Array.ConvertAll(pairs, EaseOf);
        _tolerance = Negligible * partition.Graph.TotalWeight / partition.Graph.VertexCount;
        _mostSweeps = (int)Math.Clamp(budget / (2.0 * pairs.Length + 1), FewestSweeps, MostSweeps);
        Settle();
    }

    public double[] Pressures { get; }

    /// <summary>What the block has too much by now.</summary>
    public double ExcessOf(uint block) => _headroom - _loads.Room(block);

    /// <summary>Strong flows become stronger and weak ones weaker, until nearly all take the shortest ways.</summary>
    public void Sharpen()
    {
        const int Rounds = 5;
        const double LeastEase = 0.01;
        for (int round = 0; round < Rounds; round++)
        {
            double[] flows = [.. _pairs.Select((_, border) => Math.Abs(FlowAt(border)))];
            double strongest = flows.Append(1).Max();
            for (int border = 0; border < flows.Length; border++)
                _conductances[border] = LeastEase + flows[border] / strongest;
            Array.Clear(Pressures);
            Settle();
        }
    }

    /// <summary>The borders by which weight leaves the block.</summary>
    public IEnumerable<(BlockPair Border, uint Target, double Flow)> OutOf(uint block) =>
        from border in _bordersOf[block]
        let target = OtherEnd(border, block)
        where Pressures[block] > Pressures[target]
        select (_pairs[border], target, Math.Abs(FlowAt(border)));

    /// <summary>The blocks that give, in groups. Each block gets only from those of earlier groups.</summary>
    public IEnumerable<uint[]> Cascade()
    {
        int[] steps = new int[Pressures.Length];
        uint[] givers = [.. _bordersOf.Select(each => each.Key).Where(block => Pressures[block] > 0)];
        foreach (uint giver in givers.OrderByDescending(block => Pressures[block]))
        {
            foreach (var (_, target, _) in OutOf(giver))
                steps[target] = Math.Max(steps[target], steps[giver] + 1);
        }
        return givers.GroupBy(block => steps[block]).OrderBy(group => group.Key).Select(group => group.ToArray());
    }

    private uint OtherEnd(int border, uint block) => _pairs[border].First ^ _pairs[border].Second ^ block;

    private double FlowAt(int border) =>
        _conductances[border] * (Pressures[_pairs[border].First] - Pressures[_pairs[border].Second]);

    /// <summary>Block by block, the pressure is set to what just drives the excess out.</summary>
    private void Settle()
    {
        (uint Block, int[] Borders)[] blocks = [.. _bordersOf.Select(each => (each.Key, each.ToArray()))];
        double worst = double.PositiveInfinity;
        for (int sweep = 0; sweep < _mostSweeps && worst > _tolerance; sweep++)
        {
            worst = 0;
            foreach (var (block, borders) in blocks)
            {
                var (excess, ease) = (_excesses[block], 0.0);
                foreach (int border in borders)
                {
                    excess -= _conductances[border] * (Pressures[block] - Pressures[OtherEnd(border, block)]);
                    ease += _conductances[border];
                }
                worst = Math.Max(worst, Pressures[block] > 0 ? Math.Abs(excess) : excess);
                Pressures[block] = Math.Max(0, Pressures[block] + Overshoot * excess / ease);
            }
        }
    }
}
