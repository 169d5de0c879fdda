using System.Numerics;

namespace TeraPart.Partitions;

/// <summary>
/// How one block becomes k by repeated doubling. A block that owes f final blocks splits into two that owe half
/// each, so only the last doubling is irregular, and the descendants of a block are numbered consecutively. On a
/// machine that happens once for each level: first to the nodes, and then within each of them.
/// </summary>
internal sealed class BlockPlan
{
    /// <summary>Each bisection of a recursive plan counts so many times as much as the next.</summary>
    private const double RecursiveRatio = 1.2;

    /// <summary>By level of distance: after how many doublings it is complete.</summary>
    private readonly int[] _ends;

    /// <summary>Blocks that are all equally far apart.</summary>
    public BlockPlan(int blocks) : this([blocks], [1], [DoublingsFor(blocks)])
    {
    }

    public BlockPlan(Machine machine) : this(machine.Factors, machine.Distances, EndsOf(machine.Factors))
    {
    }

    private BlockPlan(IReadOnlyList<int> factors, IReadOnlyList<double> distances, int[] ends)
    {
        (Factors, Distances, _ends) = (factors, distances, ends);
        Depth = factors.Sum(factor => DoublingsFor(factor));
        Blocks = CountAt(Depth);
    }

    public IReadOnlyList<int> Factors { get; }

    /// <summary>By level, from the top down.</summary>
    public IReadOnlyList<double> Distances { get; }

    public int Blocks { get; }

    /// <summary>The number of doublings in all.</summary>
    public int Depth { get; }

    /// <summary>Whether the levels are those of plain recursive bisection, and no machine's.</summary>
    public bool IsRecursive { get; private init; }

    /// <summary>The depths at which a level is complete, without those of the levels that split nothing.</summary>
    public int[] LevelEnds => [.. _ends.Where(end => end > 0).Distinct()];

    /// <summary>Blocks with near numbers are near each other, since each bisection is a level.</summary>
    public static BlockPlan Recursive(int blocks)
    {
        int[] ends = [.. Enumerable.Range(1, Math.Max(1, DoublingsFor(blocks)))];
        double[] distances = Array.ConvertAll(ends, end => Math.Pow(RecursiveRatio, ends.Length - end));
        return new BlockPlan([blocks], distances, blocks == 1 ? [0] : ends) { IsRecursive = true };
    }

    public static int DoublingsFor(long blocks) => blocks <= 1 ? 0 : BitOperations.Log2((ulong)blocks - 1) + 1;

    /// <summary>How many blocks one that owes <paramref name="owed"/> has become after so many doublings.</summary>
    public static int Descendants(int owed, int doublings) => (int)Math.Min(owed, 1L << doublings);

    /// <summary>How many blocks there are after so many doublings.</summary>
    public int CountAt(int depth) => FactorsAt(depth).Aggregate(1, (product, factor) => product * factor);

    /// <summary>The fewest doublings that make so many blocks, or else all.</summary>
    public int DepthFor(long blocks) => (int)Ascending.FirstIndex(Depth, depth => CountAt((int)depth) >= blocks);

    /// <summary>Where the factor ends that the next doubling works on.</summary>
    public int EndOfFactor(int depth) => EndsOf(Factors).FirstOrDefault(end => end > depth, Depth);

    /// <summary>The level that makes this doubling, which counts from 0.</summary>
    public int LevelOf(int doubling) => Array.FindIndex(_ends, end => end > doubling);

    /// <summary>The plan for the blocks that there are after so many doublings.</summary>
    public BlockPlan UpTo(int depth) =>
        new([.. FactorsAt(depth)], Distances, Array.ConvertAll(_ends, end => Math.Min(end, depth)))
        {
            IsRecursive = IsRecursive,
        };

    /// <summary>What each block owes after so many doublings, in the groups that the next one keeps whole.</summary>
    public BlockRange[] Owed(int depth)
    {
        var (parents, index) = (1, 0);
        for (; index < Factors.Count - 1 && depth >= DoublingsFor(Factors[index]); index++)
        {
            parents *= Factors[index];
            depth -= DoublingsFor(Factors[index]);
        }
        int children = Descendants(Factors[index], depth);
        int size = Blocks / parents;
        var owed = new BlockRange[parents * children];
        for (int parent = 0; parent < parents; parent++)
        {
            var whole = new BlockRange(parent * size, size) { GroupSize = size / Factors[index] };
            Spread(owed.AsSpan(parent * children, children), whole, depth);
        }
        return owed;
    }

    /// <summary>
    /// For each block after so many doublings, the side that it took in each of them, from the highest bit down. So two
    /// blocks parted in the doubling that the leading zeros of their difference count.
    /// </summary>
    public uint[] PathsAt(int depth)
    {
        uint[] paths = [0];
        var owed = Owed(0);
        for (int doubling = 0; doubling < depth; doubling++)
        {
            var children = Owed(doubling + 1);
            var longer = new uint[children.Length];
            for (int child = 0, parent = -1; child < children.Length; child++)
            {
                bool isFirst = parent + 1 < owed.Length && owed[parent + 1].First == children[child].First;
                parent += isFirst ? 1 : 0;
                longer[child] = paths[parent] | (isFirst ? 0 : 1u << (31 - doubling));
            }
            (paths, owed) = (longer, children);
        }
        return paths;
    }

    private IEnumerable<int> FactorsAt(int depth)
    {
        foreach (int factor in Factors)
        {
            yield return Descendants(factor, Math.Max(0, depth));
            depth -= DoublingsFor(factor);
        }
    }

    private static int[] EndsOf(IReadOnlyList<int> factors) =>
        [.. factors.Select((_, index) => factors.Take(index + 1).Sum(factor => DoublingsFor(factor)))];

    private static void Spread(Span<BlockRange> output, BlockRange owed, int doublings)
    {
        if (output.Length == 1)
        {
            output[0] = owed;
            return;
        }
        int first = Descendants(owed.FirstHalf.Groups, doublings - 1);
        Spread(output[..first], owed.FirstHalf, doublings - 1);
        Spread(output[first..], owed.SecondHalf, doublings - 1);
    }
}

/// <summary>Consecutive blocks of the final partition.</summary>
internal readonly record struct BlockRange(int First, int Count)
{
    /// <summary>A half has whole groups of so many blocks.</summary>
    public int GroupSize { get; init; } = 1;

    public int Groups => Count / GroupSize;

    public BlockRange FirstHalf => this with { Count = Count - InSecondHalf };

    public BlockRange SecondHalf => this with { First = First + Count - InSecondHalf, Count = InSecondHalf };

    private int InSecondHalf => Groups / 2 * GroupSize;
}
