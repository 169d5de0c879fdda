using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>For --balance-types: splits the vertices' first weight into one for each kind.</summary>
internal static class KindWeights
{
    public static void ApplyTo(RunContext run, Graph graph)
    {
        if (graph.Ids is not { HaveKinds: true } ids)
            throw new InvalidInputException("--balance-types needs kinds of vertex; give --bipartite or --types");
        byte[][] kinds = KindsOf(run, ids, most: Graph.MostConstraints - graph.FurtherWeights.Count);
        run.Budget.RequireLeast(graph.VertexCount, kinds.Length + graph.FurtherWeights.Count);
        var first = graph.VertexWeights;
        VertexWeights WeightsOf(byte[] kind) => VertexWeights.From(run, graph.VertexCount, first.Capacity, vertex =>
            KindOf(ids, graph.Origins?[vertex] ?? vertex).SequenceEqual(kind) ? first[vertex] : 0);

        // The further weights are not to be freed with the first.
        VertexWeights[] columns = [.. kinds.Select(WeightsOf), .. graph.FurtherWeights];
        graph.FurtherWeights = [];
        graph.ReplaceWeights(run.Team, columns);
        run.Note("the first weights are for the kinds " + string.Join(", ", kinds.Select(kind => Field.Show(kind))));
    }

    private static ReadOnlySpan<byte> KindOf(VertexIds ids, uint vertex)
    {
        KindedNames.Split(ids.NameOf(vertex), out var kind);
        return kind;
    }

    /// <summary>In the order of their bytes.</summary>
    private static byte[][] KindsOf(RunContext run, VertexIds ids, int most)
    {
        var order = Comparer<byte[]>.Create((one, other) => one.AsSpan().SequenceCompareTo(other));
        var all = new SortedSet<byte[]>(order);
        run.Team.For(ids.Count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            List<byte[]> seen = [];
            for (uint vertex = (uint)begin; vertex < end && seen.Count <= most; vertex++)
            {
                int place = 0;
                for (var kind = KindOf(ids, vertex); place < seen.Count && !kind.SequenceEqual(seen[place]);)
                    place++;
                if (place == seen.Count)
                    seen.Add(KindOf(ids, vertex).ToArray());
            }
            lock (all)
            {
                all.UnionWith(seen);
                if (all.Count > most)
                    throw new InvalidInputException($"--balance-types takes up to {most} kinds, and there are more");
            }
        });
        return [.. all];
    }
}
