using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>What a Cholesky factor takes.</summary>
/// <param name="Entries">With the diagonal.</param>
/// <param name="Operations">The sum of the squares of the columns' entries.</param>
internal readonly record struct FactorSize(long Entries, Int128 Operations)
{
    /// <summary>Of so many columns that are alike, the last of which has that many entries below the diagonal.</summary>
    public static FactorSize OfColumns(long columns, long below)
    {
        static Int128 SquaresUpTo(Int128 last) => last * (last + 1) * (2 * last + 1) / 6;
        return columns == 1
            ? new(below + 1, (below + 1) * (below + 1))
            : new(columns * below + columns * (columns + 1) / 2, SquaresUpTo(below + columns) - SquaresUpTo(below));
    }

    public static FactorSize operator +(FactorSize first, FactorSize second) =>
        new(first.Entries + second.Entries, first.Operations + second.Operations);

    /// <summary>The sum over a range.</summary>
    public static FactorSize Sum(WorkerTeam team, long count, Func<int, uint, FactorSize> sizeOf)
    {
        var sums = new FactorSize[team.Size];
        team.For(count, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            var sum = sums[worker];
            for (uint index = (uint)begin; index < end; index++)
                sum += sizeOf(worker, index);
            sums[worker] = sum;
        });
        return sums.Aggregate((first, second) => first + second);
    }
}

/// <summary>
/// Counts a factor exactly without forming it, after Gilbert, Ng and Peyton. A row of the factor is the subtree of the
/// elimination tree that joins the row's earlier neighbours. Marks at their places and where their paths meet add up,
/// from the leaves, to each column's count. All numbers here are positions in the order.
/// </summary>
internal sealed class FactorCounts(RunContext run, Graph graph, NativeArray<uint> order) : IDisposable
{
    /// <summary>A root's parent. It is above every position.</summary>
    private const int None = int.MaxValue;

    private readonly int _count = (int)graph.VertexCount;
    private readonly NativeArray<int> _positions = run.NewShared<int>(graph.VertexCount);
    private readonly NativeArray<int> _parents = run.NewShared<int>(graph.VertexCount);

    /// <summary>A node's highest ancestor so far while the tree grows. Afterwards, the top of its heavy path.</summary>
    private readonly NativeArray<int> _tops = run.NewShared<int>(graph.VertexCount);

    /// <summary>Each node's number in a postorder.</summary>
    private readonly NativeArray<int> _ranks = run.NewShared<int>(graph.VertexCount);

    /// <summary>The size of each subtree, and afterwards the marks.</summary>
    private readonly NativeArray<int> _sums = run.NewShared<int>(graph.VertexCount);
    private readonly PerWorker<NeighborReader> _readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));

    /// <param name="domains">Stretches of the order that have no edge to any earlier position.</param>
    public static FactorSize Of(RunContext run, Graph graph, NativeArray<uint> order, IReadOnlyList<Range> domains)
    {
        run.Clock.Enter(Phase.Evaluation);
        using var counts = new FactorCounts(run, graph, order);
        run.Team.ForEach(order.Length, position => counts._positions[order[position]] = (int)position);
        counts.GrowTree(domains);
        counts.Rank();
        counts.MarkRows();
        return counts.AddUp();
    }

    /// <summary>The domains grow side by side, and the separators then join them.</summary>
    private void GrowTree(IReadOnlyList<Range> domains)
    {
        run.Team.For(domains.Count, 1, (worker, index, _) =>
        {
            for (int row = domains[(int)index].Start.Value; row < domains[(int)index].End.Value; row++)
                Join(_readers[worker], row);
        });
        int next = 0;
        foreach (var domain in domains.OrderBy(each => each.Start.Value).Append(_count.._count))
        {
            for (; next < domain.Start.Value; next++)
                Join(_readers[0], next);
            next = domain.End.Value;
        }
    }

    private void Join(NeighborReader reader, int row)
    {
        (_parents[row], _tops[row]) = (None, None);
        for (int count = reader.First(order[row]); count > 0; count = reader.Next())
        {
            foreach (uint neighbor in reader.Targets.Slice(0, count))
            {
                for (int node = _positions[neighbor]; node < row;)
                {
                    int above = _tops[node];
                    _tops[node] = row;
                    if (above == None)
                        _parents[node] = row;
                    node = above;
                }
            }
        }
    }

    /// <summary>A parent comes after its children, so one pass goes up the tree and one goes down.</summary>
    private void Rank()
    {
        var (parents, sizes, ranks, tops) = (_parents.All, _sums.All, _ranks.All, _tops.All);
        for (int node = 0; node < _count; node++)
        {
            sizes[node]++;
            if (parents[node] != None)
                sizes[parents[node]] += sizes[node];
        }

        // Once a node is ranked, its size gives way to the rank that its next child is to get.
        using var unranked = run.Memory.Allocate<int>(_count);
        for (int node = _count - 1, nextOfRoots = _count - 1; node >= 0; node--)
        {
            int parent = parents[node];
            ref int next = ref parent == None ? ref nextOfRoots : ref unranked[parent];
            (ranks[node], unranked[node]) = (next, next - 1);
            next -= sizes[node];
            tops[node] = parent != None && 2L * sizes[node] > sizes[parent] ? tops[parent] : node;
        }
        run.Team.Fill(_sums, 0);
    }

    private void MarkRows()
    {
        using var lists = run.PerWorker(() => new NativeList<long>(run.Memory));
        run.Team.For(_count, graph.GrainFor(run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                MarkRow(_readers[worker], vertex, lists[worker]);
        });
    }

    /// <summary>Leaves the weight on the paths from the earlier neighbours up to the row, but not on the row.</summary>
    private void MarkRow(NeighborReader reader, uint vertex, NativeList<long> earlier)
    {
        int row = _positions[vertex];
        earlier.Clear();
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            foreach (uint neighbor in reader.Targets.Slice(0, count))
            {
                int node = _positions[neighbor];
                if (node < row)
                    earlier.Add((long)_ranks[node] << 32 | (uint)node);
            }
        }
        if (earlier.Count == 0)
            return;
        earlier.AsSpan().Sort();
        int weight = (int)graph.Weight(vertex);
        Interlocked.Add(ref _sums[row], -weight);
        Interlocked.Add(ref _sums[(int)earlier[0]], weight);
        for (int index = 1; index < earlier.Count; index++)
        {
            int node = (int)earlier[index];
            int meeting = MeetingOf((int)earlier[index - 1], node);
            if (meeting == node)
                continue;
            Interlocked.Add(ref _sums[node], weight);
            Interlocked.Add(ref _sums[meeting], -weight);
        }
    }

    /// <summary>The lowest common ancestor. A path to the root changes its heavy path only a few times.</summary>
    private int MeetingOf(int first, int second)
    {
        while (_tops[first] != _tops[second])
        {
            if (_tops[first] < _tops[second])
                first = _parents[_tops[first]];
            else
                second = _parents[_tops[second]];
        }
        return Math.Max(first, second);
    }

    private FactorSize AddUp()
    {
        for (int node = 0; node < _count; node++)
        {
            if (_parents[node] != None)
                _sums[_parents[node]] += _sums[node];
        }
        return FactorSize.Sum(run.Team, _count, (_, node) => FactorSize.OfColumns(graph.Weight(order[node]), _sums[node]));
    }

    public void Dispose()
    {
        _readers.Dispose();
        foreach (var array in new[] { _positions, _parents, _tops, _ranks, _sums })
            array.Dispose();
    }
}
