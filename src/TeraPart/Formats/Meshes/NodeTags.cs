using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Finds a node's place in the file by its tag. Tags mostly count up, and otherwise need a table.</summary>
internal sealed class NodeTags : IDisposable
{
    /// <summary>The tag, and two slots with their places.</summary>
    public const int MostBytesPerNode = sizeof(long) + 2 * (sizeof(ulong) + sizeof(uint));

    private readonly long _first, _count;
    private readonly HashSlots<BareHash>? _slots;
    private readonly NativeArray<uint>? _nodeInSlot;

    public NodeTags(RunContext run, InputFile file, NativeArray<long> tags)
    {
        _count = tags.Length;
        _first = _count > 0 ? tags[0] : 1;
        long misplaced = run.Team.Sum(_count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long node = begin;
            while (node < end && tags[node] - _first == node)
                node++;
            return end - node;
        });
        if (misplaced == 0)
            return;

        _slots = new HashSlots<BareHash>(run.Memory, 2 * _count);
        _nodeInSlot = run.Memory.Allocate<uint>(_slots.Length);
        long repeated = -1;
        run.Team.ForEach(_count, node =>
        {
            if (_slots.TryAdd(new BareHash(HashOf(tags[node])), out long place))
                _nodeInSlot[place] = node;
            else
                Atomic.Max(ref repeated, tags[node]);
        });
        if (repeated >= 0)
            throw file.Error($"two nodes have the tag {repeated}");
    }

    public bool CountFromOne => _slots == null && _first == 1;

    /// <summary><see cref="Graph.None"/> if no node has the tag.</summary>
    public uint NodeOf(long tag)
    {
        if (_slots == null)
            return (ulong)(tag - _first) < (ulong)_count ? (uint)(tag - _first) : Graph.None;
        long place = _slots.Find(HashOf(tag));
        return _slots[place].IsFree ? Graph.None : _nodeInSlot![place];
    }

    public void Dispose()
    {
        _slots?.Dispose();
        _nodeInSlot?.Dispose();
    }

    /// <summary>One to one, and never 0, since no tag is negative.</summary>
    private static ulong HashOf(long tag) => ((ulong)tag + 1) * Scatter.Golden64;
}
