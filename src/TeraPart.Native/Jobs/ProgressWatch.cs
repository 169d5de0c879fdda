using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>Tells the caller how far the run has come, and cancels it if the caller says so.</summary>
internal sealed class ProgressWatch : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly ManualResetEventSlim _isOver = new();
    private readonly WorkerThread? _thread;

    public ProgressWatch(RunContext run, Caller caller, CancellationTokenSource cancellation)
    {
        void Watch()
        {
            do
            {
                string phase = run.Clock.Progress.Search?.Description ?? PhaseClock.NameOf(run.Clock.Current);
                if (caller.ReportProgress(run.Progress, phase))
                    cancellation.Cancel();
            }
            while (!cancellation.IsCancellationRequested && !_isOver.Wait(Interval));
        }

        if (caller.WantsProgress)
            _thread = WorkerThread.TryStart(Watch, WorkerTeam.StackBytes);
    }

    public void Dispose()
    {
        _isOver.Set();
        _thread?.AwaitEnd();
        _isOver.Dispose();
    }
}
