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
    private const int StackBytes = 1 << 20;

    private readonly object _wakeUp = new();
    private readonly CancellationToken _cancellation;
    private readonly long _spinTicks;
    private RangeBody? _body;
    private long _count, _grain, _next, _failedAt;
    private ExceptionDispatchInfo? _failure;
    private int _epoch, _inside, _sleepers, _open, _workers;
    private volatile bool _disposed;

    public WorkerTeam(int size, CancellationToken cancellation)
    {
        Size = size;
        _cancellation = cancellation;
        // Loops follow each other within microseconds. Spinning bridges that, unless it would steal a core.
        _spinTicks = size <= Environment.ProcessorCount ? Stopwatch.Frequency / 2000 : 0;
        for (int worker = 1; worker < size; worker++)
        {
            int index = worker;
            new Thread(() => Serve(index), StackBytes) { IsBackground = true }.Start();
        }
    }

    public int Size { get; }

    /// <summary>How much of the latest loop has been handed out, from 0 to 1.</summary>
    public double LoopProgress => Math.Clamp((double)Volatile.Read(ref _next) / Math.Max(1, _count), 0, 1);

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
        _next = 0;
        (_failure, _failedAt) = (null, long.MaxValue);
        bool shared = workers > 1 && count > grain;
        if (shared)
            Open();
        Work(0);
        if (shared)
            Close();
        _body = null;
        _failure?.Throw();
    }

    /// <summary>The sum of <paramref name="body"/>(worker, begin, end) over the pieces.</summary>
    public long Sum(long count, long grain, Func<int, long, long, long> body)
    {
        long total = 0;
        For(count, grain, (worker, begin, end) => Interlocked.Add(ref total, body(worker, begin, end)));
        return total;
    }

    /// <summary>For a long piece. The team itself checks between pieces.</summary>
    public void ThrowIfCancelled() => _cancellation.ThrowIfCancellationRequested();

    /// <summary>Called from a piece: no further pieces are handed out.</summary>
    public void EndLoop() => Atomic.Max(ref _next, _count);

    private void Open()
    {
        Volatile.Write(ref _open, 1);
        Interlocked.Increment(ref _epoch);
        if (Volatile.Read(ref _sleepers) == 0)
            return;
        lock (_wakeUp)
            Monitor.PulseAll(_wakeUp);
    }

    private void Close()
    {
        Interlocked.Exchange(ref _open, 0);
        var spinner = default(SpinWait);
        while (Volatile.Read(ref _inside) != 0)
            spinner.SpinOnce(sleep1Threshold: 20_000);
    }

    private void Work(int worker)
    {
        long begin = 0;
        try
        {
            for (begin = TakePiece(); begin < _count; begin = TakePiece())
                RunPiece(worker, begin);
        }
        catch (Exception exception)
        {
            EndLoop();
            lock (_wakeUp)
            {
                if (begin < _failedAt)
                    (_failedAt, _failure) = (begin, ExceptionDispatchInfo.Capture(exception));
            }
        }
    }

    private long TakePiece() => Interlocked.Add(ref _next, _grain) - _grain;

    private void RunPiece(int worker, long begin)
    {
        // Checked afterwards: a piece that was handed out must run, since later ones may wait for its turn.
        _body!(worker, begin, Math.Min(begin + _grain, _count));
        _cancellation.ThrowIfCancellationRequested();
    }

    private void Serve(int worker)
    {
        while (!_disposed)
        {
            int seen = Volatile.Read(ref _epoch);
            Interlocked.Increment(ref _inside);
            if (Volatile.Read(ref _open) == 1 && worker < _workers && !_disposed)
                Work(worker);
            Interlocked.Decrement(ref _inside);
            AwaitNextLoop(seen);
        }
    }

    private void AwaitNextLoop(int seen)
    {
        long giveUp = Stopwatch.GetTimestamp() + _spinTicks;
        while (Volatile.Read(ref _epoch) == seen && Stopwatch.GetTimestamp() < giveUp)
            Thread.SpinWait(4);
        if (Volatile.Read(ref _epoch) != seen)
            return;
        lock (_wakeUp)
        {
            Interlocked.Increment(ref _sleepers);
            while (Volatile.Read(ref _epoch) == seen && !_disposed)
                Monitor.Wait(_wakeUp);
            Interlocked.Decrement(ref _sleepers);
        }
    }

    public void Dispose()
    {
        _disposed = true;
        Open();
    }
}
