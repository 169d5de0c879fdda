using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Evolution;

/// <summary>
/// Where a partition cuts, in a few numbers that do not depend on how its blocks are numbered. Each cut edge adds 1 or
/// -1 to one of them, so the squared distance of two sketches estimates how many edges only one of the two cuts.
/// </summary>
internal sealed class CutSketch
{
    /// <summary>With so many sums an estimate is off by about a tenth.</summary>
    private const int Bins = 256;

    private readonly long[] _sums = new long[Bins];

    public CutSketch(RunContext run, Graph graph, NativeArray<uint> blocks)
    {
        var sumsByWorker = new long[]?[run.Team.Size];
        using var readers = run.PerWorker(() => new NeighborReader(graph, run.Memory));
        run.Team.For(graph.VertexCount, graph.RangeSize(run), (worker, begin, end) =>
        {
            long[] sums = sumsByWorker[worker] ??= new long[Bins];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                AddCutEdges(readers[worker], blocks, vertex, sums);
        });
        for (int bin = 0; bin < Bins; bin++)
            _sums[bin] = sumsByWorker.Sum(sums => sums?[bin] ?? 0);
    }

    /// <summary>About how many edges are cut.</summary>
    public double Size => _sums.Sum(sum => (double)sum * sum);

    public double DistanceTo(CutSketch other) => _sums.Zip(other._sums, (own, its) => Math.Pow(own - its, 2)).Sum();

    private static void AddCutEdges(NeighborReader reader, NativeArray<uint> blocks, uint vertex, long[] sums)
    {
        uint own = blocks[vertex];
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            if (reader.GatherLabels(blocks, count, own) == count)
                continue;
            for (int arc = 0; arc < count; arc++)
            {
                if (reader.Labels[arc] == own || reader.Targets[arc] < vertex)
                    continue;
                ulong hash = Rng.Hash(vertex, reader.Targets[arc]);
                sums[hash % Bins] += (long)hash < 0 ? -1 : 1;
            }
        }
    }
}
