using System.Diagnostics;
using System.Globalization;

namespace TeraPart.Requests;

internal static class ProcessMemory
{
    private const string Status = "/proc/self/status";
    private const string PeakLabel = "VmHWM:";

    /// <summary>The most memory that the whole process has had resident, as the system counts it.</summary>
    public static long PeakResidentBytes()
    {
        // Asking the Process class costs milliseconds, which shows on small graphs.
        if (PeakInStatusFile() is { } peak)
            return peak;
        using var process = Process.GetCurrentProcess();
        return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
    }

    private static long? PeakInStatusFile()
    {
        if (!OperatingSystem.IsLinux() || !File.Exists(Status))
            return null;
        foreach (string line in File.ReadLines(Status))
        {
            if (!line.StartsWith(PeakLabel, StringComparison.Ordinal))
                continue;
            long kibibytes = long.Parse(line.AsSpan()[PeakLabel.Length..^"kB".Length], CultureInfo.InvariantCulture);
            return kibibytes << 10;
        }
        return null;
    }
}
