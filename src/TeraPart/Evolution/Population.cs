namespace TeraPart.Evolution;

/// <summary>The partitions that a search breeds from, kept good and unlike each other. For any thread.</summary>
internal sealed class Population(Individual first) : IDisposable
{
    /// <summary>Two partitions are twins if they differ in less than this share of their cut edges.</summary>
    private const double TwinDistance = 0.1;

    private readonly Lock _lock = new();
    private readonly List<Individual> _members = [first];
    private Individual _best = first;

    public int Count
    {
        get
        {
            lock (_lock)
                return _members.Count;
        }
    }

    /// <summary>The caller disposes it.</summary>
    public Individual Best()
    {
        lock (_lock)
            return _best.Hold();
    }

    /// <summary>The best of so many that are drawn at random. The caller disposes it.</summary>
    /// <param name="other">Is not drawn, unless it is the only one.</param>
    public Individual Draw(ref Rng rng, int contestants, Individual? other = null)
    {
        lock (_lock)
        {
            var candidates = _members.Count == 1 ? _members : _members.FindAll(member => member != other);
            var winner = candidates[rng.Below(candidates.Count)];
            for (int round = 1; round < contestants; round++)
            {
                var rival = candidates[rng.Below(candidates.Count)];
                winner = IsNoWorse(rival, winner) ? rival : winner;
            }
            return winner.Hold();
        }
    }

    /// <summary>
    /// Takes over the child. It competes with its twin if it has one, so that no good partition fills the population
    /// with copies. Otherwise it gets a free place, or that of the most similar member that is no better.
    /// </summary>
    /// <param name="announce">Gets each new best, in order.</param>
    public void Offer(Individual child, int capacity, Action<Individual> announce)
    {
        lock (_lock)
        {
            double DistanceTo(Individual member) => child.Sketch.DistanceTo(member.Sketch);
            var nearest = _members.MinBy(DistanceTo)!;
            bool isTwin = DistanceTo(nearest) <= TwinDistance * child.Sketch.Size;
            if (isTwin || _members.Count >= capacity)
            {
                bool isBest = IsNoWorse(child, _best);
                var rivals = isTwin && !isBest ? [nearest] : _members;
                if (rivals.Where(member => IsNoWorse(child, member)).MinBy(DistanceTo) is not { } loser)
                {
                    child.Dispose();
                    return;
                }
                _members.Remove(loser);
                loser.Dispose();
            }
            _members.Add(child);
            if (!IsNoWorse(child, _best))
                return;
            _best = child;
            announce(child);
        }
    }

    private static bool IsNoWorse(Individual one, Individual other) => one.Quality.IsNoWorseThan(other.Quality);

    public void Dispose() => _members.ForEach(member => member.Dispose());
}
