using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>
/// The variables by their scores, in buckets that are each a few percent wide. The latest goes first.
/// </summary>
internal struct FillQueue(ScratchStack scratch, Buffer<QuotientNode> nodes)
{
    private const int None = -1;

    /// <summary>A float keeps 5 bits of its mantissa, and no score reaches 2^64.</summary>
    private const int DroppedBits = 18, Buckets = 64 << 5;

    private readonly Buffer<int> _heads = scratch.TakeFilled(Buckets, None);
    private int _least;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int variable, float score)
    {
        int bucket = (BitConverter.SingleToInt32Bits(score + 1) - BitConverter.SingleToInt32Bits(1)) >> DroppedBits;
        ref var node = ref nodes[variable];
        (node.Bucket, node.Next, node.Previous) = (bucket, _heads[bucket], None);
        if (node.Next != None)
            nodes[node.Next].Previous = variable;
        _heads[bucket] = variable;
        _least = Math.Min(_least, bucket);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Remove(in QuotientNode node)
    {
        if (node.Next != None)
            nodes[node.Next].Previous = node.Previous;
        if (node.Previous != None)
            nodes[node.Previous].Next = node.Next;
        else
            _heads[node.Bucket] = node.Next;
    }

    public int Pop()
    {
        _least += _heads.From(_least).Span.IndexOfAnyExcept(None);
        int variable = _heads[_least];
        Remove(nodes[variable]);
        return variable;
    }
}
