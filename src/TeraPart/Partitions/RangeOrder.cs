using System.Numerics;

namespace TeraPart.Partitions;

/// <summary>Consecutive vertices.</summary>
internal readonly record struct VertexRange(uint First, uint Count)
{
    public long End => (long)First + Count;
}

/// <summary>Ranges of consecutive vertices in a scattered order.</summary>
internal readonly struct RangeOrder
{
    /// <summary>Steps of this share of the whole keep successive ranges farthest apart.</summary>
    private const double GoldenSection = 0.618;

    private readonly VertexRange _whole;
    private readonly long _stride, _offset, _grain;

    public RangeOrder(VertexRange whole, int grain, ulong seed)
    {
        (_whole, _grain) = (whole, grain);
        Count = ((long)whole.Count + grain - 1) / grain;
        _offset = (long)(seed >> 33);
        _stride = (long)(Count * GoldenSection) + 1;
        while (BigInteger.GreatestCommonDivisor(_stride, Count) > 1)
            _stride++;
    }

    public long Count { get; }

    public VertexRange this[long index]
    {
        get
        {
            long start = (index * _stride + _offset) % Count * _grain;
            return new VertexRange((uint)(_whole.First + start), (uint)Math.Min(_grain, _whole.Count - start));
        }
    }
}
