namespace TeraPart.Compare;

/// <summary>One run to make. The partition must end up at <see cref="Output"/>, which is where gpmetis puts it.</summary>
internal sealed record Job(string Graph, GraphFormat Format, int Blocks, int Threads, int Seed)
{
    public const decimal Epsilon = 0.03m;

    public string Output => $"{Graph}.part.{Blocks}";
}

/// <summary>A partitioner with its settings.</summary>
/// <param name="MemoryField">The line of /proc/PID/status that is held against it.</param>
internal sealed record Contestant(string Name, string Binary, bool ReadsParhip, string MemoryField, Func<Job, object[]> Arguments)
{
    public static Contestant TeraPart(string binary, string preset) => new($"terapart {preset}", binary, true, "VmHWM", job =>
        [job.Graph, "-k", job.Blocks, "-P", preset, "-e", Job.Epsilon, "-t", job.Threads, "-s", job.Seed, "-o", job.Output]);

    /// <summary>KaMinPar maps its input file, so only its anonymous memory counts.</summary>
    public static Contestant KaMinPar(string binary, string preset) => new($"KaMinPar {preset}", binary, true, "RssAnon", job =>
        [job.Graph, job.Blocks, "-f", job.Format == GraphFormat.Parhip ? "parhip" : "metis", "-P", preset, "-e", Job.Epsilon, "-t", job.Threads, "-s", job.Seed, "-q", "-o", job.Output]);

    public static Contestant Gpmetis(string binary) => new("gpmetis", binary, false, "VmHWM", job =>
        [$"-ufactor={(int)(Job.Epsilon * 1000)}", $"-seed={job.Seed}", job.Graph, job.Blocks]);
}
