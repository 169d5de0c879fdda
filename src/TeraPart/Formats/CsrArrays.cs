using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A caller's arrays, as METIS takes them. They are only read, and checked like any file.</summary>
internal sealed unsafe class CsrArrays<T>(long vertices, T* offsets, T* neighbors)
    where T : unmanaged, IBinaryInteger<T>
{
    /// <summary>Offsets and neighbours count from 0 or from 1.</summary>
    public int FirstIndex { get; init; }

    /// <summary>Null for unit weights. A vertex's weights lie together.</summary>
    public T* VertexWeights { get; init; }

    public int WeightCount { get; init; } = 1;

    public T* Sizes { get; init; }

    public T* EdgeWeights { get; init; }

    private int WeightColumns => VertexWeights == null ? 0 : WeightCount;

    public Graph Load(RunContext run)
    {
        run.Clock.Enter(Phase.Loading);
        if (!HaveSoundShape())
        {
            throw new InvalidInputException($"the arrays need 0 to {Graph.MostVertices} vertices, "
                + $"at most {Graph.MostConstraints} weights each, and offsets that start at {FirstIndex}");
        }
        run.Budget.RequireLeast(vertices, WeightColumns);
        var columns = new VertexWeights[WeightColumns];
        for (int column = 0; column < columns.Length; column++)
            columns[column] = CopyColumn(run, VertexWeights + column, stride: WeightCount);

        var graph = Compress(run, columns.FirstOrDefault());
        graph.FurtherWeights = [.. columns.Skip(1)];
        graph.Sizes = Sizes == null ? Graphs.VertexWeights.Unit : CopyColumn(run, Sizes, stride: 1);
        if (AdjacencyLoader.HasTooHeavyFurtherWeights(run.Team, graph))
            throw new InvalidInputException(AdjacencyLoader.WeightsTooLarge);
        return graph;
    }

    private bool HaveSoundShape()
    {
        if (vertices is < 0 or > Graph.MostVertices || WeightCount > Graph.MostConstraints)
            return false;
        if (offsets == null || StartOf(0) != 0)
            return false;
        long arcs = StartOf(vertices);
        return arcs == 0 || (arcs > 0 && neighbors != null);
    }

    private Graph Compress(RunContext run, VertexWeights weights)
    {
        long arcs = StartOf(vertices);
        var shape = new AdjacencyShape((uint)vertices, arcs, EdgeWeights != null, weights, (uint)FirstIndex)
        {
            Remedy = "or add the edges one by one",
        };
        using var loader = new AdjacencyLoader(run, shape, symmetrize: false, (_, cause) => new(cause));
        using var lists = run.PerWorker(() => new ArcList(run.Memory));
        run.Team.For(vertices, Graph.GrainFor(vertices, arcs, run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                loader.Add(worker, vertex, weights[vertex], CopyArcs(vertex, lists[worker], loader));
            loader.Flush(worker);
        });
        return loader.Finish(cause => new InvalidInputException(cause));
    }

    private long StartOf(long vertex) => long.CreateTruncating(offsets[vertex]) - FirstIndex;

    private Arcs CopyArcs(uint vertex, ArcList scratch, AdjacencyLoader loader)
    {
        long start = StartOf(vertex);
        long end = StartOf(vertex + 1L);
        if (start < 0 || end < start || end > StartOf(vertices))
        {
            throw new InvalidInputException("the offsets must ascend, "
                + $"but those of vertex {vertex + FirstIndex} are {start + FirstIndex} and {end + FirstIndex}");
        }
        var targets = scratch.Targets.Resize(end - start);
        var weights = EdgeWeights == null ? default : scratch.Weights.Resize(end - start);
        for (long i = 0; i < targets.Length; i++)
        {
            long listed = long.CreateTruncating(neighbors[start + i]);
            ulong target = (ulong)(listed - FirstIndex);
            if (target >= (ulong)vertices)
                throw new InvalidInputException(loader.DescribeOutOfRange(vertex, listed));
            targets[i] = (uint)target;
            if (EdgeWeights != null)
                weights[i] = WeightOf(EdgeWeights[start + i], vertex);
        }
        return new Arcs(targets, weights);
    }

    private VertexWeights CopyColumn(RunContext run, T* values, long stride)
    {
        long heaviestPossible = sizeof(T) == sizeof(int) ? int.MaxValue : long.MaxValue;
        return Graphs.VertexWeights.From(
            run, (uint)vertices, heaviestPossible, vertex => WeightOf(values[vertex * stride], vertex));
    }

    private long WeightOf(T value, uint vertex)
    {
        long weight = long.CreateTruncating(value);
        if (weight is >= 0 and < GraphTotals.MostWeight)
            return weight;
        throw new InvalidInputException(
            $"a weight at vertex {vertex + FirstIndex} is {value}, but it must be 0 or more, and below 2^60");
    }
}
