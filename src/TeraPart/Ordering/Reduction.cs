using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>
/// One step that makes the graph smaller before it is ordered, and its way back. Each is a contraction. Vertices with
/// equal neighbourhoods merge. A vertex that has two neighbours, or whose neighbours are a clique, is eliminated first,
/// which leaves the same graph as merging it into one of them.
/// </summary>
internal sealed class Reduction : IDisposable
{
    /// <summary>Sorts a vertex after the eliminated ones of its group.</summary>
    private const uint Kept = 1u << 31;

    private readonly RunContext _run;
    private readonly Graph _fine;

    /// <summary>Each vertex's place in the smaller graph. An isolated one has None.</summary>
    private readonly NativeArray<uint> _places;
    private readonly NativeArray<bool> _isEliminated;

    /// <summary>Takes over the arrays.</summary>
    private Reduction(RunContext run, Graph fine, NativeArray<uint> labels, NativeArray<bool> isEliminated)
    {
        (_run, _fine, _places, _isEliminated) = (run, fine, labels, isEliminated);
        using (var contraction = new Contraction(run, fine, labels))
            Smaller = contraction.Build(EdgeSampler.KeepAll);

        using var readers = run.PerWorker(() => new NeighborReader(fine, run.Memory));
        Eliminated = FactorSize.Sum(run.Team, fine.VertexCount, (worker, vertex) =>
            isEliminated[vertex] ? Discharge(readers[worker], vertex) : default);
        long weightLeft = Smaller.VertexWeights.Sum(run.Team, Smaller.VertexCount);
        Smaller.Totals = Smaller.Totals with { VertexWeight = weightLeft };
        run.LogStep(() => $"reduced to {Smaller.Describe()}");
    }

    public Graph Smaller { get; }

    /// <summary>What the eliminated vertices add to the factor.</summary>
    public FactorSize Eliminated { get; }

    /// <summary>Null if too few vertices have a twin.</summary>
    public static Reduction? OfTwins(RunContext run, Graph graph) =>
        Reducible.Twins(run, graph) is { } labels
            ? new Reduction(run, graph, labels, run.Memory.Allocate<bool>(graph.VertexCount))
            : null;

    /// <summary>Null if too few vertices are cheap to eliminate.</summary>
    public static Reduction? OfCheapVertices(RunContext run, Graph graph) =>
        Reducible.CheapVertices(run, graph) is var (labels, isEliminated)
            ? new Reduction(run, graph, labels, isEliminated)
            : null;

    /// <summary>
    /// Takes over an order of the smaller graph. An eliminated vertex comes just before its first neighbour, which
    /// fills in the same as coming first of all, and keeps it in that neighbour's node of the tree.
    /// </summary>
    public EliminationOrder Expand(EliminationOrder smaller)
    {
        var (run, count) = (_run, _fine.VertexCount);
        using var given = smaller.Vertices;
        using var positions = run.NewShared<uint>(given.Length);
        run.Team.ForEach(given.Length, position => positions[given[position]] = position);
        using var readers = run.PerWorker(() => new NeighborReader(_fine, run.Memory));
        using var groups = run.NewShared<uint>(count);
        using var starts = run.Memory.Allocate<uint>(given.Length + 2);
        run.Team.For(count, _fine.GrainFor(run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                Interlocked.Increment(ref starts[(groups[vertex] = GroupOf(readers[worker], vertex, positions)) + 1]);
        });

        // Each start serves as its predecessor's cursor, and so ends where that group does.
        run.Team.ExclusivePrefixSum(starts);
        var vertices = run.NewShared<uint>(count);
        run.Team.ForEach(count, vertex => vertices[Interlocked.Increment(ref starts[groups[vertex] + 1]) - 1] =
            _isEliminated[vertex] ? vertex : vertex | Kept);
        run.Team.ForEach(Math.Max(1, given.Length), group =>
            Sort(vertices.Slice(starts[group], starts[group + 1] - starts[group])));

        int Moved(int position) => position == given.Length && position > 0 ? (int)count : (int)starts[position];
        int MovedEnd(int end) => given.Length == 0 ? (int)count : Moved(end);
        foreach (ref var node in smaller.Tree.All.Span)
            node = new TreeNode(Moved(node.Begin), Moved(node.Own), MovedEnd(node.End), node.Depth);
        return new EliminationOrder(vertices, smaller.Tree, smaller.Size + Eliminated);
    }

    private static void Sort(Span<uint> group)
    {
        group.Sort();
        foreach (ref uint vertex in group)
            vertex &= ~Kept;
    }

    /// <summary>Takes an eliminated vertex's weight off its host, and returns its columns.</summary>
    private FactorSize Discharge(NeighborReader reader, uint vertex)
    {
        long weight = _fine.Weight(vertex), below = 0;
        if (_places[vertex] != Graph.None)
            Smaller.VertexWeights.Add(_places[vertex], -weight);
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            foreach (uint neighbor in reader.Targets.Slice(0, count))
                below += _fine.Weight(neighbor);
        }
        return FactorSize.OfColumns(weight, below);
    }

    private uint GroupOf(NeighborReader reader, uint vertex, NativeArray<uint> positions)
    {
        uint first = _places[vertex] == Graph.None ? 0 : positions[_places[vertex]];
        for (int count = _isEliminated[vertex] ? reader.First(vertex) : 0; count > 0; count = reader.Next())
        {
            foreach (uint neighbor in reader.Targets.Slice(0, count))
                first = Math.Min(first, positions[_places[neighbor]]);
        }
        return first;
    }

    public void Dispose()
    {
        Smaller.Dispose();
        _places.Dispose();
        _isEliminated.Dispose();
    }
}
