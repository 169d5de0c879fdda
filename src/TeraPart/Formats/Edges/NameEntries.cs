using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>What a <see cref="NameTable"/> knows of a string. The bytes of the string follow it in memory.</summary>
internal struct NameEntry
{
    public ulong Order;
    public int Length;
    public uint Rank;

    /// <summary>Lowers the order to at most that, while other workers may do the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void LowerOrderTo(ulong order)
    {
        ulong seen = Volatile.Read(ref Order);
        while (seen > order)
        {
            Interlocked.CompareExchange(ref Order, order, seen);
            seen = Volatile.Read(ref Order);
        }
    }
}

/// <summary>A view of entries that lie in an array of words. A handle is the position of an entry in words.</summary>
internal readonly struct NameEntries(Buffer<ulong> words)
{
    private const int EntryWords = 2;

    /// <summary>The entry and a short string.</summary>
    private const int LikelyBytes = 32;

    public ref NameEntry this[ulong handle]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Unsafe.As<ulong, NameEntry>(ref words[(long)handle]);
    }

    /// <summary>What an entry and its string take.</summary>
    public static long WordsFor(int nameBytes) => EntryWords + (nameBytes + sizeof(ulong) - 1) / sizeof(ulong);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> NameOf(ulong handle)
    {
        ref var entry = ref this[handle];
        ref byte first = ref Unsafe.As<NameEntry, byte>(ref Unsafe.Add(ref entry, 1));
        return MemoryMarshal.CreateSpan(ref first, entry.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public unsafe void PrefetchName(ulong handle) => Cache.Prefetch(words.Pointer + handle, LikelyBytes);

    /// <summary>The rank is in the last word of an entry.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PrefetchRank(ulong handle) => words.Prefetch((long)handle + EntryWords - 1);
}
