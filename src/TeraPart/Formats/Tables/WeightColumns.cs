using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>New vertex weights for a graph, while they are being filled in.</summary>
internal sealed class WeightColumns
{
    private readonly RunContext _run;
    private readonly Roster _vertices;
    private readonly Graph _graph;
    private readonly VertexWeights[] _columns;

    /// <param name="error">Makes the error for a cause that lies in no single row.</param>
    public WeightColumns(RunContext run, Roster vertices, long count, Func<string, InvalidInputException> error)
    {
        if (count is < 1 or > Graph.MostConstraints)
            throw error($"a vertex can have 1 to {Graph.MostConstraints} weights, but there are {count} for each");
        var graph = vertices.Graph;
        (_run, _vertices, _graph, Error) = (run, vertices, graph, error);
        run.Budget.RequireLeast(graph.VertexCount, (int)count);
        _columns = new VertexWeights[count];
        foreach (ref var column in _columns.AsSpan())
        {
            column = new VertexWeights(run.Memory, graph.VertexCount, long.MaxValue);
            column.MarkUsed(graph.VertexCount);
        }
    }

    private Func<string, InvalidInputException> Error { get; }

    /// <summary>Returns why that cannot be a weight, or null.</summary>
    public string? Set(long position, long column, Int128 weight)
    {
        if (weight < 0 || weight >= GraphTotals.MostWeight)
            return $"the weight is {weight}, but it must be 0 or more, and below 2^60";
        if (_vertices.Owns(position, out uint vertex))
            _columns[column].Set(vertex, (long)weight);
        return null;
    }

    /// <summary>Whether it holds each position from 0, or from 1, or each id. A few rows may do so by chance.</summary>
    public bool FirstNamesTheVertices()
    {
        const int FewestRows = 4;
        if (_vertices.Count < FewestRows)
            return false;
        return FirstHoldsEach(value => value)
            || FirstHoldsEach(value => value - 1)
            || (_vertices.Ids is { AreNames: false } ids && FirstHoldsEach(value => ids.Find((ulong)value)));
    }

    private bool FirstHoldsEach(Func<long, long> vertexOf) =>
        _vertices.Ranks.Max(OwnRowsDiffer(vertexOf) ? 0 : 1) == 0;

    /// <summary>True weights fail within a few rows.</summary>
    private bool OwnRowsDiffer(Func<long, long> vertexOf)
    {
        using var seen = new RankedSet(_run.Memory, _vertices.Count);
        for (uint row = 0; row < _vertices.OwnCount; row++)
        {
            long vertex = vertexOf(_columns[0][row]);
            if (vertex < 0 || vertex >= _vertices.Count || seen.Contains(vertex))
                return false;
            seen.Add(vertex);
        }
        return true;
    }

    /// <summary>Gives them to the graph, in place of its own.</summary>
    public void Commit()
    {
        if (_columns.Any(column => column.Sum(_run.Team, _graph.VertexCount) >= GraphTotals.MostWeight))
            throw Error("the weights are too large: each column must sum to less than 2^60");
        _graph.ReplaceWeights(_run.Team, Array.ConvertAll(_columns, Narrowed));
    }

    private VertexWeights Narrowed(VertexWeights wide)
    {
        long heaviest = wide.Max(_run.Team, _graph.VertexCount);
        if (heaviest > uint.MaxValue)
            return wide;
        using (wide)
            return VertexWeights.From(_run, _graph.VertexCount, heaviest, vertex => wide[vertex]);
    }
}
