using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Streaming;

/// <summary>
/// One worker's view of the parts' room while it streams a range. With few parts the shared counters would be hot, so
/// it gathers small amounts before it adds them. Racing workers may overload a part by that much, which the balancer
/// mends.
/// </summary>
internal readonly ref struct PartTally : IDisposable
{
    public const int ScratchLength = 2 * MostCachedParts;

    /// <summary>With more parts, workers seldom meet at a counter.</summary>
    private const int MostCachedParts = 256;

    /// <summary>All workers together hold back about a part's limit divided by this.</summary>
    private const int LimitPerPending = 256;

    private readonly BlockLoads _loads;
    private readonly long _mostPending;

    /// <summary>Each part's room when it was last read, and the weight gathered since. Empty with many parts.</summary>
    private readonly Buffer<long> _room, _pending;

    public PartTally(BlockLoads loads, int workers, Buffer<long> scratch)
    {
        _loads = loads;
        _mostPending = loads.Limit(0) / (LimitPerPending * workers);
        if (loads.Count > MostCachedParts)
            return;
        _room = scratch.Part(0, loads.Count);
        _pending = scratch.Part(MostCachedParts, loads.Count);
        for (uint part = 0; part < loads.Count; part++)
            Refresh(part);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Room(uint part) => _room.IsEmpty ? _loads.Room(part) : _room[part] - _pending[part];

    public void Add(uint part, long weight)
    {
        if (_room.IsEmpty)
        {
            _loads.Add(part, weight);
            return;
        }
        _pending[part] += weight;
        if (_pending[part] > _mostPending)
        {
            _loads.Add(part, _pending[part]);
            Refresh(part);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Refresh(uint part)
    {
        _room[part] = _loads.Room(part);
        _pending[part] = 0;
    }

    /// <summary>Adds what is still pending.</summary>
    public void Dispose()
    {
        for (uint part = 0; part < _pending.Length; part++)
            _loads.Add(part, _pending[part]);
    }
}
