using System.Runtime.InteropServices;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>An edge between the user's ids.</summary>
internal record struct RawEdge(ulong Source, ulong Target, uint Weight);

/// <summary>Batches of edges in temporary storage, with ids of 4 bytes wherever those of a batch fit.</summary>
internal sealed unsafe class EdgeSpool(RunContext run, bool hasWeights) : IDisposable
{
    private readonly SpillStore _store = run.NewSpillStore();
    private readonly List<(long Position, int Count, bool IsWide)> _batches = [];
    private readonly PerWorker<NativeList<uint>> _words = run.PerWorker(() => new NativeList<uint>(run.Memory));

    public long Count { get; private set; }

    public ulong SmallestId { get; private set; } = ulong.MaxValue;

    public ulong LargestId { get; private set; }

    /// <summary>Ids that are vertices whether or not an edge names them.</summary>
    public (ulong First, ulong Count) Declared { get; set; }

    public void Add(int worker, ReadOnlySpan<RawEdge> edges)
    {
        var (batch, smallest, largest) = Store(worker, edges);
        lock (_batches)
        {
            _batches.Add(batch);
            (Count, SmallestId, LargestId) = (Count + edges.Length, Math.Min(SmallestId, smallest), Math.Max(LargestId, largest));
        }
    }

    /// <summary>Hands each batch to some worker, as a copy that it may change.</summary>
    public void ForEach(Action<int, Span<RawEdge>> visit)
    {
        using var copies = run.PerWorker(() => new NativeList<RawEdge>(run.Memory));
        run.Team.For(_batches.Count, 1, (worker, index, _) =>
        {
            var (position, count, isWide) = _batches[(int)index];
            uint* at = _words[worker].Resize(WordsFor(count, isWide));
            _store.Read(position, MemoryMarshal.AsBytes(_words[worker].AsSpan()));
            var edges = new Span<RawEdge>(copies[worker].Resize(count), count);
            foreach (ref var edge in edges)
            {
                (edge.Source, edge.Target) = (*at++, *at++);
                if (isWide)
                    (edge.Source, edge.Target) = (edge.Source | (ulong)*at++ << 32, edge.Target | (ulong)*at++ << 32);
                edge.Weight = hasWeights ? *at++ : 1;
            }
            visit(worker, edges);
        });
    }

    private ((long, int, bool) Batch, ulong Smallest, ulong Largest) Store(int worker, ReadOnlySpan<RawEdge> edges)
    {
        ulong smallest = ulong.MaxValue, largest = 0;
        foreach (var edge in edges)
            (smallest, largest) = (Math.Min(smallest, Math.Min(edge.Source, edge.Target)), Math.Max(largest, Math.Max(edge.Source, edge.Target)));
        bool isWide = largest > uint.MaxValue;
        uint* at = _words[worker].Resize(WordsFor(edges.Length, isWide));
        foreach (var edge in edges)
        {
            (*at++, *at++) = ((uint)edge.Source, (uint)edge.Target);
            if (isWide)
                (*at++, *at++) = ((uint)(edge.Source >> 32), (uint)(edge.Target >> 32));
            if (hasWeights)
                *at++ = edge.Weight;
        }
        return ((_store.Append(MemoryMarshal.AsBytes(_words[worker].AsSpan())), edges.Length, isWide), smallest, largest);
    }

    private long WordsFor(long edges, bool isWide) => edges * ((isWide ? 4 : 2) + (hasWeights ? 1 : 0));

    public void Dispose()
    {
        _store.Dispose();
        _words.Dispose();
    }
}
