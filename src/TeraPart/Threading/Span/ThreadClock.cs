using System.Runtime.InteropServices;

namespace TeraPart.Threading;

/// <summary>The processor time of the calling thread, which other processes do not disturb. For Linux.</summary>
internal static partial class ThreadClock
{
    private const int ThreadCpuTime = 3;

    public static double Seconds()
    {
        _ = GetTime(ThreadCpuTime, out var time);
        return time.Seconds + time.Nanoseconds * 1e-9;
    }

    /// <summary>The least of a few trials, so that no work is mistaken for the clock's own.</summary>
    public static double SecondsPerReading()
    {
        const int Trials = 8, Readings = 16;
        double least = double.MaxValue;
        for (int trial = 0; trial < Trials; trial++)
        {
            double start = Seconds();
            for (int reading = 1; reading < Readings; reading++)
                Seconds();
            least = Math.Min(least, (Seconds() - start) / Readings);
        }
        return least;
    }

    [LibraryImport("libc", EntryPoint = "clock_gettime")]
    private static partial int GetTime(int clock, out Time time);

    private readonly record struct Time(long Seconds, long Nanoseconds);
}
