using System.Runtime.CompilerServices;

namespace TeraPart.Primitives;

/// <summary>SplitMix64. A stream is cheap to derive, so each piece of work gets its own from the seed.</summary>
internal struct Rng(ulong seed)
{
    /// <summary>The precision of a double.</summary>
    private const int DoubleBits = 53;

    private ulong _state = seed;

    public Rng(ulong seed, long stream) : this(Hash(seed, (ulong)stream))
    {
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Hash(ulong seed, ulong value) => Mix(seed + (value + 1) * Scatter.Golden64);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        _state += Scatter.Golden64;
        return Mix(_state);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Below(uint bound) => (uint)((Next() >> 32) * bound >> 32);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Below(int bound) => (int)Below((uint)bound);

    /// <summary>Uniform in [0, 1).</summary>
    public double Unit() => (long)(Next() >> (64 - DoubleBits)) * (1.0 / (1L << DoubleBits));

    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int other = Below(i + 1);
            (items[i], items[other]) = (items[other], items[i]);
        }
    }

    /// <summary>Shuffles within short stretches, which is random enough for a sweep and stays in the cache.</summary>
    public void ShuffleLocally(Span<uint> items)
    {
        // A byte picks a place in a stretch, so one draw serves eight items.
        const int Stretch = 256;
        ulong bytes = 0;
        for (int i = 0; i < items.Length; i++)
        {
            if (i % sizeof(ulong) == 0)
                bytes = Next();
            int stretchStart = i & -Stretch;
            int choices = i % Stretch + 1;
            int other = stretchStart + (choices * (byte)bytes >> 8);
            bytes >>= 8;
            (items[i], items[other]) = (items[other], items[i]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
        z = (z ^ z >> 27) * 0x94D049BB133111EB;
        return z ^ z >> 31;
    }
}
