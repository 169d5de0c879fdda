using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>The labels of a Scotch graph, from a pass of their own. Vertices are numbered by ascending label.</summary>
internal sealed class ScotchLabels : IDisposable
{
    private const int LabelsPerStretch = 2;

    private readonly NativeArray<uint> _recordOfVertex;

    /// <summary>
    /// The range of the labels is cut into equal stretches, and this has the first vertex of each. A search among all
    /// labels would miss the cache at most of its steps. Null if the labels have no gaps.
    /// </summary>
    private readonly NativeArray<uint>? _firstOfStretch;
    private readonly int _stretchBits;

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
            string cause = $"an earlier vertex has the label {labels[repeat]} too; give each its own";
            throw records.ErrorAtRecord(later, cause);
        }
        Ids = new VertexIds(labels, text: null);
        if (!Ids.AreConsecutive)
        {
            ulong range = labels[labels.Length - 1] - labels[0];
            _stretchBits = BitOperations.Log2(range / (ulong)(labels.Length / LabelsPerStretch)) + 1;
            _firstOfStretch = IndexStretches(run, labels);
        }
        else if (Ids.Count > 0)
        {
            Ids = VertexIds.Consecutive(Ids.Count, labels[0]);
            labels.Dispose();
        }
    }

    /// <summary>The graph takes them over.</summary>
    public VertexIds Ids { get; }

    public long RecordOf(uint vertex) => _recordOfVertex[vertex];

    /// <summary>None if no vertex has that label.</summary>
    public uint VertexOf(ulong label)
    {
        if (_firstOfStretch == null)
            return Ids.Find(label);
        var labels = Ids.Values!;
        long stretch = StretchOf(label, labels);
        if (label < labels[0] || stretch >= _firstOfStretch.Length - 1)
            return Graph.None;
        uint first = _firstOfStretch[stretch];
        ReadOnlySpan<ulong> near = labels.Slice(first, _firstOfStretch[stretch + 1] - first);
        int below = (int)Ascending.CountBelow(near, label);
        return below < near.Length && near[below] == label ? first + (uint)below : Graph.None;
    }

    private long StretchOf(ulong label, NativeArray<ulong> labels) => (long)((label - labels[0]) >> _stretchBits);

    private NativeArray<uint> IndexStretches(RunContext run, NativeArray<ulong> labels)
    {
        long stretches = StretchOf(labels[labels.Length - 1], labels) + 1;
        var firsts = run.Memory.Allocate<uint>(stretches + 1);
        run.Team.ForEach(labels.Length, vertex =>
        {
            long from = vertex == 0 ? 0 : StretchOf(labels[vertex - 1], labels) + 1;
            firsts.Slice(from, StretchOf(labels[vertex], labels) + 1 - from).Fill(vertex);
        });
        firsts[stretches] = (uint)labels.Length;
        return firsts;
    }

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

    public void Dispose()
    {
        _recordOfVertex.Dispose();
        _firstOfStretch?.Dispose();
    }
}
