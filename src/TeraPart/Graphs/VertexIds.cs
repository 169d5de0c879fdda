using System.Globalization;
using System.Text;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>What the user calls each vertex: ascending numbers, or names.</summary>
internal sealed class VertexIds : IDisposable
{
    /// <summary>Without <paramref name="text"/> the values are the ids. With it, each is where a vertex's name ends.</summary>
    public VertexIds(NativeArray<ulong> values, NativeArray<byte>? text) => (Count, Values, Text) = ((uint)values.Length, values, text);

    private VertexIds(uint count, ulong first) => (Count, First) = (count, first);

    public uint Count { get; }

    /// <summary>Where the ids start, if they are consecutive.</summary>
    public ulong First { get; }

    /// <summary>Null if the ids are consecutive.</summary>
    public NativeArray<ulong>? Values { get; }

    public NativeArray<byte>? Text { get; }

    public bool AreNames => Text != null;

    public static VertexIds Consecutive(uint count, ulong first) => new(count, first);

    public ulong NumberOf(uint vertex) => Values?[vertex] ?? First + vertex;

    public long NameStart(long vertex) => vertex == 0 ? 0 : (long)Values![vertex - 1];

    public ReadOnlySpan<byte> NameOf(uint vertex) => Text!.Slice(NameStart(vertex), NameStart(vertex + 1L) - NameStart(vertex));

    public string TextOf(uint vertex) => AreNames ? Encoding.UTF8.GetString(NameOf(vertex)) : NumberOf(vertex).ToString(CultureInfo.InvariantCulture);

    /// <summary>The vertex with that number, or None.</summary>
    public uint Find(ulong number)
    {
        long low = 0;
        for (long high = Count; low < high;)
            (low, high) = (low + high) / 2 is var middle && NumberOf((uint)middle) < number ? (middle + 1, high) : (low, middle);
        return low < Count && NumberOf((uint)low) == number ? (uint)low : Graph.None;
    }

    public void Park(Parking parking)
    {
        parking.Park(Values);
        parking.Park(Text);
    }

    public void Dispose()
    {
        Values?.Dispose();
        Text?.Dispose();
    }
}
