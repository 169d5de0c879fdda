using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace TeraPart.Threading;

/// <summary>One piece of a parallel loop. <paramref name="worker"/> indexes per-worker scratch.</summary>
internal delegate void RangeBody(int worker, long begin, long end);

/// <summary>
/// A fixed team of threads that runs one parallel loop at a time, with the caller as worker 0. Pieces are handed out
/// in ascending order. A loop ends when its work is done, so a worker that wakes late delays nobody.
/// </summary>
internal sealed class WorkerTeam : IDisposable
{
    public const int MostThreads = 2048;
    public const int StackBytes = 1 << 20;

    /// <summary>With so many pieces for each worker, the last one leaves the others idle only briefly.</summary>
    private const int PiecesPerWorker = 8;

    private readonly object _wakeUp = new();
    private readonly Deadline? _deadline;
    private readonly long _spinTicks;
    private readonly SpanModel? _model = SpanModel.Current;
    private readonly PaddedCounter[] _sums;
    private readonly WorkerThread?[] _threads;
    private RangeBody? _body;
    private long _count, _grain, _failedAt;
    private ExceptionDispatchInfo? _failure;
    private int _sleepers, _open, _workers;
    private volatile bool _disposed;

    // Workers write the first for each piece and the second for each loop, and spin on the third between loops.
    private PaddedCounter _next, _inside, _epoch;

    public WorkerTeam(int size, CancellationToken cancellation) : this(size, null, cancellation)
    {
    }

    /// <param name="deadline">Cancels the team's loops as the token does.</param>
    public WorkerTeam(int size, Deadline? deadline, CancellationToken cancellation)
    {
        Size = size;
        (Cancellation, _deadline) = (cancellation, deadline);
        _sums = new PaddedCounter[size];
        _threads = new WorkerThread?[size];
        // Loops follow each other within microseconds. Spinning bridges that, unless it would steal a core.
        _spinTicks = size <= Environment.ProcessorCount ? Stopwatch.Frequency / 2000 : 0;
        if (!IsModelled)
            Start(worker: 1);
    }

