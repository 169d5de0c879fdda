using System.IO.Hashing;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>A set of byte strings that many workers fill at once. Each string remembers the least order that it was given.</summary>
internal sealed unsafe class NameTable(RunContext run) : IDisposable
{
    public const long MostNames = int.MaxValue;
    private const int ShardBits = 8;

    private readonly Shard?[] _shards = new Shard?[1 << ShardBits];

    /// <summary>Returns the string's handle.</summary>
    public ulong Intern(ReadOnlySpan<byte> name, ulong order)
    {
        ulong hash = XxHash3.HashToUInt64(name), shardIndex = hash >> (64 - ShardBits);
        var shard = _shards[shardIndex] ?? Create(shardIndex);
        lock (shard.Gate)
            return (ulong)shard.Intern(name, (uint)hash, order) << ShardBits | shardIndex;
    }

    /// <summary>The order that the string was given, or null if it is not in the table. Not while the table is being filled.</summary>
    public ulong? OrderOf(ReadOnlySpan<byte> name)
    {
        ulong hash = XxHash3.HashToUInt64(name);
        return _shards[hash >> (64 - ShardBits)] is { } shard && shard.Slot(name, (uint)hash) is > 0 and var slot ? shard.Entries[(uint)slot - 1].Order : null;
    }

    /// <summary>After <see cref="Rank"/>.</summary>
    public uint RankOf(ulong handle) => EntryOf(handle).Rank;

    /// <summary>Numbers the strings by their order. The ids are the strings, or else their orders.</summary>
    public VertexIds Rank(bool areNames)
    {
        long count = _shards.Sum(shard => shard?.Entries.Count ?? 0), next = 0;
        if (count > MostNames)
            throw new InvalidInputException($"the edge list has {count} vertices, and for names or scattered ids the limit is {MostNames}");
        var values = run.Memory.Allocate<ulong>(count);
        using var handles = run.Memory.Allocate<ulong>(count);
        foreach (var (shardIndex, shard) in _shards.Index())
        {
            for (long index = 0; index < shard?.Entries.Count; index++, next++)
                (values[next], handles[next]) = (shard.Entries[index].Order, (ulong)(index << ShardBits | (uint)shardIndex));
        }
        values.Slice(0, count).Sort(handles.Slice(0, count));

        var text = areNames ? run.Memory.Allocate<byte>(_shards.Sum(shard => shard?.Text.Count ?? 0)) : null;
        for (long rank = 0, end = 0; rank < count; rank++)
        {
            ref var entry = ref EntryOf(handles[rank]);
            entry.Rank = (uint)rank;
            if (text == null)
                continue;
            _shards[(byte)handles[rank]]!.NameOf(entry).CopyTo(text.Slice(end, entry.Length));
            values[rank] = (ulong)(end += entry.Length);
        }
        return new VertexIds(values, text);
    }

    private ref Entry EntryOf(ulong handle) => ref _shards[(byte)handle]!.Entries[(long)(handle >> ShardBits)];

    private Shard Create(ulong index)
    {
        lock (_shards)
            return _shards[index] ??= new Shard(run.Memory);
    }

    public void Dispose() => Array.ForEach(_shards, shard => shard?.Dispose());

    private struct Entry
    {
        public ulong Order;
        public long Start;
        public int Length;
        public uint Rank;
    }

    private sealed class Shard(MemoryLedger memory) : IDisposable
    {
        /// <summary>A hash above the number of an entry plus 1. A free slot is 0.</summary>
        private NativeArray<ulong> _slots = memory.Allocate<ulong>(16);

        public Lock Gate { get; } = new();

        public NativeList<Entry> Entries { get; } = new(memory, 8);

        public NativeList<byte> Text { get; } = new(memory);

        public ReadOnlySpan<byte> NameOf(in Entry entry) => new(Text.Pointer + entry.Start, entry.Length);

        public uint Intern(ReadOnlySpan<byte> name, uint hash, ulong order)
        {
            if (2 * Entries.Count >= _slots.Length)
                Grow();
            ref ulong slot = ref Slot(name, hash);
            if (slot == 0)
            {
                Entries.Add(new Entry { Order = order, Start = Text.Count, Length = name.Length });
                Text.AddRange(name);
                slot = (ulong)hash << 32 | (uint)Entries.Count;
            }
            ref var entry = ref Entries[(uint)slot - 1];
            entry.Order = Math.Min(entry.Order, order);
            return (uint)slot - 1;
        }

        /// <summary>The name's slot, or the free one where it would go.</summary>
        public ref ulong Slot(ReadOnlySpan<byte> name, uint hash)
        {
            for (long place = hash; ; place++)
            {
                ref ulong slot = ref _slots[place & (_slots.Length - 1)];
                if (slot == 0 || (slot >> 32 == hash && NameOf(Entries[(uint)slot - 1]).SequenceEqual(name)))
                    return ref slot;
            }
        }

        private void Grow()
        {
            using var old = _slots;
            _slots = memory.Allocate<ulong>(2 * old.Length);
            foreach (ulong slot in old.Slice(0, old.Length))
            {
                if (slot != 0)
                    Slot(NameOf(Entries[(uint)slot - 1]), (uint)(slot >> 32)) = slot;
            }
        }

        public void Dispose()
        {
            _slots.Dispose();
            Entries.Dispose();
            Text.Dispose();
        }
    }
}
