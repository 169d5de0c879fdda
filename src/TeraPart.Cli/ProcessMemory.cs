using System.Diagnostics;
using System.Globalization;

namespace TeraPart.Cli;

internal static class ProcessMemory
{
    private const string Status = "/proc/self/status";

    /// <summary>The most memory that the whole process has had resident, as the system counts it.</summary>
    public static long PeakResidentBytes()
    {
        // Asking the Process class costs milliseconds, which shows on small graphs.
        if (OperatingSystem.IsLinux() && File.Exists(Status) && File.ReadLines(Status).FirstOrDefault(line => line.StartsWith("VmHWM:", StringComparison.Ordinal)) is { } peak)
            return long.Parse(peak.AsSpan()["VmHWM:".Length..^"kB".Length], CultureInfo.InvariantCulture) << 10;
        using var process = Process.GetCurrentProcess();
        return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
    }
}
