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

    /// <summary>Whether self loops and repeats are taken, as METIS takes them.</summary>
    public bool TakesRepeats { get; init; }

    private CallersWeights<T> Columns => new(vertices, FirstIndex);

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
        var graph = TakesRepeats
            ? RepeatMerger.LoadLeniently(rule => Compress(run, rule))
            : Compress(run, RepeatRule.RefuseBoth);
        graph.FurtherWeights = [.. Enumerable.Range(0, WeightColumns).Skip(1).Select(column => WeightsOf(run, column))];
        graph.Sizes = Sizes == null ? Graphs.VertexWeights.Unit : Columns.Copy(run, Sizes, stride: 1);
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

    private Graph Compress(RunContext run, RepeatRule repeats)
    {
        var weights = WeightColumns == 0 ? Graphs.VertexWeights.Unit : WeightsOf(run, column: 0);
        long arcs = StartOf(vertices);
        var shape = new AdjacencyShape((uint)vertices, arcs, EdgeWeights != null, weights, (uint)FirstIndex)
        {
            Remedy = "or add the edges one by one",
            Repeats = repeats,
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
                weights[i] = Columns.WeightOf(EdgeWeights[start + i], vertex);
        }
        return new Arcs(targets, weights);
    }

    private VertexWeights WeightsOf(RunContext run, int column) =>
        Columns.Copy(run, VertexWeights + column, stride: WeightCount);
}
