namespace OutOfCoreMultilevel;

/// <summary>
/// Vertices move to the block that they are most strongly tied to. Early sweeps accept small losses, which straightens
/// the boundary, and a block that is too heavy accepts ever larger ones.
/// </summary>
internal sealed class Refinement(Level level, int[] blocks, int k, int limit)
{
    private const int InputSweeps = 10, CoarseSweeps = 24, ColdSweeps = 2;
    private const double Hottest = 0.3;

    private readonly int[] _loads = new int[k];
    private double _temperature;

    /// <summary>What a vertex may lose for each unit of its weight to leave a block that is too heavy.</summary>
    private double _price = 0.01;

    public void Run()
    {
        for (int vertex = 0; vertex < level.Count; vertex++)
            _loads[blocks[vertex]] += level.WeightOf(vertex);
        int sweeps = level.IsInput ? InputSweeps : CoarseSweeps;
        // Coarse vertices may be too heavy to balance, and those of the input never are.
        for (int sweep = 0; sweep < sweeps || (level.IsInput && _loads.Max() > limit); sweep++)
        {
            _temperature = Hottest * Math.Max(0, sweeps - ColdSweeps - sweep) / sweeps;
            level.Sweep(blocks, Visit);
            _price *= 2;
        }
    }

    private void Visit(uint vertex, Tally ties)
    {
        var (own, weight) = (blocks[vertex], level.WeightOf(vertex));
        bool mustShed = _loads[own] > limit;
        (int Block, float Weight) best = (mustShed ? Array.IndexOf(_loads, _loads.Min()) : -1, 0);
        float toOwn = 0;
        float toAll = 0;
        foreach (var (block, tie) in ties.Sums)
        {
            toAll += tie;
            if (block == own)
                toOwn = tie;
            else if (tie > best.Weight && _loads[block] + weight <= limit)
                best = ((int)block, tie);
        }
        if (best.Block < 0 || _loads[own] == weight)
            return;
        double smallLoss = Math.Min(toAll / 3, Math.Sqrt(toAll * weight));
        double luck = -Math.Log(1 - Random.Shared.NextDouble()) * _temperature * smallLoss;
        if (toOwn - best.Weight <= luck + (mustShed ? _price * weight : 0))
            TryMove(vertex, weight, best.Block);
    }

    private void TryMove(uint vertex, int weight, int block)
    {
        bool fits = Interlocked.Add(ref _loads[block], weight) <= limit;
        Interlocked.Add(ref _loads[fits ? blocks[vertex] : block], -weight);
        if (fits)
            blocks[vertex] = block;
    }
}
