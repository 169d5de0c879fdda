using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Pins;

/// <summary>Fits a partition that knows nothing of the pins to them.</summary>
internal static class PinMatcher
{
    /// <summary>A block applies for so many numbers.</summary>
    private const int Applications = 4;

    /// <summary>Renumbers the blocks, so that as many edges of pinned vertices as possible can stay uncut.</summary>
    public static void Renumber(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        // Only blocks with the same targets can trade numbers.
        string KindOf(int block) => string.Join(' ', problem.Constraints.Select(each => each.Target(block)));
        string[] kinds = [.. Enumerable.Range(0, problem.Blocks).Select(KindOf)];

        var numbers = new int?[problem.Blocks];
        var isTaken = new bool[problem.Blocks];
        foreach (var (block, number, _) in Affinities(run, problem, blocks).OrderByDescending(each => each.Strength))
        {
            if (numbers[block] == null && !isTaken[number] && kinds[block] == kinds[number])
                (numbers[block], isTaken[number]) = (number, true);
        }
        foreach (var kind in Enumerable.Range(0, problem.Blocks).GroupBy(block => kinds[block]))
        {
            int[] unnumbered = [.. kind.Where(block => numbers[block] == null)];
            foreach (var (block, number) in unnumbered.Zip(kind.Where(number => !isTaken[number])))
                numbers[block] = number;
        }
        run.Team.ForEach(blocks.Length, vertex => blocks[vertex] = (uint)numbers[blocks[vertex]]!);
    }

    /// <summary>Moves the pinned vertices to their blocks, whatever the limits.</summary>
    public static void Force(RunContext run, Problem problem, NativeArray<uint> blocks) =>
        run.Team.ForEach(blocks.Length, vertex =>
        {
            if (problem.IsPinned(vertex))
                blocks[vertex] = problem.Pins![vertex];
        });

    private static IEnumerable<Affinity> Affinities(RunContext run, Problem problem, NativeArray<uint> blocks)
    {
        var (graph, k) = (problem.Graph, problem.Blocks);
        using var order = new BlockOrder(run, blocks, k);
        using var maps = run.PerWorker(() => new RatingMap(run.Memory, k, (uint)k));
        var affinities = new Affinity[k][];
        run.Team.For(k, 1, (worker, block, _) =>
        {
            var map = maps[worker];
            var members = order.Of((int)block);
            map.Clear();
            map.Prepare(Math.Min(members.Length, k));
            for (long member = 0; member < members.Length; member++)
            {
                if (problem.IsPinned(members[member]))
                    map.Add(problem.Pins![members[member]], 1 + graph.Degree(members[member]));
            }
            var all = Enumerable.Range(0, map.Count)
                .Select(position => new Affinity((int)block, (int)map.LabelAt(position), map.RatingAt(position)));
            affinities[block] = [.. all.OrderByDescending(each => (each.Strength, each.Number)).Take(Applications)];
        });
        return affinities.SelectMany(some => some);
    }

    /// <summary>How much of a block is pinned to the block with that number.</summary>
    private readonly record struct Affinity(int Block, int Number, long Strength);
}
