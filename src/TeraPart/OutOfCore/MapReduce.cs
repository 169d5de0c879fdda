using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.OutOfCore;

internal readonly record struct ProgramOutcome(int Iterations, bool Spilled);

/// <summary>
/// The phases of a program. Keys are renumbered partition by partition, so sorting one thread's buffer lays out its
/// row of buffers, one per partition, and a full row becomes one sorted run.
/// </summary>
internal static unsafe class MapReduce<TValue> where TValue : unmanaged
{
    private const int LargestValue = 256;

    /// <summary>No more than <paramref name="mostResidentBytes"/> of sorted values stay in memory, whatever room there is.</summary>
    public static ProgramOutcome Run(RunContext run, Graph graph, GraphProgram<TValue> program, long mostResidentBytes = long.MaxValue)
    {
        if (sizeof(TValue) > LargestValue || program.Partitions < 1)
            throw new InvalidInputException($"a program needs at least one partition, and values of at most {LargestValue} bytes");
        long RoomForValues() => Math.Clamp(run.Memory.Room - program.BytesPerVertex * (long)graph.VertexCount - run.Budget.MergeReserve, 0, Math.Min(mostResidentBytes, 1L << 40));

        run.Clock.Enter(Phase.Map);
        program.BeforeMap();
        using var order = OrderKeys(run, program, program.KeyCount ?? graph.VertexCount);
        using var runs = new SortedRuns(run, RoomForValues() / 2);
        Map(run, graph, program, order.Positions, runs, mostResidentBytes);
        order.Positions.Dispose();

        using var parking = run.NewParking();
        try
        {
            if (run.Budget.IsTightFor(graph.VertexCount, 0))
                graph.Park(parking);
            using var merged = new MergedValues<TValue>(run, program.Partitions, RoomForValues());
            merged.Fill(runs, order);
            bool spilled = runs.HasSpilled || merged.HasSpilled;
            runs.Dispose();
            order.Dispose();
            program.AfterMap();

            run.Clock.Enter(Phase.Reduce);
            int iterations = 0;
            do
                merged.Reduce(program);
            while (program.ShouldRepeat(++iterations));
            return new ProgramOutcome(iterations, spilled);
        }
        finally
        {
            parking.BringBack();
        }
    }

    private static BlockOrder OrderKeys(RunContext run, GraphProgram<TValue> program, uint keys)
    {
        int count = program.Partitions;
        using var partitions = run.Memory.Allocate<uint>(keys);
        run.Team.ForEach(keys, key => partitions[key] = (uint)program.PartitionOf(key) is var partition && partition < count
            ? partition
            : throw new InvalidInputException($"the program puts key {key} into partition {(int)partition}, but it has only {count}"));
        return new BlockOrder(run, partitions, count);
    }

    private static void Map(RunContext run, Graph graph, GraphProgram<TValue> program, NativeArray<uint> positions, SortedRuns runs, long mostBytes)
    {
        long records = SortedRuns.RecordsPerRun(run, Math.Max(mostBytes, 8 << 20));
        using var scan = new AdjacencyScan(run, graph);
        using var buffers = run.PerWorker(() => SortedRuns.NewBuffer(run, records));
        run.Team.For(graph.VertexCount, scan.Grain, (worker, begin, end) =>
        {
            var output = new Emitter<TValue>(buffers[worker], records, runs, positions);
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                var arcs = scan.ArcsOf(worker, vertex);
                program.Map(vertex, arcs.Targets.AsSpan(), arcs.Weights.AsSpan(), output);
            }
        });
        ArcList[] rests = [.. buffers.Created];
        run.Team.For(rests.Length, 1, (_, index, _) => runs.Add(rests[index]));
    }
}
