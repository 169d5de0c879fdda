using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>A string on its way into a <see cref="NameTable"/>, which replaces its order by its handle.</summary>
internal record struct Mention(Field Name, ulong OrderThenHandle);

/// <summary>
/// A set of byte strings that many workers fill at once. Each string remembers the least order that it was given.
/// A lookup misses the cache twice, so strings come in batches whose misses overlap. Only growth takes a lock.
/// </summary>
internal sealed unsafe class NameTable(RunContext run) : IDisposable
{
    public const long MostNames = int.MaxValue;

    /// <summary>A slot holds the top of a hash above a handle, which is an entry's position in words. A free slot is 0.</summary>
    private const int HandleBits = 36, Batch = 128, SlabWords = 2048;
    private const ulong HandleMask = (1UL << HandleBits) - 1;

    private readonly Lazy<NativeArray<ulong>> _entries = new(() => run.Memory.ReserveDense<ulong>(Math.Min(SystemMemory.AvailableBytes() / sizeof(ulong), (long)HandleMask)));
    private readonly ReaderWriterLockSlim _growth = new();
    private readonly (long Next, long End)[] _slabs = new (long, long)[run.Team.Size];
    private NativeArray<ulong> _slots = run.Memory.Allocate<ulong>(16);
    private long _usedWords = 1, _count;

    public void Intern(int worker, Span<Mention> mentions)
    {
        ulong* hashes = stackalloc ulong[Batch];
        MakeRoom(mentions.Length);
        _growth.EnterReadLock();
        try
        {
            ulong* entries = _entries.Value.Pointer;
            var (slab, known) = (_slabs[worker], 0L);
            for (; !mentions.IsEmpty; mentions = mentions[Math.Min(Batch, mentions.Length)..])
            {
                var batch = mentions[..Math.Min(Batch, mentions.Length)];
                for (int i = 0; i < batch.Length; i++)
                    Prefetch(_slots.Pointer + HomeOf(hashes[i] = XxHash3.HashToUInt64(batch[i].Name.Bytes), _slots.Length));
                for (int i = 0; i < batch.Length; i++)
                    PrefetchEntry(entries + (_slots[NextCandidate(hashes[i], HomeOf(hashes[i], _slots.Length))] & HandleMask));
                for (int i = 0; i < batch.Length; i++)
                    known += Add(entries, ref batch[i], hashes[i], ref slab) ? 0 : 1;
            }
            _slabs[worker] = slab;
            Interlocked.Add(ref _count, -known);
        }
        finally
        {
            _growth.ExitReadLock();
        }
    }

    /// <summary>The order that the string was given, or null if it is not in the table. Not while the table is being filled.</summary>
    public ulong? OrderOf(ReadOnlySpan<byte> name)
    {
        ulong hash = XxHash3.HashToUInt64(name);
        for (long place = HomeOf(hash, _slots.Length); _slots[place = NextCandidate(hash, place)] != 0; place++)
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
            Prefetch(&((Entry*)(entries + later.Source))->Rank);
            Prefetch(&((Entry*)(entries + later.Target))->Rank);
            (edges[i].Source, edges[i].Target) = (((Entry*)(entries + edges[i].Source))->Rank, ((Entry*)(entries + edges[i].Target))->Rank);
        }
    }

    /// <summary>Numbers the strings by their order, and ends all lookups. The ids are the strings, or else their orders.</summary>
    public VertexIds Rank(bool areNames)
    {
        if (_count > MostNames)
            throw new InvalidInputException($"the edge list has {_count} vertices, and for names or scattered ids the limit is {MostNames}");
        for (long place = 0, next = 0; next < _count; place++)
            next += (_slots[next] = _slots[place]) != 0 ? 1 : 0;
        using var handles = _slots;
        var values = run.Memory.Allocate<ulong>(_count);
        run.Team.ForEach(_count, index => values[index] = EntryOf(handles[index])->Order);
        values.Slice(0, _count).Sort(handles.Slice(0, _count));
        run.Team.ForEach(_count, rank => EntryOf(handles[rank])->Rank = rank);
        if (!areNames)
            return new VertexIds(values, null);

        run.Team.ForEach(_count, rank => values[rank] = (ulong)EntryOf(handles[rank])->Length);
        for (long rank = 1; rank < _count; rank++)
            values[rank] += values[rank - 1];
        var ids = new VertexIds(values, run.Memory.Allocate<byte>(_count == 0 ? 0 : (long)values[_count - 1]));
        run.Team.ForEach(_count, rank => NameOf(EntryOf(handles[rank])).CopyTo(ids.Text!.Slice(ids.NameStart(rank), ids.NameOf(rank).Length)));
        return ids;
    }

    /// <summary>Returns whether the string is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Add(ulong* entries, ref Mention mention, ulong hash, ref (long Next, long End) slab)
    {
        var name = mention.Name.Bytes;
        for (long place = HomeOf(hash, _slots.Length); ; place++)
        {
            ref ulong slot = ref _slots[place = NextCandidate(hash, place)];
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

    /// <summary>The first slot from here on that is free or has the hash.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long NextCandidate(ulong hash, long place)
    {
        for (ulong slot; (slot = _slots[place = place == _slots.Length ? 0 : place]) != 0 && (slot ^ hash) > HandleMask;)
            place++;
        return place;
    }

    /// <summary>Counts the strings as new until they turn out to be known, so that the table never fills up during a batch.</summary>
    private void MakeRoom(int strings)
    {
        if (3 * Interlocked.Add(ref _count, strings) <= 2 * _slots.Length)
            return;
        _growth.EnterWriteLock();
        try
        {
            if (3 * _count <= 2 * _slots.Length)
                return;
            var larger = run.Memory.Allocate<ulong>(_count * 5 / 2);
            for (long old = 0; old < _slots.Length; old++)
            {
                long place = HomeOf(_slots[old], larger.Length);
                while (_slots[old] != 0 && larger[place] != 0)
                    place = (place + 1) % larger.Length;
                larger[place] |= _slots[old];
            }
            _slots.Dispose();
            _slots = larger;
        }
        finally
        {
            _growth.ExitWriteLock();
        }
    }

    private static long HomeOf(ulong hash, long slots) => (long)((hash >> HandleBits) * (ulong)slots >> (64 - HandleBits));

    private Entry* EntryOf(ulong slot) => (Entry*)(_entries.Value.Pointer + (slot & HandleMask));

    private static Span<byte> NameOf(Entry* entry) => new(entry + 1, entry->Length);

    /// <summary>The start of the name may lie on the next cache line.</summary>
    private static void PrefetchEntry(ulong* entry)
    {
        Prefetch(entry);
        Prefetch(entry + 3);
    }

    private static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(address);
    }

    public void Dispose()
    {
        _slots.Dispose();
        _growth.Dispose();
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
