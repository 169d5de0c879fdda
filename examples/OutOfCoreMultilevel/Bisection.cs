namespace OutOfCoreMultilevel;

/// <summary>Partitions the coarsest level in memory, by halving it again and again.</summary>
internal sealed class Bisection
{
    private const int Attempts = 24, MostPasses = 4, Patience = 100;
    private const double Slack = 0.01;

    private readonly Level _level;
    private readonly Tie[][] _ties;

    /// <summary>While a part is halved, it is the only one with its two block numbers.</summary>
    private readonly int[] _blocks;

    public Bisection(Level level)
    {
        (_level, _ties, _blocks) = (level, new Tie[level.Count][], new int[level.Count]);
        for (int partition = 0; partition < level.Store.Partitions; partition++)
            level.Store.Read(partition, (vertex, ties) => _ties[vertex] = ties.ToArray());
    }

    public int[] Partition(int k)
    {
        Divide([.. Enumerable.Range(0, _level.Count)], first: 0, k);
        return _blocks;
    }

    private void Divide(int[] part, int first, int k)
    {
        if (k == 1 || part.Length == 0)
            return;
        long weight = WeightOf(part);
        var goal = new Goal(first, first + k / 2, weight * (k - k / 2) / k, Slack * weight);
        int[] best = Enumerable.Range(0, Attempts).Select(_ => Halve(part, goal)).MinBy(half => half.Score).Moved;
        Array.ForEach(part, vertex => _blocks[vertex] = goal.Left);
        Array.ForEach(best, vertex => _blocks[vertex] = goal.Right);
        Divide([.. part.Except(best)], goal.Left, k / 2);
        Divide(best, goal.Right, k - k / 2);
    }

    /// <summary>The first pass grows the right half from one vertex, and the later ones improve it.</summary>
    private (Score Score, int[] Moved) Halve(int[] part, Goal goal)
    {
        Array.ForEach(part, vertex => _blocks[vertex] = goal.Left);
        var score = new Score(Miss: double.MaxValue, Cut: 0);
        for (int pass = 0; pass < MostPasses; pass++)
            score = Pass(part, goal, score, seed: pass == 0 ? part[Random.Shared.Next(part.Length)] : -1);
        return (score, [.. part.Where(vertex => _blocks[vertex] == goal.Right)]);
    }

    /// <summary>Fiduccia-Mattheyses: the heavier half gives its best vertex, and the best state is kept.</summary>
    private Score Pass(int[] part, Goal goal, Score best, int seed)
    {
        long excess = WeightOf(part.Where(vertex => _blocks[vertex] == goal.Right)) - goal.Weight;
        var losses = part.ToDictionary(vertex => vertex, vertex => LossOf(vertex, goal));
        var left = new PriorityQueue<int, double>();
        var right = new PriorityQueue<int, double>();
        void Offer(int vertex, double priority) =>
            (_blocks[vertex] == goal.Left ? left : right).Enqueue(vertex, priority);
        foreach (int vertex in part)
            Offer(vertex, seed < 0 ? losses[vertex] : vertex == seed ? double.MinValue : double.MaxValue);

        var (moves, kept, cut) = (new List<int>(), 0, best.Cut);
        while (moves.Count < kept + Patience && (excess > 0 ? right : left).TryDequeue(out int vertex, out double key))
        {
            // A vertex is offered again whenever its loss changes, so its earlier entries are skipped.
            if (!losses.TryGetValue(vertex, out double loss) || (key != loss && Math.Abs(key) != double.MaxValue))
                continue;
            losses.Remove(vertex);
            cut += loss;
            excess += excess > 0 ? -_level.WeightOf(vertex) : _level.WeightOf(vertex);
            _blocks[vertex] = goal.Other(_blocks[vertex]);
            moves.Add(vertex);
            foreach (var (neighbor, weight) in _ties[vertex].Where(tie => losses.ContainsKey((int)tie.Neighbor)))
            {
                losses[(int)neighbor] += _blocks[neighbor] == _blocks[vertex] ? 2 * weight : -2 * weight;
                Offer((int)neighbor, losses[(int)neighbor]);
            }
            var score = new Score(Math.Max(0, Math.Abs(excess) - goal.Slack), cut);
            if (score.CompareTo(best) < 0)
                (best, kept) = (score, moves.Count);
        }
        foreach (int vertex in moves.Skip(kept))
            _blocks[vertex] = goal.Other(_blocks[vertex]);
        return best;
    }

    private long WeightOf(IEnumerable<int> vertices) => vertices.Sum(vertex => (long)_level.WeightOf(vertex));

    private double LossOf(int vertex, Goal goal) => _ties[vertex].Sum(tie =>
        _blocks[tie.Neighbor] == _blocks[vertex] ? tie.Weight
        : _blocks[tie.Neighbor] == goal.Other(_blocks[vertex]) ? -tie.Weight
        : 0.0);

    /// <summary>The two block numbers, and what the right half is to weigh.</summary>
    private readonly record struct Goal(int Left, int Right, long Weight, double Slack)
    {
        public int Other(int block) => Left + Right - block;
    }

    private readonly record struct Score(double Miss, double Cut) : IComparable<Score>
    {
        public int CompareTo(Score other) => (Miss, Cut).CompareTo((other.Miss, other.Cut));
    }
}
