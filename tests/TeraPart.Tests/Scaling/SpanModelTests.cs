using System.Runtime.CompilerServices;
using TeraPart.Threading;

namespace TeraPart.Tests.Scaling;

/// <summary>Loops whose span is known, on a clock that only the pieces advance.</summary>
public class SpanModelTests
{
    private const double Barrier = SpanModel.BarrierSeconds;

    private double _now;

    [Theory]
    [InlineData(1, 128, 128)]
    [InlineData(64, 128, 2 + Barrier)]
    [InlineData(64, 129, 3 + Barrier)]
    [InlineData(64, 1, 1)]
    public void EqualPiecesAreSharedEvenly(int workers, int pieces, double span)
    {
        var model = Measure(workers, team => team.For(pieces, 1, (_, _, _) => _now++));
        Assert.Equal(span, model.SpanSeconds, 9);
        Assert.Equal(pieces, model.WorkSeconds, 9);
    }

    [Fact]
    public void ALongPieceAtTheEndComesOnTopOfAnEvenShare()
    {
        var model = Measure(4, team => team.For(9, 1, (_, piece, _) => _now += piece == 8 ? 10 : 1));
        Assert.Equal(12 + Barrier, model.SpanSeconds, 9);
    }

    [Fact]
    public void TimeOutsideLoopsCountsInFull()
    {
        var model = Measure(8, team =>
        {
            _now += 5;
            team.For(8, 1, (_, _, _) => _now++);
            _now += 7;
        });
        Assert.Equal(13 + Barrier, model.SpanSeconds, 9);
        Assert.Equal(7, model.Entries["serial, at the end"].SpanSeconds, 9);
    }

    [Fact]
    public void ALoopOnFewWorkersUsesOnlyThose()
    {
        var used = new SortedSet<int>();
        var model = Measure(64, team => team.For(12, 1, workers: 3, (worker, _, _) =>
        {
            used.Add(worker);
            _now++;
        }));
        Assert.Equal([0, 1, 2], used);
        Assert.Equal(4 + Barrier, model.SpanSeconds, 9);
    }

    [Theory]
    [InlineData(1, 64)]
    [InlineData(4, 16)]
    [InlineData(64, 3)]
    public void TimeUnderTheBusiestGateIsSerial(int gateCount, double span)
    {
        Gate[] gates = [.. Enumerable.Range(0, gateCount).Select(_ => new Gate())];
        var model = Measure(64, team => team.For(64, 1, (_, piece, _) =>
        {
            _now += 2;
            using (gates[piece % gateCount].Enter())
                _now++;
        }));
        Assert.Equal(span + Barrier, model.SpanSeconds, 9);
    }

    [Fact]
    public void TimeInATurnstileIsSerial()
    {
        var turnstile = new Turnstile();
        var model = Measure(64, team => team.For(32, 1, (_, piece, _) =>
        {
            using var turn = turnstile.Enter(piece);
            _now++;
        }));
        Assert.Equal(32 + Barrier, model.SpanSeconds, 9);
    }

    [Fact]
    public void TheSpanIsBrokenDownByTheMethodThatRunsEachLoop()
    {
        var model = Measure(2, team =>
        {
            ShortLoop(team);
            LongLoop(team);
            ShortLoop(team);
        });
        Assert.Equal(2, model.Entries["SpanModelTests.ShortLoop"].Calls);
        Assert.Equal(2 + 2 * Barrier, model.Entries["SpanModelTests.ShortLoop"].SpanSeconds, 9);
        Assert.Equal(10 + Barrier, model.Entries["SpanModelTests.LongLoop"].SpanSeconds, 9);
    }

    [Fact]
    public void AModelledRunIsARealOneOnAllItsWorkers()
    {
        var grid = Shapes.Grid(80, 80);
        var options = new PartitionOptions(8) { Deterministic = true };
        int[] modelled = [];
        var model = Measure(64, _ => modelled = Harness.Partition(grid, options, threads: 64).Blocks);
        Assert.Equal(Harness.Partition(grid, options, threads: 2).Blocks, modelled);
        Assert.Contains(model.Entries.Keys, name => name.StartsWith("Contraction.", StringComparison.Ordinal));
    }

    // A tail call or inlining would take these off the stack.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ShortLoop(WorkerTeam team) => team.For(2, 1, (_, _, _) => _now++);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void LongLoop(WorkerTeam team) => team.For(20, 1, (_, _, _) => _now++);

    private SpanModel Measure(int workers, Action<WorkerTeam> run)
    {
        var model = new SpanModel(workers, () => _now);
        Gate.Watcher = model;
        try
        {
            using var team = new WorkerTeam(workers, default);
            run(team);
            model.End();
            return model;
        }
        finally
        {
            Gate.Watcher = null;
        }
    }
}
