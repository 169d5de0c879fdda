using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Pairs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>What one worker has for its steps of a dissection.</summary>
internal sealed class Bench(RunContext run, Graph graph) : IDisposable
{
    private readonly NativeArray<int> _marks = run.Memory.ReserveBound<int>(graph.VertexCount + 1L);

    public ScratchStack Scratch { get; } = NewStack(run, graph.VertexCount, graph.ArcCount);

    public NeighborReader Reader { get; } = new(graph, run.Memory);

    public BandPlaces Places { get; } = new(run.Memory);

    /// <summary>A bound costs nothing until it is touched, so it is far above what such a piece needs.</summary>
    public static ScratchStack NewStack(RunContext run, long vertices, long arcs) =>
        new(run.Memory, (1 << 20) + 512 * vertices + 256 * arcs);

    /// <summary>All 0, and to be left so.</summary>
    public Buffer<int> Marks(int count)
    {
        _marks.MarkUsed(count);
        return _marks.All.Part(0, count);
    }

    public void Dispose()
    {
        _marks.Dispose();
        Scratch.Dispose();
        Reader.Dispose();
        Places.Dispose();
    }
}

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
    private const int Grain = 2048;

    private readonly WorkerTeam? _team;
    private readonly Func<int, Bench> _benchOf;

    public Crew(WorkerTeam team, PerWorker<Bench> benches) =>
        (_team, _benchOf) = (team.Size > 1 ? team : null, worker => benches[worker]);

    public Crew(Bench bench) => _benchOf = _ => bench;

    public bool IsAlone => _team == null;

    public void For(int count, CrewBody body)
    {
        if (_team == null)
            body(_benchOf(0), 0, count);
        else
            _team.For(count, Grain, (worker, begin, end) => body(_benchOf(worker), (int)begin, (int)end));
    }

    /// <summary>Replaces each number by the sum of those before it, and returns the total.</summary>
    public int SumUp(Buffer<int> numbers)
    {
        int[] starts = new int[IsAlone ? 1 : numbers.Length / Grain + 2];
        if (!IsAlone)
            For((int)numbers.Length, (_, begin, end) => starts[begin / Grain + 1] = Sum(numbers.Slice(begin, end - begin)));
        for (int piece = 1; piece < starts.Length; piece++)
            starts[piece] += starts[piece - 1];
        int total = 0;
        For((int)numbers.Length, (_, begin, end) =>
        {
            int sum = starts[begin / Grain];
            foreach (ref int number in numbers.Slice(begin, end - begin))
                (number, sum) = (sum, sum + number);
            if (end == numbers.Length)
                total = sum;
        });
        return total;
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
            body(_benchOf(0), 0, count, arcs, first.From(1));
        else
            WriteInTurns(count, first.From(1), arcs, mostOf, body);
        return (first, store.Take<int>(first[count]));
    }

    private static int Sum(Span<int> numbers)
    {
        int sum = 0;
        foreach (int number in numbers)
            sum += number;
        return sum;
    }

    /// <summary>Each range is written aside, and copied once those before it have taken their places.</summary>
    private void WriteInTurns(int count, Buffer<int> ends, Buffer<int> arcs, Func<int, int, long> mostOf, RowsBody body)
    {
        var turnstile = new Turnstile();
        int taken = 0;
        _team!.For(count, Grain, (worker, begin, end) =>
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
                using var turn = turnstile.Enter(begin / Grain);
                (start, taken) = (taken, taken + (int)written.Length);
            }
            written.CopyTo(arcs.From(start));
            foreach (ref int rowEnd in ends.Slice(begin, end - begin))
                rowEnd += start;
        });
    }
}