    public int Size { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>Whether so many workers get in each other's way where two or four would not.</summary>
    public bool IsLarge => Size > 4;

    /// <summary>How much of the latest loop has been handed out, from 0 to 1.</summary>
    public double LoopProgress => Math.Clamp((double)Volatile.Read(ref _next.Value) / Math.Max(1, _count), 0, 1);

    private bool IsModelled => Gate.MayBeWatched && _model != null;

    /// <summary>A grain that gives each of so many workers several pieces, within bounds.</summary>
    public static long GrainFor(long count, int workers, long least, long most) =>
        Math.Clamp(count / ((long)workers * PiecesPerWorker), Math.Min(least, most), most);

    /// <summary>
    /// Runs <paramref name="body"/> over [0, count) in pieces of <paramref name="grain"/>. If pieces throw, the
    /// earliest one's exception reaches the caller, so an error message does not depend on the schedule.
    /// </summary>
    public void For(long count, long grain, RangeBody body) => For(count, grain, Size, body);

    /// <summary>As above, on the first <paramref name="workers"/> only.</summary>
    public void For(long count, long grain, int workers, RangeBody body)
    {
        Debug.Assert(_body == null, "loops do not nest");
        (_body, _count, _grain) = (body, count, grain);
        _workers = workers;
        _next.Value = 0;
        (_failure, _failedAt) = (null, long.MaxValue);
        if (IsModelled)
            _model!.RunLoop(workers, TryRunPiece);
        else
            RunOnThreads(isShared: workers > 1 && count > grain);
        _body = null;
        _failure?.Throw();
    }

    /// <summary>The sum of <paramref name="body"/>(worker, begin, end) over the pieces.</summary>
    public long Sum(long count, long grain, Func<int, long, long, long> body)
    {
        var sums = _sums;
        Array.Clear(sums);
        For(count, grain, (worker, begin, end) => sums[worker].Value += body(worker, begin, end));
        long total = 0;
        foreach (ref var sum in sums.AsSpan())
            total += sum.Value;
        return total;
    }

    /// <summary>For a long piece. The team itself checks between pieces.</summary>
    public void ThrowIfCancelled()
    {
        Cancellation.ThrowIfCancellationRequested();
        if (_deadline?.HasPassed == true)
            throw new OperationCanceledException();
    }

    /// <summary>Called from a piece: no further pieces are handed out.</summary>
    public void EndLoop() => Atomic.Max(ref _next.Value, _count);

    private void RunOnThreads(bool isShared)
    {
        if (isShared)
            Open();
        Work(0);
        if (isShared)
            Close();
    }

    private void Open()
    {
        Volatile.Write(ref _open, 1);
        Interlocked.Increment(ref _epoch.Value);
        if (Volatile.Read(ref _sleepers) == 0)
            return;
        lock (_wakeUp)
            Monitor.PulseAll(_wakeUp);
    }

    private void Close()
    {
        Interlocked.Exchange(ref _open, 0);
        var spinner = default(SpinWait);
        while (Volatile.Read(ref _inside.Value) != 0)
            spinner.SpinOnce(sleep1Threshold: 20_000);
    }

    private void Work(int worker)
    {
        while (TryRunPiece(worker))
        {
        }
    }

    private bool TryRunPiece(int worker)
    {
        // Reading first spares each worker a write at the end of each loop.
        if (Volatile.Read(ref _next.Value) >= _count)
            return false;
        long begin = Interlocked.Add(ref _next.Value, _grain) - _grain;
        if (begin >= _count)
            return false;
        try
        {
            // Checked afterwards: a piece that was handed out must run, since later ones may wait for its turn.
            _body!(worker, begin, Math.Min(begin + _grain, _count));
            ThrowIfCancelled();
        }
        catch (Exception exception)
        {
            Fail(begin, exception);
        }
        return true;
    }

    private void Fail(long begin, Exception exception)
    {
        EndLoop();
        lock (_wakeUp)
        {
            if (begin < _failedAt)
                (_failedAt, _failure) = (begin, ExceptionDispatchInfo.Capture(exception));
        }
    }

    /// <summary>No loop needs any worker but the caller, so one that the system refuses is only missed.</summary>
    private void Start(int worker)
    {
        if (worker < Size && !_disposed)
            _threads[worker] = WorkerThread.TryStart(() => Serve(worker), StackBytes);
    }

    private void Serve(int worker)
    {
        // Each worker starts two more, so that the caller does not wait for a large team.
        Start(2 * worker);
        Start(2 * worker + 1);
        while (!_disposed)
        {
            long seen = Volatile.Read(ref _epoch.Value);
            if (HasWorkFor(worker))
                Join(worker);
            AwaitNextLoop(seen);
        }
    }

    /// <summary>Only a hint, unless the worker is inside. One that comes too late then writes nothing.</summary>
    private bool HasWorkFor(int worker) =>
        Volatile.Read(ref _open) == 1 && worker < _workers && Volatile.Read(ref _next.Value) < _count && !_disposed;

    private void Join(int worker)
    {
        Interlocked.Increment(ref _inside.Value);
        if (HasWorkFor(worker))
            Work(worker);
        Interlocked.Decrement(ref _inside.Value);
    }

    private void AwaitNextLoop(long seen)
    {
        long giveUp = Stopwatch.GetTimestamp() + _spinTicks;
        while (Volatile.Read(ref _epoch.Value) == seen && Stopwatch.GetTimestamp() < giveUp)
            Thread.SpinWait(4);
        if (Volatile.Read(ref _epoch.Value) != seen)
            return;
        lock (_wakeUp)
        {
            Interlocked.Increment(ref _sleepers);
            while (Volatile.Read(ref _epoch.Value) == seen && !_disposed)
                Monitor.Wait(_wakeUp);
            Interlocked.Decrement(ref _sleepers);
        }
    }

    public void Dispose()
    {
        _disposed = true;
        Open();
        // A worker comes after the one that may still be starting it.
        for (int worker = 1; worker < Size; worker++)
            _threads[worker]?.AwaitEnd();
    }
}
