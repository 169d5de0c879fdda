using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>
/// Counts a factor exactly without forming it, after Gilbert, Ng and Peyton. A row of the factor is the subtree of the
/// elimination tree that joins the row's earlier neighbours. Marks at their places and where their paths meet add up,
/// from the leaves, to each column's count. All numbers here are positions in the order.
/// </summary>
/// <param name="stages">
/// They cover the order with stretches. A stretch has edges to earlier positions only in itself and in earlier stages,
/// and those of one stage share no descendant, so they are handled side by side.
/// </param>
internal sealed class FactorCounts(RunContext run, Graph graph, NativeArray<uint> order, IEnumerable<Range[]> stages)
    : IDisposable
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

    /// <summary>For any order.</summary>
    public static FactorSize Of(RunContext run, Graph graph, NativeArray<uint> order) =>
        Of(run, graph, order, stages: [[0..(int)order.Length]], parts: []).Whole;

    /// <param name="parts">The columns of each of these stretches are also counted on their own.</param>
    public static (FactorSize Whole, FactorSize[] Parts) Of(
        RunContext run, Graph graph, NativeArray<uint> order, IEnumerable<Range[]> stages, Range[] parts)
    {
        run.Clock.Enter(Phase.Evaluation);
        using var counts = new FactorCounts(run, graph, order, stages);
        counts.CountColumns();
        return (counts.SizeOf(0..(int)order.Length), Array.ConvertAll(parts, counts.SizeOf));
    }

    private FactorSize SizeOf(Range columns)
    {
        var (first, count) = columns.GetOffsetAndLength(_count);
        return FactorSize.Sum(
            run.Team, count, (_, at) => FactorSize.OfColumns(graph.Weight(order[first + at]), _sums[first + at]));
    }

    private void CountColumns()
    {
        run.Team.ForEach(_count, position => _positions[order[position]] = (int)position);
        ForStretches(stages, (worker, begin, end) =>
        {
            for (int row = begin; row < end; row++)
                Join(_readers[worker], row);
        });
        Rank();
        MarkRows();
        AddUp();
    }

    private void ForStretches(IEnumerable<Range[]> inTurn, Action<int, int, int> step)
    {
        foreach (var stage in inTurn)
            run.Team.For(stage.Length, 1, (worker, at, _) => step(worker, stage[at].Start.Value, stage[at].End.Value));
    }

    /// <summary>Returns the sum. Only a node beyond the stretch can be another worker's too.</summary>
    private static int Add(NativeArray<int> numbers, int node, int amount, int endOfStretch) =>
        node < endOfStretch ? numbers[node] += amount : Interlocked.Add(ref numbers[node], amount);

    /// <summary>Each node's number becomes the sum over its subtree.</summary>
    private void AddUp() => ForStretches(stages, (_, begin, end) =>
    {
        for (int node = begin; node < end; node++)
        {
            if (_parents[node] != None)
                Add(_sums, _parents[node], _sums[node], end);
        }
    });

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

    private void Rank()
    {
        var sizes = _sums;
        run.Team.Fill(sizes, 1);
        AddUp();

        // The rank that each node's next child is to get. The roots are the children of one more.
        using var next = run.NewShared<int>(_count + 1);
        next[_count] = _count - 1;
        ForStretches(stages.Reverse(), (_, begin, end) =>
        {
            for (int node = end - 1; node >= begin; node--)
            {
                int parent = _parents[node];
                _ranks[node] = Add(next, Math.Min(parent, _count), -sizes[node], end) + sizes[node];
                next[node] = _ranks[node] - 1;
                _tops[node] = parent != None && 2L * sizes[node] > sizes[parent] ? _tops[parent] : node;
            }
        });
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

    public void Dispose()
    {
        _readers.Dispose();
        foreach (var array in new[] { _positions, _parents, _tops, _ranks, _sums })
            array.Dispose();
    }
}
