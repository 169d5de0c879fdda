using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Placement;

/// <summary>How much of a block wants to be in the block with that number.</summary>
internal readonly record struct Affinity(int Block, int Number, long Strength);

/// <summary>Gives the blocks of a partition the numbers that their vertices want, the strongest wish first.</summary>
internal static class BlockNames
{
    /// <summary>A block applies for so many numbers.</summary>
    private const int Applications = 4;

    /// <summary>On a machine whole nodes trade numbers first, and then the parts of each.</summary>
    /// <param name="wanted">For each vertex a block, or None.</param>
    public static void Match(
        RunContext run,
        Problem problem,
        NativeArray<uint> blocks,
        NativeArray<uint> wanted,
        Func<uint, long> strengthOf)
    {
        Affinity[] affinities = [.. Affinities(run, blocks, problem.Blocks, wanted, problem.Blocks, strengthOf)];
        int[] numbers = [0];
        foreach (int factor in problem.Plan.Factors)
            numbers = NumberParts(problem, affinities, numbers, factor);
        run.Team.ForEach(blocks.Length, vertex => blocks[vertex] = (uint)numbers[blocks[vertex]]);
    }

    /// <summary>For each block, the strongest so many.</summary>
    public static IEnumerable<Affinity> Affinities(
        RunContext run,
        NativeArray<uint> blocks,
        int blockCount,
        NativeArray<uint> wanted,
        int numberCount,
        Func<uint, long> strengthOf,
        int most = Applications)
    {
        using var order = new BlockOrder(run, blocks, blockCount);
        using var maps = run.PerWorker(() => new RatingMap(run.Memory, numberCount, (uint)numberCount));
        var affinities = new Affinity[blockCount][];
        run.Team.For(blockCount, 1, (worker, block, _) =>
        {
            var map = maps[worker];
            var members = order.Of((int)block);
            map.Clear();
            map.Prepare(Math.Min(members.Length, numberCount));
            for (long member = 0; member < members.Length; member++)
            {
                if (wanted[members[member]] != Graph.None)
                    map.Add(wanted[members[member]], strengthOf(members[member]));
            }
            var all = Enumerable.Range(0, map.Count)
                .Select(position => new Affinity((int)block, (int)map.LabelAt(position), map.RatingAt(position)));
            affinities[block] = [.. all.OrderByDescending(each => (each.Strength, each.Number)).Take(most)];
        });
        return affinities.SelectMany(some => some);
    }

    /// <summary>Each group has its number already, and falls into so many parts. Returns theirs.</summary>
    private static int[] NumberParts(Problem problem, Affinity[] affinities, int[] ofGroups, int parts)
    {
        var numbers = new int?[ofGroups.Length * parts];
        var isTaken = new bool[numbers.Length];
        int size = problem.Blocks / numbers.Length;

        // Only parts with the same targets can trade numbers.
        IEnumerable<long> TargetsOf(int block) => problem.Constraints.Select(each => each.Target(block));
        string KindOf(int part) => string.Join(' ', Enumerable.Range(part * size, size).SelectMany(TargetsOf));
        string[] kinds = [.. Enumerable.Range(0, numbers.Length).Select(KindOf)];

        var wishes = affinities.AggregateBy(
            each => (each.Block / size, each.Number / size), 0L, (sum, each) => sum + each.Strength);
        foreach (var ((part, number), _) in wishes.OrderByDescending(wish => wish.Value))
        {
            bool isOpen = numbers[part] == null && !isTaken[number] && ofGroups[part / parts] == number / parts;
            if (isOpen && kinds[part] == kinds[number])
                (numbers[part], isTaken[number]) = (number, true);
        }

        var all = Enumerable.Range(0, numbers.Length);
        var free = all.Where(number => !isTaken[number]).ToLookup(number => (number / parts, kinds[number]));
        var left = all.Where(part => numbers[part] == null).ToLookup(part => (ofGroups[part / parts], kinds[part]));
        foreach (var alike in left)
        {
            foreach (var (part, number) in alike.Zip(free[alike.Key]))
                numbers[part] = number;
        }
        return Array.ConvertAll(numbers, number => number!.Value);
    }
}
