using TeraPart.Partitions;

namespace TeraPart.Contiguity;

/// <summary>
/// Shares out the blocks among the components of a graph, of which there must be no more than blocks. A component's
/// share is an ascending list of at least one block, and of no more blocks than it has vertices.
/// </summary>
/// <param name="censuses">The components' weights under each constraint.</param>
internal sealed class BlockSharing(Problem problem, BlockCensus[] censuses, int componentCount)
{
    /// <summary>Bounds the search. An attempt costs a step for each block, and so many besides.</summary>
    private const int MostSearchSteps = 1 << 22, StepsPerAttempt = 64;

    /// <summary>Stands in for a capacity of 0, which can then be divided by, and still holds no weight.</summary>
    private const double LeastCapacity = 0.5;

    private IEnumerable<int> AllComponents => Enumerable.Range(0, componentCount);

    private IEnumerable<int> AllBlocks => Enumerable.Range(0, problem.Blocks);

    /// <summary>If so, <see cref="ShareGreedily"/> finds shares that fit whenever there are any.</summary>
    public bool AreBlocksEqual() => problem.Constraints.All(
        constraint => AllBlocks.All(block => constraint.Limit(block) == constraint.LargestLimit));

    /// <summary>Whether each component's blocks can together hold all its weights.</summary>
    public bool Fits(List<int>[] shares) => AllComponents.All(component => Fits(component, shares[component]));

    /// <summary>
    /// The largest blocks go first, each to the fullest component. The last go to those that have none yet.
    /// </summary>
    public List<int>[] ShareGreedily()
    {
        List<int>[] shares = [.. AllComponents.Select(_ => new List<int>())];
        double[][] capacities = [.. AllComponents.Select(_ => new double[censuses.Length])];
        var unserved = new Queue<int>(AllComponents.OrderByDescending(FirstWeightOf));
        // Those that have a block and may take another, the fullest first.
        var hungry = new PriorityQueue<int, (double Emptiness, int Component)>();

        bool IsTurnOfUnserved(int blocksLeft)
        {
            if (unserved.Count == blocksLeft || !hungry.TryPeek(out int fullest, out _))
                return true;
            double uncovered = FirstWeightOf(fullest) - capacities[fullest][0];
            return unserved.TryPeek(out int heaviest) && FirstWeightOf(heaviest) >= uncovered;
        }

        var largestFirst = AllBlocks.OrderByDescending(block => problem.Constraints[0].Limit(block));
        foreach (var (given, block) in largestFirst.Index())
        {
            int component = IsTurnOfUnserved(problem.Blocks - given) ? unserved.Dequeue() : hungry.Dequeue();
            shares[component].Add(block);
            for (int index = 0; index < censuses.Length; index++)
                capacities[component][index] += problem.Constraints[index].Limit(block);
            if (MayTakeMore(component, shares[component]))
                hungry.Enqueue(component, (-Fullness(component, capacities[component]), component));
        }
        foreach (var share in shares)
            share.Sort();
        return shares;
    }

    /// <summary>
    /// Unequal blocks make a covering problem, which the greedy rule may miss. This fills the components in turn, from
    /// shuffled blocks. Null if no attempt fits.
    /// </summary>
    public List<int>[]? Search()
    {
        int[] order = [.. AllBlocks];
        var rng = new Rng(0);
        int attempts = 1 + MostSearchSteps / (order.Length + StepsPerAttempt);
        for (int attempt = 0; attempt < attempts; attempt++)
        {
            rng.Shuffle(order.AsSpan());
            if (ShareInOrder(new Stack<int>(order)) is { } shares)
                return shares;
        }
        return null;
    }

    private List<int>[]? ShareInOrder(Stack<int> blocksLeft)
    {
        var shares = new List<int>[componentCount];
        for (int component = 0; component < componentCount; component++)
        {
            if (TakeCover(component, blocksLeft) is not { } share)
                return null;
            shares[component] = share;
        }
        // The spare blocks go to the components with the most vertices.
        foreach (int component in AllComponents.OrderByDescending(SizeOf))
        {
            var share = shares[component];
            while (blocksLeft.Count > 0 && MayTakeMore(component, share))
                share.Add(blocksLeft.Pop());
            share.Sort();
        }
        return shares;
    }

    /// <summary>Takes blocks until they hold all of the component's weights. Null if they never do.</summary>
    private List<int>? TakeCover(int component, Stack<int> blocksLeft)
    {
        List<int> share = [];
        long[] missing = Array.ConvertAll(censuses, census => census.Weights[component]);
        while (share.Count == 0 || Array.Exists(missing, weight => weight > 0))
        {
            if (blocksLeft.Count == 0 || !MayTakeMore(component, share))
                return null;
            int block = blocksLeft.Pop();
            share.Add(block);
            for (int index = 0; index < missing.Length; index++)
                missing[index] = Math.Max(0, missing[index] - problem.Constraints[index].Limit(block));
        }
        return share;
    }

    private bool Fits(int component, List<int> share)
    {
        foreach (var (constraint, census) in problem.Constraints.Zip(censuses))
        {
            double capacity = share.Sum(block => (double)constraint.Limit(block));
            if (census.Weights[component] / Math.Max(LeastCapacity, capacity) > 1)
                return false;
        }
        return true;
    }

    /// <summary>The component's weight over its capacity, under the constraint where that is highest.</summary>
    private double Fullness(int component, double[] capacities) =>
        censuses.Zip(capacities, (census, capacity) => census.Weights[component] / Math.Max(1, capacity)).Max();

    private bool MayTakeMore(int component, List<int> share) => share.Count < SizeOf(component);

    private long FirstWeightOf(int component) => censuses[0].Weights[component];

    private long SizeOf(int component) => censuses[0].Sizes[component];
}
