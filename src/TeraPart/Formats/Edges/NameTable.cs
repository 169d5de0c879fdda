using System.IO.Hashing;
using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>A string on its way into a <see cref="NameTable"/>, which replaces its order by its handle.</summary>
internal record struct Mention(Field Name, ulong OrderThenHandle);

/// <summary>
/// A set of byte strings that many workers fill at once. Each string remembers the least order that it was given.
/// A lookup misses the cache twice, so strings come in batches whose misses overlap.
/// </summary>
internal sealed unsafe class NameTable(RunContext run) : IDisposable
{
    /// <summary>A slot holds the top of a hash above a handle, which is an entry's position in words.</summary>
    private const int HandleBits = 36, Batch = 128, SlabWords = 2048;
    private const ulong HandleMask = (1UL << HandleBits) - 1;

    private readonly Lazy<NativeArray<ulong>> _entries = new(() => run.Memory.ReserveDense<ulong>(Math.Min(SystemMemory.AvailableBytes() / sizeof(ulong), (long)HandleMask)));
    private readonly (long Next, long End)[] _slabs = new (long, long)[run.Team.Size];
    private readonly HashSlots _slots = new(run.Memory, HandleBits);
    private long _usedWords = 1;

    public void Intern(int worker, Span<Mention> mentions)
    {
        ulong* hashes = stackalloc ulong[Batch];
        long known = 0;
        _slots.BeginBatch(mentions.Length);
        try
        {
            ulong* entries = _entries.Value.Pointer;
            var slab = _slabs[worker];
            for (; !mentions.IsEmpty; mentions = mentions[Math.Min(Batch, mentions.Length)..])
            {
                var batch = mentions[..Math.Min(Batch, mentions.Length)];
                for (int i = 0; i < batch.Length; i++)
                    _slots.PrefetchHome(hashes[i] = XxHash3.HashToUInt64(batch[i].Name.Bytes));
                for (int i = 0; i < batch.Length; i++)
                    Cache.Prefetch(entries + (_slots[_slots.NextCandidate(hashes[i], _slots.HomeOf(hashes[i]))] & HandleMask), 2 * sizeof(Entry));
                for (int i = 0; i < batch.Length; i++)
                    known += Add(entries, ref batch[i], hashes[i], ref slab) ? 0 : 1;
            }
            _slabs[worker] = slab;
        }
        finally
        {
            _slots.EndBatch(known);
        }
    }

    /// <summary>The order that the string was given, or null if it is not in the table. Not while the table is being filled.</summary>
    public ulong? OrderOf(ReadOnlySpan<byte> name)
    {
        ulong hash = XxHash3.HashToUInt64(name);
        for (long place = _slots.HomeOf(hash); _slots[place = _slots.NextCandidate(hash, place)] != 0; place++)
        {
            if (NameOf(EntryOf(_slots[place])).SequenceEqual(name))
                return EntryOf(_slots[place])->Order;
        }
        return null;
    }

    /// <summary>After <see cref="Rank"/>, replaces the handles at the ends of the edges by ranks.</summary>
    public void ToRanks(Span<RawEdge> edges)
    {
        const int Ahead = 16;
        ulong* entries = _entries.Value.Pointer;
        for (int i = 0; i < edges.Length; i++)
        {
            var later = edges[Math.Min(i + Ahead, edges.Length - 1)];
            Cache.Prefetch(&((Entry*)(entries + later.Source))->Rank);
            Cache.Prefetch(&((Entry*)(entries + later.Target))->Rank);
            (edges[i].Source, edges[i].Target) = (((Entry*)(entries + edges[i].Source))->Rank, ((Entry*)(entries + edges[i].Target))->Rank);
        }
    }

    /// <summary>Numbers the strings by their order, and ends all lookups.</summary>
    public VertexIds Rank()
    {
        using var handles = _slots.TakePacked(out long count);
        var values = run.Memory.Allocate<ulong>(count);
        run.Team.ForEach(count, index => values[index] = EntryOf(handles[index])->Order);
        values.Slice(0, count).Sort(handles.Slice(0, count));
        run.Team.ForEach(count, rank => EntryOf(handles[rank])->Rank = rank);

        run.Team.ForEach(count, rank => values[rank] = (ulong)EntryOf(handles[rank])->Length);
        for (long rank = 1; rank < count; rank++)
            values[rank] += values[rank - 1];
        var ids = new VertexIds(values, run.Memory.Allocate<byte>(count == 0 ? 0 : (long)values[count - 1]));
        run.Team.ForEach(count, rank => NameOf(EntryOf(handles[rank])).CopyTo(ids.Text!.Slice(ids.NameStart(rank), ids.NameOf(rank).Length)));
        return ids;
    }

    /// <summary>Returns whether the string is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Add(ulong* entries, ref Mention mention, ulong hash, ref (long Next, long End) slab)
    {
        var name = mention.Name.Bytes;
        for (long place = _slots.HomeOf(hash); ; place++)
        {
            ref ulong slot = ref _slots[place = _slots.NextCandidate(hash, place)];
            if (slot == 0 && TryInsert(ref slot, ref mention, hash, ref slab))
                return true;
            var entry = (Entry*)(entries + (slot & HandleMask));
            if (!NameOf(entry).SequenceEqual(name))
                continue;
            for (ulong seen; (seen = Volatile.Read(ref entry->Order)) > mention.OrderThenHandle;)
                Interlocked.CompareExchange(ref entry->Order, mention.OrderThenHandle, seen);
            mention.OrderThenHandle = slot & HandleMask;
            return false;
        }
    }

    private bool TryInsert(ref ulong slot, ref Mention mention, ulong hash, ref (long Next, long End) slab)
    {
        var name = mention.Name.Bytes;
        long words = (sizeof(Entry) + name.Length + sizeof(ulong) - 1) / sizeof(ulong), size = Math.Max(words, SlabWords);
        if (slab.Next + words > slab.End)
        {
            if (!Atomic.TryAdd(ref _usedWords, size, _entries.Value.Length, out slab.Next))
                throw new InsufficientMemoryException($"the ids of this graph need more than the {Words.Size(_entries.Value.Length * sizeof(ulong))} that are available to this process");
            _entries.Value.MarkUsed(slab.End = slab.Next + size);
        }
        var entry = EntryOf((ulong)slab.Next);
        *entry = new Entry { Order = mention.OrderThenHandle, Length = name.Length };
        name.CopyTo(NameOf(entry));
        if (Interlocked.CompareExchange(ref slot, (hash & ~HandleMask) | (ulong)slab.Next, 0) != 0)
            return false;
        (mention.OrderThenHandle, slab.Next) = ((ulong)slab.Next, slab.Next + words);
        return true;
    }

    private Entry* EntryOf(ulong slot) => (Entry*)(_entries.Value.Pointer + (slot & HandleMask));

    private static Span<byte> NameOf(Entry* entry) => new(entry + 1, entry->Length);

    public void Dispose()
    {
        _slots.Dispose();
        if (_entries.IsValueCreated)
            _entries.Value.Dispose();
    }

    /// <summary>The bytes of the string follow it.</summary>
    private struct Entry
    {
        public ulong Order;
        public int Length;
        public uint Rank;
    }
}
