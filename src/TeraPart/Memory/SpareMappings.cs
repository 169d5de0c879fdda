namespace TeraPart.Memory;

/// <summary>
/// Small mappings that wait for their next use. Each phase gives every worker a few tables, and one thread frees them
/// all. Unmapping them is serial and stops every core, whereas a worker can wipe a spare one on its own.
/// </summary>
internal sealed unsafe class SpareMappings : IDisposable
{
    private readonly Stack<nint> _spares = new();
    private readonly Gate _gate = new();

    /// <summary>Spares stay resident without being counted, so only a large team with no set limit keeps any.</summary>
    public bool AreKept { get; set; }

    /// <summary>Zeroed, like a new one.</summary>
    public void* Allocate(long bytes)
    {
        if (!Suit(bytes) || !TryTake(out nint spare))
            return VirtualMemory.Allocate(bytes);
        VirtualMemory.Wipe((void*)spare, bytes);
        return (void*)spare;
    }

    public void Free(void* address, long bytes)
    {
        if (!Suit(bytes))
        {
            VirtualMemory.Free(address, bytes);
            return;
        }
        using (_gate.Enter())
            _spares.Push((nint)address);
    }

    private bool Suit(long bytes) => AreKept && bytes == VirtualMemory.SmallMapping;

    private bool TryTake(out nint spare)
    {
        using (_gate.Enter())
            return _spares.TryPop(out spare);
    }

    public void Dispose()
    {
        while (TryTake(out nint spare))
            VirtualMemory.Free((void*)spare, VirtualMemory.SmallMapping);
    }
}
