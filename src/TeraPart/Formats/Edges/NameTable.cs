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
/// A lookup misses the cache twice, so strings come in bursts whose misses overlap.
/// </summary>
internal sealed class NameTable(RunContext run) : IDisposable
{
    /// <summary>Enough for 512 GiB of entries. The rest of a slot is left for the top of the hash.</summary>
    private const int HandleBits = 36;
    private const ulong HandleMask = (1UL << HandleBits) - 1;

    private const int BurstNames = 128;

    /// <summary>A worker takes so many words for its entries at once, since all contend for the counter.</summary>
    private const int SlabWords = 2048;

    /// <summary>Reserved only when a name comes, since most edge lists have none.</summary>
    private readonly Lazy<NativeArray<ulong>> _words = new(() => ReserveWords(run.Memory));
    private readonly Slab[] _slabs = new Slab[run.Team.Size];
    private readonly GrowingSlots<NameSlot> _table = new(run.Memory);

    /// <summary>No handle is 0, or its slot could pass for a free one.</summary>
    private long _usedWords = 1;

    private NameEntries Entries => new(_words.Value.All);

    public long Count => _table.Count;

    /// <summary>A graph's names, each with its vertex as its order.</summary>
    /// <param name="prefixOf">The length of a start of the name that is left out.</param>
    public static NameTable Of(RunContext run, VertexIds ids, Func<ReadOnlySpan<byte>, int>? prefixOf = null)
    {
        // Few enough for the stack.
        const int NamesPerPiece = 1024;
        var table = new NameTable(run);
        run.Team.For(ids.Count, NamesPerPiece, (worker, begin, end) =>
        {
            Span<Mention> mentions = stackalloc Mention[(int)(end - begin)];
            for (long vertex = begin; vertex < end; vertex++)
            {
                long start = ids.NameStart(vertex) + (prefixOf?.Invoke(ids.NameOf((uint)vertex)) ?? 0);
                var name = ids.Text!.All.Part(start, ids.NameStart(vertex + 1) - start);
                mentions[(int)(vertex - begin)] = new Mention(Field.Over(name), (ulong)vertex);
            }
            table.Intern(worker, mentions);
        });
        return table;
    }

    public void Intern(int worker, Span<Mention> mentions)
    {
        var hashes = Buffer<ulong>.Over(stackalloc ulong[BurstNames]);
        long known = 0;
        _table.BeginBatch(mentions.Length);
        try
        {
            // A copy, since the slabs of several workers share a cache line.
            var slab = _slabs[worker];
            for (int first = 0; first < mentions.Length; first += BurstNames)
            {
                var burst = mentions.Slice(first, Math.Min(BurstNames, mentions.Length - first));
                known += InternBurst(burst, hashes, ref slab);
            }
            _slabs[worker] = slab;
        }
        finally
        {
            _table.EndBatch(known);
        }
    }

    /// <summary>The order that the string was given, or null if it is unknown. Not while the table is filled.</summary>
    public ulong? OrderOf(ReadOnlySpan<byte> name)
    {
        var slots = _table.Slots;
        ulong hash = HashOf(name);
        for (long place = slots.Find(hash); !slots[place].IsFree; place = slots.FindNext(hash, place))
        {
            var entries = Entries;
            ulong handle = slots[place].Handle;
            if (entries.NameOf(handle).SequenceEqual(name))
                return entries[handle].Order;
        }
        return null;
    }

    /// <summary>Numbers the strings by their order, and ends all lookups.</summary>
    public VertexIds Rank()
    {
        long count = _table.Count;
        IdNumbering.RequireSortable(count);
        using var slots = _table.Slots.TakePacked(count);

        var orders = run.Memory.Allocate<ulong>(count);
        run.Team.ForEach(count, index => orders[index] = Entries[slots[index].Handle].Order);
        orders.Slice(0, count).Sort(slots.Slice(0, count));
        run.Team.ForEach(count, rank => Entries[slots[rank].Handle].Rank = rank);
        return ListNames(slots, nameEnds: orders);
    }

    /// <summary>After <see cref="Rank"/>, replaces the handles at the ends of the edges by ranks.</summary>
    public void ToRanks(Span<RawEdge> edges)
    {
        const int PrefetchDistance = 16;
        var entries = Entries;
        for (int i = 0; i < edges.Length; i++)
        {
            var later = edges[Math.Min(i + PrefetchDistance, edges.Length - 1)];
            entries.PrefetchRank(later.Source);
            entries.PrefetchRank(later.Target);
            ref var edge = ref edges[i];
            edge.Source = entries[edge.Source].Rank;
            edge.Target = entries[edge.Target].Rank;
        }
    }

    public void Dispose()
    {
        _table.Dispose();
        if (_words.IsValueCreated)
            _words.Value.Dispose();
    }

