using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>New vertex weights for a graph, while they are being filled in.</summary>
internal sealed class WeightColumns
{
    private readonly RunContext _run;
    private readonly Graph _graph;
    private readonly VertexWeights[] _columns;

    /// <param name="error">Makes the error for a cause that lies in no single row.</param>
    public WeightColumns(RunContext run, Graph graph, long count, Func<string, InvalidInputException> error)
    {
        if (count is < 1 or > Graph.MostConstraints)
            throw error($"a vertex can have 1 to {Graph.MostConstraints} weights, but there are {count} for each");
        (_run, _graph, Error) = (run, graph, error);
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
    public string? Set(uint vertex, long column, Int128 weight)
    {
        if (weight < 0 || weight >= GraphTotals.MostWeight)
            return $"the weight is {weight}, but it must be 0 or more, and below 2^60";
        _columns[column].Set(vertex, (long)weight);
        return null;
    }

    /// <summary>From 0 or from 1. A few rows may do so by chance.</summary>
    public bool FirstCountsTheRows()
    {
        const int FewestRows = 4;
        var first = _columns[0];
        if (_graph.VertexCount < FewestRows || first[0] > 1)
            return false;
        uint counted = 1;
        while (counted < _graph.VertexCount && first[counted] == first[0] + counted)
            counted++;
        return counted == _graph.VertexCount;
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
