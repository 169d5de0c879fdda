using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Requests;

/// <summary>
/// A graph and its columns. All their files are opened at once, so that a wrong name shows before any work is done, and
/// no output can replace one.
/// </summary>
internal sealed class Inputs
{
    /// <summary>What a weight can come to take for each vertex, on all levels.</summary>
    private const int BytesPerWeight = 16;

    private readonly Workspace _workspace;
    private readonly Source _source;
    private readonly Column? _weights;
    private readonly Dictionary<Column, InputFile> _files = new(ReferenceEqualityComparer.Instance);

    /// <param name="labels">The columns that <see cref="ReadBlocks"/> will be asked for.</param>
    public Inputs(Workspace workspace, Source source, Column? weights, params Column?[] labels)
    {
        (_workspace, _source, _weights) = (workspace, source, weights);
        foreach (var column in labels.Append(weights))
        {
            if (column?.Path is { } path)
                _files[column] = workspace.OpenTable(path);
        }
        GraphFile = source.IsFile ? workspace.OpenGraph(source.Name, source.Reading) : null;
    }

    public InputFile? GraphFile { get; }

    /// <summary>With the weights that were given.</summary>
    public Roster Load(ReadOptions reading)
    {
        var vertices = Weighed(() => new Roster(LoadWhole(reading)));
        if (reading.BalancesTypes)
            KindWeights.ApplyTo(_workspace.Run, vertices.Graph);
        return vertices;
    }

    /// <summary>The same for this rank's part.</summary>
    public Roster Load(Communicator ranks)
    {
        var run = _workspace.Run;
        DistributedGraph? graph = null;
        var vertices = Weighed(() =>
        {
            graph = _source.Spec is { } spec
                ? DistributedInput.Generate(run, ranks, spec)
                : _source.LoadPart?.Invoke(run)
                    ?? DistributedInput.Load(run, ranks, GraphFile!, _source.Reading.Format);
            return new Roster(graph.Local, new RankedLevel(run, graph), _files.Count > 0 ? graph.GatherIds(run) : null);
        });
        if (_weights == null)
            return vertices;
        graph!.Recount(run);
        if (graph.HasTooMuchWeight)
            throw new InvalidInputException($"{_weights.Path ?? "the weights"}: {AdjacencyLoader.WeightsTooLarge}");
        return vertices;
    }

    /// <param name="mayBeFree">Whether these are pins, among which a free vertex gets None.</param>
    public NativeArray<uint>? ReadBlocks(Column? column, Roster vertices, int blockCount, bool mayBeFree) =>
        Read(column, vertices, new Formats.BlockRange(vertices.Count, blockCount, mayBeFree));

    /// <summary>The partition before a change, in which a new vertex gets None.</summary>
    public NativeArray<uint>? ReadEarlierBlocks(Column? column, Roster vertices)
    {
        var blocks = Read(column, vertices, Formats.BlockRange.Earlier(vertices.Count));
        if (blocks != null)
            EarlierRows.CheckTies(_workspace.Run, column!.Path ?? "the earlier partition", blocks, vertices);
        return blocks;
    }

    private NativeArray<uint>? Read(Column? column, Roster vertices, Formats.BlockRange range)
    {
        if (column == null)
            return null;
        var blocks = column.Numbers is { } numbers
            ? PartitionArray.Read(_workspace.Run, numbers, vertices, range)
            : PartitionReader.Read(_workspace.Run, _files[column], vertices, range);
        vertices.Ranks.ToGhosts(blocks);
        if (vertices.Graph.Origins is not { } origins)
            return blocks;
        using (blocks)
            return new Selection(_workspace.Run, origins.All).Carry(blocks);
    }

    private Graph LoadWhole(ReadOptions reading) => _source.Spec?.Generate(_workspace.Run)
        ?? _source.LoadArrays?.Invoke(_workspace.Run, reading)
        ?? _workspace.Load(GraphFile!, reading);

    /// <summary>The graph leaves room for the weights while it is loaded.</summary>
    private Roster Weighed(Func<Roster> load)
    {
        var run = _workspace.Run;
        var reader = _weights?.Path == null ? null : new WeightsReader(run, _files[_weights]);
        long columns = reader?.Columns ?? _weights?.Numbers?.Columns ?? 0;
        int bytesPerVertex = BytesPerWeight * (int)Math.Min(columns, Graph.MostConstraints);
        run.Budget.FurtherBytesPerVertex += bytesPerVertex;
        var vertices = load();
        run.Budget.FurtherBytesPerVertex -= bytesPerVertex;
        reader?.ApplyTo(vertices);
        if (_weights?.Numbers is { } numbers)
            WeightsReader.Apply(run, numbers.ShapedFor(vertices.Count), vertices);
        if (_weights != null && vertices.Graph is { Origins: { } origins } graph)
        {
            var map = new Selection(run, origins.All);
            graph.ReplaceWeights(run.Team, [.. graph.FurtherWeights.Prepend(graph.VertexWeights).Select(map.Carry)]);
        }
        return vertices;
    }
}
