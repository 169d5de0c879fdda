using System.Globalization;
using TeraPart.Threading;

namespace TeraPart.Cli;

/// <summary>Runs a command under a <see cref="SpanModel"/>. Only the build of scripts/scaling.sh contains it.</summary>
internal static class SpanReport
{
    private const string CoresVariable = "TERAPART_SPAN_CORES", ReportVariable = "TERAPART_SPAN_REPORT";

    /// <summary>Entries with a smaller share of the span are left out of the table.</summary>
    private const double LeastShare = 0.005;

    /// <summary>Writes a table by loop, and as the last line the span in seconds.</summary>
    public static int Measure(Func<int> command)
    {
        int cores = int.Parse(Environment.GetEnvironmentVariable(CoresVariable) ?? "1", CultureInfo.InvariantCulture);
        var model = new SpanModel(cores, ThreadClock.Seconds, ThreadClock.SecondsPerReading());
        Gate.Watcher = model;
        int exitCode = command();
        model.End();
        File.WriteAllLines(Environment.GetEnvironmentVariable(ReportVariable) ?? "/dev/stderr", LinesOf(model));
        return exitCode;
    }

    private static IEnumerable<string> LinesOf(SpanModel model)
    {
        double span = model.SpanSeconds;
        yield return "  share   span ms   work ms  gated ms   calls  loop";
        foreach (var (name, entry) in model.Entries.OrderByDescending(each => each.Value.SpanSeconds))
        {
            if (entry.SpanSeconds < LeastShare * span)
                break;
            yield return $"{entry.SpanSeconds / span,7:P1} {1000 * entry.SpanSeconds,9:F2} "
                + $"{1000 * entry.WorkSeconds,9:F1} {1000 * entry.GateSeconds,9:F2} {entry.Calls,7}  {name}";
        }
        yield return $"{1.0,7:P0} {1000 * span,9:F2} {1000 * model.WorkSeconds,9:F1} {"",17}  all";
        yield return $"{span:F6}";
    }
}
