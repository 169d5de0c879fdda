using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>Tells the caller how far the run has come, and cancels it if the caller says so.</summary>
internal sealed class ProgressWatch : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly ManualResetEventSlim _isOver = new();
    private readonly WorkerThread? _thread;

    public ProgressWatch(Workspace workspace, Caller caller, CancellationTokenSource cancellation)
    {
        void Watch()
        {
            do
            {
                string phase = workspace.Search?.Description ?? PhaseClock.NameOf(workspace.Run.Clock.Current);
                if (caller.ReportProgress(workspace.Progress, phase))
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
