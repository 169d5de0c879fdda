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
internal static class MapReduce<TValue> where TValue : unmanaged
{
    private const int LargestValue = 256;

    /// <summary>The room for values is reserved as address space, which has its end even without a limit.</summary>
    private const long LargestReservation = 1L << 40;

    /// <summary>However little may stay in memory, the map's buffers get this much, or runs would be tiny.</summary>
    private const long LeastBufferBytes = 8 << 20;

    /// <summary>A merge holds a key's values whole, in several lists, and each worker may meet a hub.</summary>
    private const long MergeBytesPerArcOfAHub = 64;

    /// <summary>
    /// No more than <paramref name="mostResidentBytes"/> of sorted values stay in memory, whatever room there is.
    /// </summary>
    public static ProgramOutcome Run(
        RunContext run, Graph graph, GraphProgram<TValue> program, long mostResidentBytes = long.MaxValue)
    {
        if (ValueSize<TValue>.Bytes > LargestValue || program.Partitions < 1)
        {
            throw new InvalidInputException(
                $"a program needs at least one partition, and values of at most {LargestValue} bytes");
        }

        long RoomForValues()
        {
            long programBytes = program.BytesPerVertex * (long)graph.VertexCount;
            long forHubs = MergeBytesPerArcOfAHub * graph.Totals.MaxDegree * run.Team.Size;
            long room = run.Memory.Room - programBytes - run.Budget.MergeReserve - forHubs;
            return Math.Clamp(room, 0, Math.Min(mostResidentBytes, LargestReservation));
        }

        run.Clock.Enter(Phase.Map);
        program.BeforeMap();
        using var order = OrderKeys(run, program, program.KeyCount ?? graph.VertexCount);
        // The other half is for the merged values, which are made while the runs still exist.
        using var runs = new SortedRuns(run, RoomForValues() / 2);
        Map(run, graph, program, order.Positions, runs, mostResidentBytes);
        order.Positions.Dispose();

        using var parking = run.NewParking();
        try
        {
            if (run.Budget.IsTightFor(graph.VertexCount, 0))
                graph.Park(parking);
            using var merged =
                new MergedValues<TValue>(run, program.Partitions, RoomForValues(), program.KeepsRecords);
            merged.Fill(runs, order);
            bool spilled = runs.HasSpilled || merged.HasSpilled;
            runs.Dispose();
            order.Dispose();
            program.AfterMap();

            run.Clock.Enter(Phase.Reduce);
            return new ProgramOutcome(Iterate(merged, program), spilled);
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
        run.Team.ForEach(keys, key =>
        {
            int partition = program.PartitionOf(key);
            if (partition < 0 || partition >= count)
            {
                throw new InvalidInputException(
                    $"the program puts key {key} into partition {partition}, but it has only {count}");
            }
            partitions[key] = (uint)partition;
        });
        return new BlockOrder(run, partitions, count);
    }

    private static void Map(
        RunContext run,
        Graph graph,
        GraphProgram<TValue> program,
        NativeArray<uint> positions,
        SortedRuns runs,
        long mostBytes)
    {
        long bufferBytes = Math.Max(mostBytes, LeastBufferBytes);
        using var buffers = new MapBuffers(run, runs, positions, bufferBytes, program.KeepsRecords);
        int threads = run.Team.Size;
        run.Team.For(threads, 1, (_, thread, _) => program.BeforeMapThread((int)thread));
        program.MapAll(run, graph, buffers);
        run.Team.For(threads, 1, (_, thread, _) => program.AfterMapThread(new Emitter<TValue>(buffers, (int)thread)));
        buffers.Flush();
    }

    /// <summary>Returns the number of iterations.</summary>
    private static int Iterate(MergedValues<TValue> merged, GraphProgram<TValue> program)
    {
        for (int iterations = 1; ; iterations++)
        {
            merged.Reduce(program);
            if (!program.ShouldRepeat(iterations))
                return iterations;
        }
    }
}
