namespace TeraPart.Memory;

/// <summary>
/// What one run may have on the managed heap, which the ledger does not see. The runtime is held to the sum of all
/// shares. It then collects its garbage in time, and refuses an object rather than pass a user's limit.
/// </summary>
internal sealed class HeapShare : IDisposable
{
    /// <summary>The share of a run without a limit.</summary>
    public const long Unbounded = 1L << 40;

    /// <summary>The runtime is told of a change only in such steps, since that stops all threads.</summary>
    private const long Step = 1 << 20;

    private static readonly Lock Changing = new();
    private static long s_sum, s_imposed = Unbounded;

    private long _bytes;

    public HeapShare(long bytes) => Grow(bytes);

    /// <summary>Set by the builds of the command and the C library. A .NET host's heap is not ours to manage.</summary>
    public static bool IsHeapOurs { get; } = AppContext.TryGetSwitch("TeraPart.OwnsTheHeap", out bool owns) && owns;

    /// <summary>False if the heap holds more than it should from now on.</summary>
    public bool Grow(long bytes)
    {
        lock (Changing)
        {
            _bytes += bytes;
            s_sum += bytes;
            long wanted = s_sum == 0 ? Unbounded : Math.Min(s_sum / Step * Step, Unbounded);
            if (IsHeapOurs && wanted != s_imposed && !TryImpose(wanted))
                return false;
            s_imposed = wanted;
            return true;
        }
    }

    public void Dispose() => Grow(-_bytes);

    private static bool TryImpose(long bytes)
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)bytes);
        for (int attempt = 0; attempt < 2; attempt++)
        {
            try
            {
                GC.RefreshMemoryLimit();
                return true;
            }
            catch (InvalidOperationException)
            {
                // The heap is larger already, from earlier work.
                Shrink();
            }
        }
        return false;
    }

    /// <summary>Gives back to the system what the heap does not need.</summary>
    public static void Shrink()
    {
        if (IsHeapOurs)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }
}
