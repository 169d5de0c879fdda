using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>A piece in memory of its own, which can be freed before that of others.</summary>
internal sealed record StoredPiece(Piece Piece, ScratchStack Store) : IDisposable
{
    /// <summary>Copies these vertices out of the store. They ascend.</summary>
    public static StoredPiece Of(RunContext run, Graph graph, Buffer<uint> vertices, Crew crew)
    {
        int count = (int)vertices.Length;
        using var numbers = count < graph.VertexCount ? run.NewShared<int>(graph.VertexCount) : null;
        var store = Bench.NewStack(run, count, graph.ArcCount);
        var weights = store.Take<int>(count);
        int total = (int)run.Team.Sum(count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long sum = 0;
            for (long place = begin; place < end; place++)
            {
                sum += weights[place] = (int)graph.Weight(vertices[place]);
                numbers?[vertices[place]] = (int)place + 1;
            }
            return sum;
        });

        long MostOf(int begin, int end) => graph.DegreeSum(vertices.Part(begin, end - begin));
        var (first, arcs) = crew.Write(store, count, graph.ArcCount, MostOf, (bench, begin, end, output, ends) =>
        {
            for (int place = begin, at = 0; place < end; place++)
                ends[place - begin] = at = Copy(bench.Reader, vertices[place], numbers, output, at);
        });
        return new StoredPiece(new Piece(new Rows(first, arcs, Stride: 1, weights, total), Begin: 0, Depth: 0), store);
    }

    /// <param name="numbers">Each vertex's new one plus 1, or 0 if it is left out. Null if all keep theirs.</param>
    private static int Copy(NeighborReader reader, uint vertex, NativeArray<int>? numbers, Buffer<int> output, int at)
    {
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            foreach (uint target in reader.Targets.Slice(0, count))
            {
                output[at] = numbers == null ? (int)target : numbers[target] - 1;
                at += output[at] >= 0 ? 1 : 0;
            }
        }
        return at;
    }

    public void Dispose() => Store.Dispose();
}
