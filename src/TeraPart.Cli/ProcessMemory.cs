using System.Diagnostics;

namespace TeraPart.Cli;

internal static class ProcessMemory
{
    /// <summary>The most memory that the whole process has had resident, as the system counts it.</summary>
    public static long PeakResidentBytes()
    {
        using var process = Process.GetCurrentProcess();
        return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
    }
}