    private static NativeArray<ulong> ReserveWords(MemoryLedger memory)
    {
        var words = memory.ReserveBound<ulong>(Math.Min(memory.Limit / sizeof(ulong), (long)HandleMask));
        words.PlaceForSharing(denseFrom: 0);
        return words;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HashOf(ReadOnlySpan<byte> name) => XxHash3.HashToUInt64(name) & ~HandleMask;

    /// <summary>Fetches all slots, then all entries, and only then compares. Returns how many were known.</summary>
    private int InternBurst(Span<Mention> burst, Buffer<ulong> hashes, ref Slab slab)
    {
        var slots = _table.Slots;
        var entries = Entries;
        for (int i = 0; i < burst.Length; i++)
        {
            hashes[i] = HashOf(burst[i].Name.Bytes);
            slots.PrefetchHome(hashes[i]);
        }
        for (int i = 0; i < burst.Length; i++)
            entries.PrefetchName(slots[slots.Find(hashes[i])].Handle);

        int known = 0;
        for (int i = 0; i < burst.Length; i++)
        {
            bool isNew = Add(entries, ref burst[i], hashes[i], ref slab);
            known += isNew ? 0 : 1;
        }
        return known;
    }

    /// <summary>Returns whether the string is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Add(NameEntries entries, ref Mention mention, ulong hash, ref Slab slab)
    {
        var slots = _table.Slots;
        var name = mention.Name.Bytes;
        for (long place = slots.Find(hash); ; place = slots.FindNext(hash, place))
        {
            ref var slot = ref slots[place];
            if (slot.IsFree && TryInsert(ref slot, ref mention, hash, ref slab))
                return true;
            ulong handle = slot.Handle;
            if (entries.NameOf(handle).SequenceEqual(name))
            {
                entries[handle].LowerOrderTo(mention.OrderThenHandle);
                mention.OrderThenHandle = handle;
                return false;
            }
        }
    }

    /// <summary>
    /// The entry is written before the slot shows it to others. If another worker takes the slot first, the next entry
    /// overwrites it.
    /// </summary>
    private bool TryInsert(ref NameSlot slot, ref Mention mention, ulong hash, ref Slab slab)
    {
        var name = mention.Name.Bytes;
        long words = NameEntries.WordsFor(name.Length);
        if (slab.Next + words > slab.End)
            slab = NewSlab(Math.Max(words, SlabWords));

        var entries = Entries;
        ulong handle = (ulong)slab.Next;
        entries[handle] = new NameEntry { Order = mention.OrderThenHandle, Length = name.Length };
        name.CopyTo(entries.NameOf(handle));
        if (!slot.TryClaim(new NameSlot(hash, handle)))
            return false;
        mention.OrderThenHandle = handle;
        slab.Next += words;
        return true;
    }

    private Slab NewSlab(long length)
    {
        var words = _words.Value;
        if (!Atomic.TryAdd(ref _usedWords, length, words.Length, out long start))
        {
            string available = Words.Size(words.Length * sizeof(ulong));
            throw new InsufficientMemoryException(
                $"the ids of this graph need more than the {available} that are available to this process");
        }
        words.MarkUsed(start + length);
        return new Slab(start, start + length);
    }

    /// <summary>Copies the strings in the order of their ranks. <paramref name="nameEnds"/> is overwritten.</summary>
    private VertexIds ListNames(NativeArray<NameSlot> byRank, NativeArray<ulong> nameEnds)
    {
        long count = nameEnds.Length;
        run.Team.ForEach(count, rank => nameEnds[rank] = (ulong)Entries[byRank[rank].Handle].Length);
        for (long rank = 1; rank < count; rank++)
            nameEnds[rank] += nameEnds[rank - 1];

        var text = run.Memory.Allocate<byte>(count == 0 ? 0 : (long)nameEnds[count - 1]);
        var ids = new VertexIds(nameEnds, text);
        run.Team.ForEach(count, rank =>
        {
            var name = Entries.NameOf(byRank[rank].Handle);
            name.CopyTo(text.Slice(ids.NameStart(rank), name.Length));
        });
        return ids;
    }

    /// <summary>The words that one worker has left for its entries.</summary>
    private record struct Slab(long Next, long End);

    /// <summary>The top of a hash above a handle.</summary>
    private struct NameSlot(ulong hash, ulong handle) : IHashSlot<NameSlot>
    {
        private ulong _bits = hash | handle;

        public readonly bool IsFree => _bits == 0;

        public readonly ulong Hash => _bits & ~HandleMask;

        public readonly ulong Handle => _bits & HandleMask;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryClaim(NameSlot content) => Interlocked.CompareExchange(ref _bits, content._bits, 0) == 0;
    }
}
