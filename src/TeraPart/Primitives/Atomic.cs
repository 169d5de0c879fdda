using System.Runtime.CompilerServices;

namespace TeraPart.Primitives;

internal static class Atomic
{
    /// <summary>Raises the location to at least <paramref name="value"/>, and returns what it held.</summary>
    public static long Max(ref long location, long value)
    {
        while (true)
        {
            long seen = Volatile.Read(ref location);
            if (seen >= value || Interlocked.CompareExchange(ref location, value, seen) == seen)
                return seen;
        }
    }

    public static void Max(ref uint location, uint value)
    {
        while (true)
        {
            uint seen = Volatile.Read(ref location);
            if (seen >= value || Interlocked.CompareExchange(ref location, value, seen) == seen)
                return;
        }
    }

    /// <summary>Adds <paramref name="amount"/> unless the sum would pass <paramref name="limit"/>.</summary>
    public static bool TryAdd(ref long location, long amount, long limit, out long before)
    {
        while (true)
        {
            before = Volatile.Read(ref location);
            if (before + amount > limit)
                return false;
            if (Interlocked.CompareExchange(ref location, before + amount, before) == before)
                return true;
        }
    }

    /// <summary>Subtracts <paramref name="amount"/> unless less than <paramref name="floor"/> would be left.</summary>
    public static bool TrySubtract(ref long location, long amount, long floor)
    {
        while (true)
        {
            long seen = Volatile.Read(ref location);
            if (seen - amount < floor)
                return false;
            if (Interlocked.CompareExchange(ref location, seen - amount, seen) == seen)
                return true;
        }
    }

    /// <summary>Takes a spin lock that is free at 0, in unmanaged memory. Those who wait only read.</summary>
    public static unsafe void Lock(ref int gate)
    {
        var spinner = default(SpinWait);
        while (Volatile.Read(ref gate) != 0 || Interlocked.CompareExchange(ref gate, 1, 0) != 0)
            spinner.SpinOnce(sleep1Threshold: -1);
        Gate.Watcher?.Entered((nint)Unsafe.AsPointer(ref gate));
    }

    public static void Unlock(ref int gate)
    {
        Gate.Watcher?.Left();
        Volatile.Write(ref gate, 0);
    }
}
