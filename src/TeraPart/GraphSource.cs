using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Requests;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart;

/// <summary>An undirected graph, read when it is partitioned. Its memory must not change during a call.</summary>
public class GraphSource
{
    internal GraphSource(Source? source, Column? weights = null) => (Source, Weights) = (source!, weights);

    internal Source Source { get; private protected init; }

    internal Column? Weights { get; }

    /// <summary>A file in any format that terapart reads, compressed or not.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">By default the format is told from the content, and nothing is repaired.</param>
    public static GraphSource FromFile(string path, ReadOptions? options = null) =>
        new(new Source(path, options ?? new ReadOptions()));

    /// <summary>Compressed sparse rows from 0, with every edge at both of its ends.</summary>
    /// <param name="offsets">Where each vertex's neighbours start, and last where they end.</param>
    /// <param name="neighbors">In any order.</param>
    /// <param name="vertexWeights">Empty, or equally many weights for each vertex in turn. Each is balanced.</param>
    /// <param name="edgeWeights">Empty, or one for each neighbour.</param>
    public static GraphSource FromCsr(
        ReadOnlyMemory<int> offsets,
        ReadOnlyMemory<int> neighbors,
        ReadOnlyMemory<int> vertexWeights = default,
        ReadOnlyMemory<int> edgeWeights = default) =>
        new(Source.OfArrays(run => LoadCsr(run, offsets.Span, neighbors.Span, vertexWeights.Span, edgeWeights.Span)));

    /// <summary>The same graph with other vertex weights, each of which is balanced.</summary>
    /// <param name="path">
    /// A text with a row for each vertex and a column for each weight, led by the id if the graph has ids; or a NumPy
    /// array.
    /// </param>
    public GraphSource WithVertexWeights(string path) => new(Source, Column.InFile(path));

    /// <summary>The same graph with other vertex weights, each of which is balanced.</summary>
    /// <param name="weights">Equally many for each vertex in turn.</param>
    public GraphSource WithVertexWeights(ReadOnlyMemory<int> weights)
    {
        Int128 WeightAt(long index) => weights.Span[(int)index];
        var numbers = new CallersNumbers("the weights", weights.Length, columns: null, WeightAt) { FollowsIds = true };
        return new(Source, Column.InMemory(numbers));
    }

    private static unsafe Graph LoadCsr(
        RunContext run,
        ReadOnlySpan<int> offsets,
        ReadOnlySpan<int> neighbors,
        ReadOnlySpan<int> vertexWeights,
        ReadOnlySpan<int> edgeWeights)
    {
        int vertices = offsets.Length - 1;
        int columns = vertexWeights.Length / Math.Max(1, vertices);
        bool offsetsFit = !offsets.IsEmpty && offsets[^1] == neighbors.Length;
        bool vertexWeightsFit = vertexWeights.Length == columns * vertices;
        bool edgeWeightsFit = edgeWeights.IsEmpty || edgeWeights.Length == neighbors.Length;
        if (!offsetsFit || !vertexWeightsFit || !edgeWeightsFit)
        {
            throw new InvalidInputException(
                "the last offset must be the number of neighbours, " +
                "and weights must be empty or match the vertices or neighbours in number");
        }

        // An empty span is pinned as null, which stands for unit weights.
        fixed (int* starts = offsets, targets = neighbors, ownWeights = vertexWeights, arcWeights = edgeWeights)
        {
            var arrays = new CsrArrays<int>(vertices, starts, targets)
            {
                VertexWeights = ownWeights,
                WeightCount = columns,
                EdgeWeights = arcWeights,
            };
            return arrays.Load(run);
        }
    }
}

/// <summary>
/// Edges added one by one, in any order and direction. Self loops are dropped, and of an edge's repeats the heaviest
/// counts.
/// </summary>
public sealed class EdgeList : GraphSource
{
    private readonly List<(int First, int Second, int Weight)> _edges = [];
    private bool _hasWeights;

    /// <summary>Vertices are numbered from 0, and there are at least <paramref name="vertexCount"/>.</summary>
    public EdgeList(int vertexCount = 0) : base(null)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(vertexCount);
        VertexCount = vertexCount;
        Source = Source.OfArrays(Load);
    }

    /// <summary>Grows with the largest vertex that is added.</summary>
    public int VertexCount { get; private set; }

    /// <summary>Returns this list.</summary>
    public EdgeList Add(int first, int second, int weight = 1)
    {
        int larger = Math.Max(first, second);
        if (first < 0 || second < 0 || weight < 0 || larger >= Array.MaxLength)
        {
            throw new InvalidInputException(
                $"the edge from {first} to {second} weighs {weight}; " +
                $"vertices and weights must be 0 or more, and vertices below {Array.MaxLength}");
        }
        _edges.Add((first, second, weight));
        VertexCount = Math.Max(VertexCount, larger + 1);
        _hasWeights |= weight != 1;
        return this;
    }

    private Graph Load(RunContext run)
    {
        run.Clock.Enter(Phase.Loading);
        using var collector = new EdgeCollector(run, _hasWeights);
        run.Team.For(_edges.Count, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            for (int index = (int)begin; index < end; index++)
            {
                var (first, second, weight) = _edges[index];
                collector.Add(worker, (uint)first, (uint)second, weight);
            }
        });
        return collector.Build((uint)VertexCount);
    }
}
