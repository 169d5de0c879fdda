using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>One vertex of a rank, with its arcs to ascending global ids. The lists may be changed.</summary>
internal readonly struct Row(uint vertex, Buffer<long> vertexWeights, Buffer<ulong> targets, Buffer<long> weights)
{
    /// <summary>Counted from the rank's first.</summary>
    public uint Vertex { get; } = vertex;

    /// <summary>One for each constraint, or none if the vertex just weighs 1.</summary>
    public Buffer<long> VertexWeights { get; } = vertexWeights;

    public Buffer<ulong> Targets { get; } = targets;

    /// <summary>One for each target, or the default buffer in an unweighted graph.</summary>
    public Buffer<long> Weights { get; } = weights;

    public long Size { get; init; } = 1;

    public long Degree => Targets.Length;

    public long FirstVertexWeight => VertexWeights.IsEmpty ? 1 : VertexWeights[0];

    /// <summary>The arcs from Low to before High lead to own vertices. Most do, so it looks from both ends.</summary>
    public (long Low, long High) StretchOwnedBy(Distribution owners)
    {
        long low = 0;
        long high = Degree;
        while (low < high && Targets[low] < owners.First)
            low++;
        while (low < high && !owners.Owns(Targets[high - 1]))
            high--;
        return (low, high);
    }
}

/// <summary>What a builder must know in advance. The true figures may be lower.</summary>
internal readonly record struct RowBounds(long Arcs, long HeaviestVertex);

/// <summary>A rank's range of vertices, which can be read more than once.</summary>
internal interface IRows : IDisposable
{
    long Count { get; }

    bool HasEdgeWeights { get; }

    int WeightCount => 1;

    bool HasSizes => false;

    /// <summary>
    /// Tells the index of every foreign target. Rows that know a quicker way than a scan have their own.
    /// </summary>
    RowBounds Survey(RunContext run, Distribution owners, GhostIndex ghosts)
    {
        var arcs = new PaddedCounter[run.Team.Size];
        long heaviest = 0;
        void Visit(int worker, Row row)
        {
            arcs[worker].Value += row.Degree;
            Atomic.Max(ref heaviest, row.FirstVertexWeight);
            var (low, high) = row.StretchOwnedBy(owners);
            for (long i = 0; i < low; i++)
                ghosts.Add(worker, row.Targets[i]);
            for (long i = high; i < row.Degree; i++)
                ghosts.Add(worker, row.Targets[i]);
        }

        Scan(Visit, endPiece: _ => { });
        return new RowBounds(arcs.Sum(counter => counter.Value), heaviest);
    }

    /// <summary>
    /// On many workers. Each takes whole groups of consecutive vertices, and then calls <paramref name="endPiece"/>.
    /// </summary>
    void Scan(Action<int, Row> visit, Action<int> endPiece);
}
