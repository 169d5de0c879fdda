using System.Diagnostics.Metrics;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Tests.Memory;

public class RuntimeTests
{
    [Fact]
    public void AReservationMayPassPhysicalMemory()
    {
        using var ledger = new MemoryLedger();
        var array = ledger.Reserve<long>(1L << 37);
        array[(1L << 37) - 1] = 42;
        array.MarkUsed(100);
        Assert.Equal((42, 0, 800), (array[(1L << 37) - 1], array[1L << 33], ledger.LiveBytes));
    }

    [Fact]
    public void TheLedgerKnowsThePeakOfEachPhaseAndTheMeterPublishesIt()
    {
        using var run = Harness.NewRun(1);
        run.Memory.Allocate<byte>(5000).Dispose();
        run.Clock.Enter(Phase.Contraction, 3);
        run.Memory.Allocate<int>(100);
        run.Clock.Lap();
        Assert.Equal((5000, 400), (run.Clock.PeakBytesIn(Phase.Loading), run.Clock.PeakBytesIn(Phase.Contraction)));

        var published = new Dictionary<string, long>();
        using var meter = new RunMeter(run);
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) => listener.EnableMeasurementEvents(instrument);
        listener.SetMeasurementEventCallback<long>((instrument, value, _, _) => published[$"{instrument.Meter.Name} {instrument.Name}"] = value);
        listener.Start();
        listener.RecordObservableInstruments();
        Assert.Equal([400, 5000, 2, 3], [published["TeraPart terapart.memory.live"], published["TeraPart terapart.memory.peak"], published["TeraPart terapart.phase"], published["TeraPart terapart.level"]]);
    }

    [Fact]
    public void ALoopCoversEachIndexOnceAndReportsItsEarliestFailure()
    {
        using var team = new WorkerTeam(16, default);
        for (int count = 0; count < 300; count++)
            Assert.Equal(count * (count - 1L) / 2, team.Sum(count, 7, (_, begin, end) => (begin + end - 1) * (end - begin) / 2));
        var error = Assert.Throws<InvalidInputException>(() => team.For(1000, 1, (_, begin, _) =>
        {
            Thread.Sleep(begin == 40 ? 50 : 0);
            if (begin >= 40)
                throw new InvalidInputException($"{begin}");
        }));
        Assert.Equal("40", error.Message);
    }

    [Fact]
    public void ALoopThatIsCancelledHalfwayHandsOutNoFurtherPieces()
    {
        using var source = new CancellationTokenSource();
        using var team = new WorkerTeam(16, source.Token);
        long piecesAfter = 0;
        Assert.Throws<OperationCanceledException>(() => team.For(100_000, 1, (_, piece, _) =>
        {
            if (source.IsCancellationRequested)
                Interlocked.Increment(ref piecesAfter);
            if (piece == 500)
                source.Cancel();
        }));
        Assert.InRange(piecesAfter, 0, team.Size);
    }

    [Theory]
    [InlineData("Clustering", 1)]
    [InlineData("Contraction", 0)]
    [InlineData("Bisection", null)]
    [InlineData("Refinement", 0)]
    public void ARunThatIsCancelledInAPhaseStopsThereAndLeaksNothing(string name, int? level)
    {
        var phase = Enum.Parse<Phase>(name);
        using var source = new CancellationTokenSource();
        var run = new RunContext(16, thresholds: Harness.Lowered, cancellation: source.Token);
        var graph = Shapes.Grid(50, 50).Compress(run);
        run.Clock.Entered = (entered, enteredLevel) =>
        {
            if (entered == phase && enteredLevel == (level ?? enteredLevel))
                source.Cancel();
        };
        Assert.Throws<OperationCanceledException>(() => run.Solve(graph, new PartitionOptions(4)));
        Assert.Equal(phase, run.Clock.Current);
        run.Dispose();
        Assert.Equal(0, run.Memory.LiveBytes);
    }

    [Fact]
    public void ManagedAllocationDoesNotGrowWithTheGraph()
    {
        static long AllocatedFor(int side)
        {
            using var run = Harness.NewRun(1, lowered: false);
            var graph = Shapes.Grid(side, side).Compress(run);
            long before = GC.GetAllocatedBytesForCurrentThread();
            run.Solve(graph, new PartitionOptions(16));
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
        // Sixteen times the vertices add a few levels, each with its handful of objects.
        Assert.InRange(AllocatedFor(600), 0, 4 * AllocatedFor(150));
    }

    [Theory]
    [InlineData(100, 1, "0.15", 115)]
    [InlineData(1000, 10, "0.03", 103)]
    [InlineData(1001, 10, "0", 101)]
    [InlineData(1_000_000_000_000_000_001, 1, "0.001", 1_001_000_000_000_000_001)]
    public void TheBlockLimitIsExact(long total, int k, string epsilon, long limit) =>
        Assert.Equal(limit, Constraint.Of("weight", total, k, decimal.Parse(epsilon, System.Globalization.CultureInfo.InvariantCulture)).Limit(0));
}
