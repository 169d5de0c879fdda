using System.Text;
using Microsoft.Extensions.Logging;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Tests.Support;

/// <summary>All that loading a file tells a user.</summary>
internal sealed record Loaded(PlainGraph Plain, GraphFormat Format, string[]? Ids, string Notes)
{
    /// <summary>Each edge once, between ids, sorted: "a-b", or "a-b:weight".</summary>
    public string Edges
    {
        get
        {
            bool hasWeights = Plain.HasEdgeWeights;
            var edges = Plain.Edges.Select(edge =>
                string.Join('-', new[] { IdOf(edge.From), IdOf(edge.To) }.Order(StringComparer.Ordinal))
                + (hasWeights ? $":{edge.Weight}" : ""));
            return string.Join(' ', edges.Order(StringComparer.Ordinal));
        }
    }

    /// <summary>In <paramref name="text"/>, a slash ends a line.</summary>
    public static Loaded From(string text, ReadOptions? options = null, string name = "input") => From(Encoding.UTF8.GetBytes(text.Replace('/', '\n')), options, name);

    public static Loaded From(byte[] content, ReadOptions? options = null, string name = "input", int threads = 2, bool lowered = true)
    {
        using var folder = new TempFolder();
        return FromFile(folder.Write(name, content), options, threads, lowered);
    }

    public static Loaded FromFile(string path, ReadOptions? options = null, int threads = 2, bool lowered = true)
    {
        var log = new NoteLog();
        using var run = new RunContext(threads, log, lowered ? Harness.Lowered : null);
        run.Memory.Reserving = Harness.ReservingFor(threads);
        using var file = new InputFile(run, path, mayBeFolder: true);
        var (graph, format, _) = GraphFile.Load(run, file, options ?? new ReadOptions());
        GraphAudit.Check(run, graph, cause => new InvalidOperationException(cause));
        string[]? ids = graph.Ids is not { } known ? null
            : [.. Enumerable.Range(0, (int)known.Count).Select(vertex => known.TextOf((uint)vertex))];
        var loaded = new Loaded(PlainGraph.From(run, graph), format, ids, log.Notes.ToString());
        file.Dispose();
        graph.Dispose();
        Assert.Equal(run.Memory.ManagedBytes, run.Memory.LiveBytes);
        return loaded;
    }

    public static void AssertRefused(string message, Func<object> load) =>
        Assert.Contains(message, Assert.Throws<InvalidInputException>(load).Message, StringComparison.Ordinal);

    /// <summary>Loads a file and writes it in another format.</summary>
    public static byte[] Convert(byte[] content, GraphFormat format, ReadOptions? options = null, int threads = 2)
    {
        using var folder = new TempFolder();
        using var run = Harness.NewRun(threads);
        using var file = new InputFile(run, folder.Write("input", content));
        using var bytes = new MemoryStream();
        using var output = new OutputFile("memory", bytes);
        GraphWriter.Write(run, GraphFile.Load(run, file, options ?? new ReadOptions()).Graph, format, output);
        return bytes.ToArray();
    }

    private string IdOf(int vertex) => Ids?[vertex] ?? $"{vertex + 1}";

    private sealed class NoteLog : ILogger
    {
        public StringBuilder Notes { get; } = new();

        public bool IsEnabled(LogLevel logLevel) => logLevel >= LogLevel.Information;

        public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter) => Notes.AppendLine(formatter(state, exception));
    }
}
