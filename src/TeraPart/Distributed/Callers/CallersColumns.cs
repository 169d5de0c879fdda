using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>The weights and sizes of a rank's own vertices, in its caller's memory. Null for ones.</summary>
/// <param name="WeightCount">So many weights of a vertex lie together. All ranks have agreed on it.</param>
internal sealed record CallersColumns(NumberColumn? Weights, int WeightCount, NumberColumn? Sizes)
{
    /// <summary>Whether any rank gives the array. Then all must that need some numbers.</summary>
    public static bool IsGiven(Communicator ranks, NumberColumn? numbers, long needed, string name)
    {
        bool isGiven = ranks.Reduce(numbers == null ? 0 : 1, Reduction.Max) == 1;
        long count = numbers?.Count ?? 0;
        if (isGiven && count != needed)
            throw new InvalidInputException($"rank {ranks.Rank} gives {count} {name}, but needs {needed}");
        return isGiven;
    }

    public static void ReadWeights(NumberColumn numbers, long first, Buffer<long> weights) => numbers.ReadIndices(
        first, weights, GraphTotals.MostWeight, value => $"{value} is no weight, which is 0 or more and below 2^60");

    public DistributedGraph ApplyTo(RunContext run, DistributedGraph graph)
    {
        if (WeightCount > Graph.MostConstraints)
            throw new InvalidInputException($"a vertex may have at most {Graph.MostConstraints} weights");
        if (IsGiven(graph.Ranks, Weights, (long)WeightCount * graph.OwnCount, "vertex weights"))
            graph.Local.ReplaceWeights(run.Team, Copy(run, graph, Weights, WeightCount));
        if (IsGiven(graph.Ranks, Sizes, graph.OwnCount, "sizes"))
            graph.Local.Sizes = Copy(run, graph, Sizes, columnCount: 1)[0];
        graph.Recount(run);
        return graph.HasTooMuchWeight ? throw new InvalidInputException(AdjacencyLoader.WeightsTooLarge) : graph;
    }

    /// <summary>Ghosts get 0.</summary>
    private static VertexWeights[] Copy(RunContext run, DistributedGraph graph, NumberColumn? numbers, int columnCount)
    {
        uint count = graph.Local.VertexCount;
        bool areNarrow = numbers?.Type is not { Bytes: > sizeof(uint) } and not { Kind: NumberKind.Real };
        var columns = new VertexWeights[columnCount];
        foreach (ref var column in columns.AsSpan())
        {
            column = new VertexWeights(run.Memory, count, areNarrow ? uint.MaxValue : long.MaxValue);
            column.MarkUsed(count);
        }
        using var lists = run.PerWorker(() => new NativeList<long>(run.Memory));
        run.Team.For(graph.OwnCount, ParallelArrays.LightGrain / columnCount, (worker, begin, end) =>
        {
            var values = lists[worker].Resize((end - begin) * columnCount);
            ReadWeights(numbers!, begin * columnCount, values);
            for (long vertex = begin, next = 0; vertex < end; vertex++)
            {
                foreach (var column in columns)
                    column.Set((uint)vertex, values[next++]);
            }
        });
        return columns;
    }
}
