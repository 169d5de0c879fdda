using System.Diagnostics;
using TeraPart.Runs;

namespace TeraPart.Cli;

/// <summary>One line on a terminal, with how far the whole run has come, and what it is doing.</summary>
internal sealed class ProgressBar : IDisposable
{
    private const int Width = 24;
    private const string EraseLine = "\r\e[K";
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    private readonly Workspace _workspace;
    private readonly Stopwatch _elapsed = Stopwatch.StartNew();
    private readonly Lock _drawing = new();
    private readonly Timer _timer;
    private bool _isShown;
    private bool _isOver;

    public ProgressBar(Workspace workspace)
    {
        _workspace = workspace;
        _timer = new Timer(_ => Draw(), null, Interval, Interval);
    }

    public void Erase()
    {
        lock (_drawing)
        {
            if (_isShown)
                StandardStreams.Say(EraseLine);
            _isShown = false;
        }
    }

    private void Draw()
    {
        lock (_drawing)
        {
            if (_isOver)
                return;
            StandardStreams.Say(EraseLine + CurrentLine());
            _isShown = true;
        }
    }

    private string CurrentLine()
    {
        var run = _workspace.Run;
        double progress = _workspace.Progress;
        int done = (int)(progress * Width);
        string bar = new string('#', done).PadRight(Width, '.');
        string phase = PhaseClock.NameOf(run.Clock.Current);
        long mebibytes = run.Memory.LiveBytes >> 20;
        string costs = $"{mebibytes} MiB, {_elapsed.Elapsed.TotalSeconds:F1} s";
        string step = _workspace.Search?.Description ?? $"{phase}, level {run.Clock.Level}";
        return $"[{bar}] {(int)(100 * progress),2}% {step}, {costs}";
    }

    public void Dispose()
    {
        lock (_drawing)
        {
            _isOver = true;
            Erase();
        }
        _timer.Dispose();
    }
}
