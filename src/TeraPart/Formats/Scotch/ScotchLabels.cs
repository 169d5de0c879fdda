using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>The labels of a Scotch graph, from a pass of their own. Vertices are numbered by ascending label.</summary>
internal sealed class ScotchLabels : IDisposable
{
    private readonly NativeArray<uint> _recordOfVertex;

    public ScotchLabels(RunContext run, ScotchHeader header, ScotchRecords records)
    {
        var labels = run.Memory.Allocate<ulong>(header.Vertices);
        _recordOfVertex = run.Memory.Allocate<uint>(header.Vertices);
        records.ForEach((_, firstRecord, numbers) =>
        {
            for (long record = firstRecord; !numbers.IsEmpty; record++)
            {
                labels[record] = (ulong)numbers[0];
                _recordOfVertex[record] = (uint)record;
                numbers = numbers.From(header.Leading + 1 + numbers[header.Leading] * header.Stride);
            }
        });

        if (FirstOutOfOrder(run.Team, labels) != null)
            labels.All.Span.Sort(_recordOfVertex.All.Span);
        if (FirstOutOfOrder(run.Team, labels) is { } repeat)
        {
            long later = Math.Max(_recordOfVertex[repeat - 1], _recordOfVertex[repeat]);
            throw records.ErrorAtRecord(later, $"an earlier vertex has the label {labels[repeat]} too; give each its own");
        }
        Ids = new VertexIds(labels, text: null);
        if (Ids is { AreConsecutive: true, Count: > 0 })
        {
            Ids = VertexIds.Consecutive(Ids.Count, labels[0]);
            labels.Dispose();
        }
    }

    /// <summary>The graph takes them over.</summary>
    public VertexIds Ids { get; }

    public long RecordOf(uint vertex) => _recordOfVertex[vertex];

    /// <summary>The first label that is no larger than the one before it.</summary>
    private static long? FirstOutOfOrder(WorkerTeam team, NativeArray<ulong> labels)
    {
        // The first is the one with the most labels from it on.
        long mostLeft = 0;
        team.For(labels.Length, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long index = Math.Max(1, begin);
            while (index < end && labels[index - 1] < labels[index])
                index++;
            if (index < end)
                Atomic.Max(ref mostLeft, labels.Length - index);
        });
        return mostLeft == 0 ? null : labels.Length - mostLeft;
    }

    public void Dispose() => _recordOfVertex.Dispose();
}
