using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>A caller's arrays, as METIS takes them. They are only read, and checked like any file.</summary>
internal sealed unsafe class CsrArrays<T>(long vertices, T* offsets, T* neighbors) where T : unmanaged, IBinaryInteger<T>
{
    /// <summary>Offsets and neighbours count from 0 or from 1.</summary>
    public int FirstIndex { get; init; }

    /// <summary>Null for unit weights. A vertex's weights lie together.</summary>
    public T* VertexWeights { get; init; }

    public int WeightCount { get; init; } = 1;

    public T* Sizes { get; init; }

    public T* EdgeWeights { get; init; }

    public Graph Load(RunContext run)
    {
        run.Clock.Enter(Phase.Loading);
        if (vertices is < 0 or > Graph.MostVertices || WeightCount > Graph.MostConstraints || offsets == null || StartOf(0) != 0 || StartOf(vertices) < 0 || (neighbors == null && StartOf(vertices) > 0))
            throw new InvalidInputException($"the arrays need 0 to {Graph.MostVertices} vertices, at most {Graph.MostConstraints} weights each, and offsets that start at {FirstIndex}");
        run.Budget.RequireLeast(vertices, VertexWeights == null ? 0 : WeightCount);
        Graphs.VertexWeights[] columns = [.. Enumerable.Range(0, VertexWeights == null ? 0 : WeightCount).Select(column => Column(run, VertexWeights + column, WeightCount))];
        var shape = new AdjacencyShape((uint)vertices, StartOf(vertices), EdgeWeights != null, columns.FirstOrDefault(), (uint)FirstIndex) { Remedy = "or add the edges one by one" };
        using var loader = new AdjacencyLoader(run, shape, symmetrize: false, (_, cause) => new InvalidInputException(cause));
        using var lists = run.PerWorker(() => new ArcList(run.Memory));
        run.Team.For(vertices, Graph.GrainFor(vertices, shape.MostArcs, run.Thresholds.SweepArcs), (worker, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var arcs = Copy(vertex, lists[worker], loader);
                loader.Add(worker, vertex, shape.VertexWeights[vertex], arcs.Targets.Pointer, EdgeWeights == null ? null : arcs.Weights.Pointer, arcs.Count);
            }
            loader.Flush(worker);
        });
        var graph = loader.Finish(cause => new InvalidInputException(cause));
        (graph.FurtherWeights, graph.Sizes) = ([.. columns.Skip(1)], Sizes == null ? default : Column(run, Sizes, 1));
        return graph.FurtherWeights.All(weights => weights.Sum(run.Team, graph.VertexCount) < GraphTotals.MostWeight) ? graph : throw new InvalidInputException(AdjacencyLoader.WeightsTooLarge);
    }

    private long StartOf(long vertex) => long.CreateTruncating(offsets[vertex]) - FirstIndex;

    private ArcList Copy(uint vertex, ArcList arcs, AdjacencyLoader loader)
    {
        long start = StartOf(vertex), degree = StartOf(vertex + 1L) - start;
        if (start < 0 || degree < 0 || start + degree > StartOf(vertices))
            throw new InvalidInputException($"the offsets must ascend, but those of vertex {vertex + FirstIndex} are {start + FirstIndex} and {start + degree + FirstIndex}");
        uint* targets = arcs.Targets.Resize(degree);
        long* weights = arcs.Weights.Resize(EdgeWeights == null ? 0 : degree);
        for (long i = 0; i < degree; i++)
        {
            long listed = long.CreateTruncating(neighbors[start + i]);
            targets[i] = (ulong)(listed - FirstIndex) < (ulong)vertices ? (uint)(listed - FirstIndex) : throw new InvalidInputException(loader.DescribeOutOfRange(vertex, listed));
            if (EdgeWeights != null)
                weights[i] = WeightOf(EdgeWeights[start + i], vertex);
        }
        return arcs;
    }

    private Graphs.VertexWeights Column(RunContext run, T* values, int stride) =>
        Graphs.VertexWeights.From(run, (uint)vertices, sizeof(T) == sizeof(int) ? int.MaxValue : long.MaxValue, vertex => WeightOf(values[(long)vertex * stride], vertex));

    private long WeightOf(T value, uint vertex) => long.CreateTruncating(value) is >= 0 and < GraphTotals.MostWeight and var weight
        ? weight
        : throw new InvalidInputException($"a weight at vertex {vertex + FirstIndex} is {value}, but it must be 0 or more, and below 2^60");
}
