using System.Diagnostics;

namespace TeraPart.Threading;

/// <summary>A moment at which work is given up. It is polled, since a timer would leave a thread in the host.</summary>
/// <param name="start">A timestamp, from which the limit counts.</param>
internal sealed class Deadline(long start, TimeSpan limit)
{
    private volatile bool _isBroughtForward;

    public TimeSpan Limit => limit;

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(start);

    public bool HasPassed => _isBroughtForward || Elapsed >= limit;

    /// <summary>Has it pass now. For any thread.</summary>
    public void BringForward() => _isBroughtForward = true;
}
