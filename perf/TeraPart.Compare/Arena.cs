using System.Diagnostics;
using System.Globalization;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Compare;

/// <summary>The cut is null if the run failed or its partition breaks a limit.</summary>
internal sealed record Trial(string Graph, int Blocks, string Contestant, int Seed, long? Cut, double Seconds, double Mebibytes)
{
    public const string Header = "graph\tk\tpartitioner\tseed\tcut\tseconds\tMiB";

    public string ToRow() => $"{Graph}\t{Blocks}\t{Contestant}\t{Seed}\t{(object?)Cut ?? "invalid"}\t{Seconds:F4}\t{Mebibytes:F1}";
}

/// <summary>Runs whole processes on one graph, one at a time, and judges the files that they write.</summary>
internal sealed class Arena : IDisposable
{
    private readonly RunContext _run;
    private readonly Graph _graph;
    private readonly GraphFormat _format;
    private readonly string _path, _folder;
    private readonly bool _isPlain;

    public Arena(string path, int threads)
    {
        _run = new RunContext(threads);
        try
        {
            using var file = new InputFile(_run, _path = path);
            (_graph, _format, _) = GraphFile.Load(_run, file, new ReadOptions());
            _isPlain = Compression.WithoutSuffixes(path) == path;
        }
        catch
        {
            _run.Dispose();
            throw;
        }
        _folder = Directory.CreateTempSubdirectory("terapart-compare-").FullName;
    }

    /// <summary>Contestants take turns within each seed, so that a slow spell of the machine hits them alike.</summary>
    public IEnumerable<Trial> RunAll(List<Contestant> contestants, int[] blockCounts, int seeds) =>
        from blocks in blockCounts
        where blocks <= _graph.VertexCount
        from seed in Enumerable.Range(1, seeds)
        from contestant in contestants
        select Run(contestant, blocks, seed);

    private Trial Run(Contestant contestant, int blocks, int seed)
    {
        var format = contestant.ReadsParhip && _format == GraphFormat.Parhip ? GraphFormat.Parhip : GraphFormat.Metis;
        var job = new Job(CopyIn(format), format, blocks, _run.Team.Size, seed);
        var start = new ProcessStartInfo(contestant.Binary, contestant.Arguments(job).Select(word => $"{word}")) { RedirectStandardOutput = true };
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(start)!;
        process.BeginOutputReadLine();
        long peakKibibytes = 0;
        while (!process.WaitForExit(TimeSpan.FromMilliseconds(5)))
            peakKibibytes = Math.Max(peakKibibytes, StatusField(process.Id, contestant.MemoryField));
        double seconds = clock.Elapsed.TotalSeconds;

        var trial = new Trial(Path.GetFileName(_path), blocks, contestant.Name, seed, process.ExitCode == 0 ? Judge(job) : null, seconds, peakKibibytes / 1024.0);
        File.Delete(job.Output);
        Console.Error.WriteLine(trial.ToRow());
        return trial;
    }

    /// <summary>A link where the format fits, so that nobody writes into the user's folder.</summary>
    private string CopyIn(GraphFormat format)
    {
        string copy = Path.Join(_folder, format.ToString());
        if (File.Exists(copy))
            return copy;
        if (format == _format && _isPlain)
            return File.CreateSymbolicLink(copy, _path).FullName;
        using var output = new OutputFile(copy);
        GraphWriter.Write(_run, _graph, format, output);
        output.Commit();
        return copy;
    }

    private long? Judge(Job job)
    {
        try
        {
            using var file = new InputFile(_run, job.Output);
            using var blocks = PartitionReader.Read(_run, file, _graph, job.Blocks);
            using var problem = Problem.Of(_run, _graph, new Limits(job.Blocks) { Epsilon = Job.Epsilon });
            var quality = PartitionQuality.Measure(_run, problem, blocks);
            return Array.TrueForAll(quality.Loads, load => load.Weight <= load.Limit) ? quality.Cut : null;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    private static long StatusField(int processId, string field)
    {
        try
        {
            string? line = File.ReadLines($"/proc/{processId}/status").FirstOrDefault(line => line.StartsWith(field, StringComparison.Ordinal));
            return line == null ? 0 : long.Parse(line.AsSpan()[(field.Length + 1)..^"kB".Length], CultureInfo.InvariantCulture);
        }
        catch (IOException)
        {
            // The process has just ended.
            return 0;
        }
    }

    public void Dispose()
    {
        _run.Dispose();
        Directory.Delete(_folder, recursive: true);
    }
}
