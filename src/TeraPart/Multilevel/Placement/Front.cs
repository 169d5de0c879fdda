using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// One worker's means of growing a block into others, whatever the limits. The cheapest vertex goes first.
/// </summary>
internal sealed class Front(Partition partition, MemoryLedger memory) : IDisposable
{
    /// <summary>Bounds the neighbours that a hub brings into the queue.</summary>
    private const int MostFollowedArcs = 256;

    private readonly EvictionQueue _queue = new(memory);
    private readonly NativeList<uint> _neighbors = new(memory);
    private Func<uint, bool> _gives = _ => false;
    private uint _target;

    /// <param name="gives">Whether a block may lose a vertex. It is asked before each move.</param>
    public void Begin(uint target, Func<uint, bool> gives)
    {
        (_target, _gives) = (target, gives);
        _queue.Restart([]);
    }

    public void Offer(Rater rater, uint vertex)
    {
        if (EntryOf(rater, vertex) is { } entry)
            _queue.Push(entry);
    }

    /// <summary>Moves about so much weight, or all that it can reach.</summary>
    /// <param name="mayPass">Whether to reach the quota in any case. Otherwise it ends as near to it as it can.</param>
    public void Advance(Rater rater, double quota, bool mayPass)
    {
        while (quota > 0 && !_queue.IsEmpty)
        {
            long queued = _queue.Pop();
            uint vertex = (uint)queued;
            if (EntryOf(rater, vertex) is not { } entry)
                continue;
            long weight = partition.Graph.Weight(vertex);
            if (entry < queued)
                _queue.Push(entry);
            else if (!mayPass && weight > 2 * quota)
                return;
            else
                quota -= Take(rater, vertex);
        }
    }

    /// <summary>Moves the vertex, and offers its neighbours. Returns its weight.</summary>
    public long Take(Rater rater, uint vertex)
    {
        var reader = rater.Reader;
        partition.Move(vertex, _target);
        partition.WakeAround(reader, vertex);
        _neighbors.Clear();
        _neighbors.AddRange(reader.Targets.Slice(0, Math.Min(reader.First(vertex), MostFollowedArcs)));
        foreach (uint neighbor in _neighbors.AsSpan())
            Offer(rater, neighbor);
        return partition.Graph.Weight(vertex);
    }

    /// <summary>Null for a vertex that may not go, or is not next to the target.</summary>
    private long? EntryOf(Rater rater, uint vertex)
    {
        uint own = partition.Blocks[vertex];
        long weight = partition.Graph.Weight(vertex);
        if (own == _target || !_gives(own) || partition.IsPinned(vertex) || partition.Loads.Weight(own) <= weight)
            return null;
        rater.Rate(vertex);
        long tie = rater.Map.RatingOf(_target);
        float gain = tie - rater.Map.RatingOf(own);
        return tie == 0 ? null : EvictionCandidates.Entry(gain > 0 ? gain : gain / Math.Max(1, weight), vertex);
    }

    public void Dispose()
    {
        _queue.Dispose();
        _neighbors.Dispose();
    }
}
