namespace TeraPart;

/// <summary>Blocks in groups of groups, such as cores in sockets in nodes. Both lists go from the top down.</summary>
/// <param name="Factors">How many parts each group of the level above has.</param>
/// <param name="Distances">What an edge costs if its ends part at that level.</param>
internal sealed record Machine(IReadOnlyList<int> Factors, IReadOnlyList<double> Distances)
{
    public const int MostBlocks = 1 << 30, MostLevels = 64;

    /// <summary>A block's path through the levels must fit 32 bits.</summary>
    private const int MostDoublings = 31;

    private const double UsualRatio = 10, MostDistance = 1e100;

    public int Blocks => Factors.Aggregate(1, (product, factor) => product * factor);

    public string Name => string.Join('x', Factors);

    /// <summary>Refuses what is no machine. Null for a plain number of blocks.</summary>
    /// <param name="distances">If null, each level costs ten times the one below.</param>
    public static Machine? Of(IReadOnlyList<int> factors, IReadOnlyList<double>? distances)
    {
        CheckFactors(factors);
        if (distances != null)
            CheckDistances(distances, factors);
        else if (factors.Count == 1)
            return null;
        double UsualDistance(int level) => Math.Pow(UsualRatio, factors.Count - 1 - level);
        return new Machine([.. factors], [.. distances ?? Enumerable.Range(0, factors.Count).Select(UsualDistance)]);
    }

    /// <summary>The same for a caller that also says how many blocks there are. The factors may then be null.</summary>
    public static Machine? Of(int blocks, IReadOnlyList<int>? factors, IReadOnlyList<double>? distances)
    {
        if (factors == null && distances == null)
            return null;
        var machine = Of(factors ?? [blocks], distances);
        int product = machine?.Blocks ?? factors![0];
        if (product != blocks)
            throw new InvalidInputException($"the machine has {Words.Count(product, "block")}, but k is {blocks}");
        return machine;
    }

    private static void CheckFactors(IReadOnlyList<int> factors)
    {
        string name = string.Join('x', factors);
        if (factors.Count is 0 or > MostLevels || factors.Any(factor => factor < 1))
            throw new InvalidInputException($"the machine '{name}' needs 1 to {MostLevels} levels, each of 1 or more");
        double blocks = factors.Aggregate(1.0, (product, factor) => product * factor);
        if (blocks > MostBlocks || factors.Sum(factor => Math.Ceiling(Math.Log2(factor))) > MostDoublings)
            throw new InvalidInputException($"the machine {name} has {blocks} blocks, which are too many");
    }

    private static void CheckDistances(IReadOnlyList<double> distances, IReadOnlyList<int> factors)
    {
        if (distances.Count != factors.Count)
        {
            throw new InvalidInputException(
                $"--distances has {Words.Count(distances.Count, "number")}, but -k {string.Join('x', factors)} has "
                + $"{Words.Count(factors.Count, "level")}; give one for each, as in -k 8x2x8 --distances 100,10,1");
        }
        if (distances.Any(distance => distance is not (>= 0 and <= MostDistance)) || distances.Max() == 0)
            throw new InvalidInputException("--distances must be numbers of 0 or more, and not all 0");
        if (distances.Zip(distances.Skip(1)).Any(pair => pair.First < pair.Second))
        {
            throw new InvalidInputException(
                "--distances go from the top down, as the levels of -k do, so none may be larger than the one "
                + "before it; give both with the nodes first, as in -k 8x2x8 --distances 100,10,1");
        }
    }
}
