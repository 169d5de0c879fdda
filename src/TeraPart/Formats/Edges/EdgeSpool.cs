using System.Runtime.InteropServices;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>An edge between the user's ids.</summary>
internal record struct RawEdge(ulong Source, ulong Target, uint Weight);

/// <summary>
/// Batches of edges in temporary storage. An edge is stored as words of 4 bytes: the low halves of its ids, their high
/// halves if any id of the batch needs them, and its weight if there are weights.
/// </summary>
internal sealed class EdgeSpool(RunContext run, bool hasWeights) : IDisposable
{
    private readonly SpillStore _store = run.NewSpillStore();
    private readonly List<Batch> _batches = [];
    private readonly List<(Batch Loops, long WeightsPosition, int WeightCount)> _vertexBatches = [];
    private readonly Gate _gate = new();
    private readonly PerWorker<NativeList<uint>> _words = run.PerWorker(() => new NativeList<uint>(run.Memory));
    private long _skipped;

    /// <summary>Of the edges.</summary>
    public long Count { get; private set; }

    public ulong SmallestId { get; private set; } = ulong.MaxValue;

    public ulong LargestId { get; private set; }

    /// <summary>Ids that are vertices whether or not an edge names them.</summary>
    public (ulong First, ulong Count) Declared { get; set; }

    /// <summary>The rows that were left out for a missing end.</summary>
    public long Skipped => _skipped;

    public void CountSkipped(long rows) => Interlocked.Add(ref _skipped, rows);

    public void Add(int worker, ReadOnlySpan<RawEdge> edges)
    {
        var batch = Store(worker, edges);
        using (_gate.Enter())
        {
            Cover(batch);
            _batches.Add(batch);
            Count += edges.Length;
        }
    }

    /// <summary>Each vertex comes as a loop, which is no edge. Its weights lie together.</summary>
    public void AddVertices(int worker, ReadOnlySpan<RawEdge> loops, ReadOnlySpan<long> weights)
    {
        var batch = Store(worker, loops);
        long position = _store.Append(MemoryMarshal.AsBytes(weights));
        using (_gate.Enter())
        {
            Cover(batch);
            _vertexBatches.Add((batch, position, weights.Length));
        }
    }

    /// <summary>Hands each batch of edges to some worker, as a copy that it may change.</summary>
    public void ForEach(Action<int, Span<RawEdge>> visit)
    {
        using var copies = run.PerWorker(() => new NativeList<RawEdge>(run.Memory));
        run.Team.For(_batches.Count, 1, (worker, index, _) =>
            visit(worker, Read(worker, _batches[(int)index], copies[worker])));
    }

    /// <summary>The same for the vertices and their weights.</summary>
    public void ForVertices(Action<Span<RawEdge>, Span<long>> visit)
    {
        using var copies = run.PerWorker(() => new NativeList<RawEdge>(run.Memory));
        using var weightLists = run.PerWorker(() => new NativeList<long>(run.Memory));
        run.Team.For(_vertexBatches.Count, 1, (worker, index, _) =>
        {
            var (loops, position, weightCount) = _vertexBatches[(int)index];
            var weights = weightLists[worker].Resize(weightCount);
            _store.Read(position, weights.As<byte>().Span);
            visit(Read(worker, loops, copies[worker]), weights.Span);
        });
    }

    /// <summary>The edges and the vertices alike, for whoever wants all ids.</summary>
    public void ForAllIds(Action<Span<RawEdge>> visit)
    {
        ForEach((_, edges) => visit(edges));
        ForVertices((loops, _) => visit(loops));
    }

    public void Dispose()
    {
        _store.Dispose();
        _words.Dispose();
    }

    private Batch Store(int worker, ReadOnlySpan<RawEdge> edges)
    {
        var (smallest, largest) = RangeOfIds(edges);
        bool isWide = largest > uint.MaxValue;
        var words = WordsFor(worker, edges.Length, isWide);
        Pack(edges, words, isWide);
        return new Batch(_store.Append(words.As<byte>().Span), edges.Length, isWide, smallest, largest);
    }

    private void Cover(Batch batch) =>
        (SmallestId, LargestId) = (Math.Min(SmallestId, batch.SmallestId), Math.Max(LargestId, batch.LargestId));

    private Span<RawEdge> Read(int worker, Batch batch, NativeList<RawEdge> copy)
    {
        var words = WordsFor(worker, batch.Count, batch.IsWide);
        _store.Read(batch.Position, words.As<byte>().Span);
        var edges = copy.Resize(batch.Count).Span;
        Unpack(words, edges, batch.IsWide);
        return edges;
    }

    private static (ulong Smallest, ulong Largest) RangeOfIds(ReadOnlySpan<RawEdge> edges)
    {
        ulong smallest = ulong.MaxValue;
        ulong largest = 0;
        foreach (var edge in edges)
        {
            smallest = Math.Min(smallest, Math.Min(edge.Source, edge.Target));
            largest = Math.Max(largest, Math.Max(edge.Source, edge.Target));
        }
        return (smallest, largest);
    }

    private Buffer<uint> WordsFor(int worker, long edges, bool isWide) =>
        _words[worker].Resize(edges * WordsPerEdge(isWide));

    private int WordsPerEdge(bool isWide) => (isWide ? 4 : 2) + (hasWeights ? 1 : 0);

    private void Pack(ReadOnlySpan<RawEdge> edges, Buffer<uint> words, bool isWide)
    {
        long stride = WordsPerEdge(isWide);
        foreach (var edge in edges)
        {
            words[0] = (uint)edge.Source;
            words[1] = (uint)edge.Target;
            if (isWide)
            {
                words[2] = (uint)(edge.Source >> 32);
                words[3] = (uint)(edge.Target >> 32);
            }
            if (hasWeights)
                words[stride - 1] = edge.Weight;
            words = words.From(stride);
        }
    }

    private void Unpack(Buffer<uint> words, Span<RawEdge> edges, bool isWide)
    {
        long stride = WordsPerEdge(isWide);
        foreach (ref var edge in edges)
        {
            edge.Source = words[0];
            edge.Target = words[1];
            if (isWide)
            {
                edge.Source |= (ulong)words[2] << 32;
                edge.Target |= (ulong)words[3] << 32;
            }
            edge.Weight = hasWeights ? words[stride - 1] : 1;
            words = words.From(stride);
        }
    }

    private readonly record struct Batch(long Position, int Count, bool IsWide, ulong SmallestId, ulong LargestId);
}
