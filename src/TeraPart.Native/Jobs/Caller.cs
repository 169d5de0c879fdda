using System.Text;
using Microsoft.Extensions.Logging;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Ordering;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>The kinds of terapart_job's tell.</summary>
internal enum Tidings { Note, Detail, Summary, Failure }

/// <summary>The callbacks of a job. No two run at the same time.</summary>
internal sealed unsafe class Caller(Job job) : ILogger
{
    private readonly Lock _calling = new();

    public LogLevel Verbosity { get; set; } = LogLevel.Information;

    public bool WantsProgress => job.Progress != null;

    public void Tell(Tidings kind, string text)
    {
        if (job.Tell == null)
            return;
        fixed (byte* letters = Encoding.UTF8.GetBytes($"{text}\0"))
        {
            lock (_calling)
                job.Tell(job.Context, (long)kind, letters);
        }
    }

    /// <summary>A summary costs time, so it is made only for a caller that listens.</summary>
    public void Tell(Func<Summary> summarize)
    {
        if (job.Tell != null)
            Tell(Tidings.Summary, summarize().ToJson());
    }

    /// <summary>Returns whether the caller wants the job to end.</summary>
    public bool ReportProgress(double fraction, string phase)
    {
        fixed (byte* name = Encoding.UTF8.GetBytes($"{phase}\0"))
        {
            lock (_calling)
                return job.Progress(job.Context, fraction, name) != 0;
        }
    }

    /// <summary>Tells the summary, and why a limit is not met. Returns the status.</summary>
    public int Conclude(Answer answer)
    {
        Tell(answer.Summarize);
        if (answer.Quality.Shortfall is not { } shortfall)
            return Status.Ok;
        Tell(Tidings.Failure, shortfall);
        return Status.LimitNotMet;
    }

    public void Take(RunContext run, VertexIds? ids, NativeArray<uint> blocks)
    {
        Hand(blocks.Pointer, blocks.Length);
        HandIds(run, ids);
    }

    public void Take(RunContext run, OrderAnswer answer)
    {
        var (graph, order, positions, _) = answer;
        using var tree = SeparatorTree.RowsOf(run, order.Tree);
        lock (_calling)
        {
            job.TakeOrder(
                job.Context, order.Vertices.Pointer, positions.Pointer, positions.Length, tree.Pointer, tree.Length);
        }
        HandIds(run, graph.Ids);
    }

    private void HandIds(RunContext run, VertexIds? ids)
    {
        if (ids == null || job.TakeIds == null)
            return;
        using var consecutive = ids.Values == null ? run.NewShared<ulong>(ids.Count) : null;
        if (consecutive != null)
            run.Team.ForEach(ids.Count, vertex => consecutive[vertex] = ids.NumberOf(vertex));
        var values = consecutive ?? ids.Values!;
        lock (_calling)
            job.TakeIds(job.Context, values.Pointer, ids.Count, ids.AreNames ? ids.Text!.Pointer : null);
    }

    public void Append(ReadOnlySpan<uint> blocks)
    {
        fixed (uint* first = blocks)
            Hand(first, blocks.Length);
    }

    public bool IsEnabled(LogLevel logLevel) => logLevel >= Verbosity;

    public IDisposable? BeginScope<TState>(TState state) where TState : notnull => null;

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter)
    {
        // A kind of its own would be lost on callers that know only notes.
        string prefix = logLevel == LogLevel.Warning ? "warning: " : "";
        if (IsEnabled(logLevel))
            Tell(logLevel == LogLevel.Debug ? Tidings.Detail : Tidings.Note, prefix + formatter(state, exception));
    }

    private void Hand(uint* blocks, long count)
    {
        if (job.TakeBlocks == null)
            return;
        lock (_calling)
            job.TakeBlocks(job.Context, blocks, count);
    }
}
