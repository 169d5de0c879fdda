using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>Handles a range of vertices.</summary>
internal delegate void CrewBody(Bench bench, int begin, int end);

/// <summary>Writes the arcs of a range of rows, and where each row ends among those.</summary>
internal delegate void RowsBody(Bench bench, int begin, int end, Buffer<int> arcs, Buffer<int> ends);

/// <summary>
/// Who does a step on one piece: the whole team, or one worker while the others have pieces of their own. No step's
/// result depends on which it is.
/// </summary>
internal sealed class Crew
{
    /// <summary>A team takes ranges of so many vertices.</summary>
    public const int Grain = 1024;

    private readonly WorkerTeam? _team;
    private readonly Func<int, Bench> _benchOf;

    public Crew(WorkerTeam team, PerWorker<Bench> benches) =>
        (_team, _benchOf) = (team.Size > 1 ? team : null, worker => benches[worker]);

    public Crew(Bench bench) => _benchOf = _ => bench;

    public bool IsAlone => _team == null;

    public int RangesOf(int count) => IsAlone ? 1 : (count + Grain - 1) / Grain;

    public void For(int count, CrewBody body) => For(count, Grain, body);

    /// <summary>For steps that read each vertex's arcs, and so are worth sharing even on a small level.</summary>
    public void ForRows(int count, CrewBody body) => For(count, RowsAtOnce(count), body);

    /// <summary>Unmapping costs by the page, so a large team shares that too.</summary>
    public void Free(ScratchStack stack)
    {
        const long Slice = 1 << 18;
        if (_team is { IsLarge: true } && stack.TouchedBytes > Slice)
            _team.For(stack.TouchedBytes / Slice, 1, (_, slice, _) => stack.DiscardPages(slice * Slice, Slice));
        stack.Dispose();
    }

    /// <summary>Replaces each number by the sum of those before it, and returns the total.</summary>
    public int SumUp(Buffer<int> numbers)
    {
        if (IsAlone)
            return SumUpAlone(numbers.Span, start: 0);
        int count = (int)numbers.Length;
        int[] starts = new int[RangesOf(count)];
        For(count, (_, begin, end) => starts[begin / Grain] = Sum(numbers.Slice(begin, end - begin)));
        int total = SumUpAlone(starts, start: 0);
        For(count, (_, begin, end) => SumUpAlone(numbers.Slice(begin, end - begin), starts[begin / Grain]));
        return total;
    }

    public static int SumUpAlone(Span<int> numbers, int start)
    {
        foreach (ref int number in numbers)
            (number, start) = (start, start + number);
        return start;
    }

    /// <summary>Returns the arcs, and where each row starts among them.</summary>
    /// <param name="mostOf">At most how many numbers a range of rows writes. It may write one more.</param>
    public (Buffer<int> First, Buffer<int> Arcs) Write(
        ScratchStack store, int count, long most, Func<int, int, long> mostOf, RowsBody body)
    {
        var first = store.Take<int>(count + 1);
        first[0] = 0;
        var arcs = store.Peek<int>(most + 2);
        if (_team == null)
            WriteAlone(store, count, first.From(1), arcs, body);
        else
            WriteInTurns(store, count, first.From(1), arcs, mostOf, body);
        return (first, store.Take<int>(first[count]));
    }

    private long RowsAtOnce(int count) => WorkerTeam.GrainFor(count, _team?.Size ?? 1, least: Grain / 16, most: Grain);

    private void For(int count, long grain, CrewBody body)
    {
        if (_team == null)
            body(_benchOf(0), 0, count);
        else
            _team.For(count, grain, (worker, begin, end) => body(_benchOf(worker), (int)begin, (int)end));
    }

    /// <summary>By ranges, so that a memory limit ends the run before all of the arcs are there.</summary>
    private void WriteAlone(ScratchStack store, int count, Buffer<int> ends, Buffer<int> arcs, RowsBody body)
    {
        for (int begin = 0, start = 0; begin < count; begin += Grain)
        {
            int end = Math.Min(begin + Grain, count);
            body(_benchOf(0), begin, end, arcs.From(start), ends.From(begin));
            foreach (ref int rowEnd in ends.Slice(begin, end - begin))
                rowEnd += start;
            store.MarkPeeked<int>(start = ends[end - 1]);
        }
    }

    private static int Sum(Span<int> numbers)
    {
        int sum = 0;
        foreach (int number in numbers)
            sum += number;
        return sum;
    }

    /// <summary>Each range is written aside, and copied once those before it have taken their places.</summary>
    private void WriteInTurns(
        ScratchStack store, int count, Buffer<int> ends, Buffer<int> arcs, Func<int, int, long> mostOf, RowsBody body)
    {
        var turnstile = new Turnstile();
        int taken = 0;
        long grain = RowsAtOnce(count);
        _team!.For(count, grain, (worker, begin, end) =>
        {
            Buffer<int> written = default;
            int start;
            try
            {
                var bench = _benchOf(worker);
                long mark = bench.Scratch.Top;
                var aside = bench.Scratch.Take<int>(mostOf((int)begin, (int)end) + 2);
                bench.Scratch.Top = mark;
                body(bench, (int)begin, (int)end, aside, ends.From(begin));
                written = aside.Part(0, ends[end - 1]);
            }
            finally
            {
                // A piece that fails must take its turn too, or those after it would wait for ever.
                using var turn = turnstile.Enter(begin / grain);
                (start, taken) = (taken, taken + (int)written.Length);
            }
            store.MarkPeeked<int>(start + written.Length);
            written.CopyTo(arcs.From(start));
            foreach (ref int rowEnd in ends.Slice(begin, end - begin))
                rowEnd += start;
        });
    }
}
