using System.Globalization;
using System.Text;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>What the user calls each vertex: ascending numbers, or names.</summary>
internal sealed class VertexIds : IDisposable
{
    /// <summary>Without <paramref name="text"/> the values are the ids. With it, each is where a name ends.</summary>
    public VertexIds(NativeArray<ulong> values, NativeArray<byte>? text)
    {
        Count = (uint)values.Length;
        Values = values;
        Text = text;
    }

    private VertexIds(uint count, ulong first) => (Count, First) = (count, first);

    public uint Count { get; }

    /// <summary>Where the ids start, if they are consecutive.</summary>
    public ulong First { get; }

    /// <summary>Null if the ids are consecutive.</summary>
    public NativeArray<ulong>? Values { get; }

    public NativeArray<byte>? Text { get; }

    public bool AreNames => Text != null;

    /// <summary>Whether each name is a kind of thing, a colon and an id.</summary>
    public bool HaveKinds { get; set; }

    /// <summary>Null unless their table, or the user, has said what they are.</summary>
    public IdType? Type { get; set; }

    public bool AreConsecutive => !AreNames && (Count == 0 || NumberOf(Count - 1) - NumberOf(0) == Count - 1);

    public static VertexIds Consecutive(uint count, ulong first) => new(count, first);

    /// <summary>What a message calls the vertex, in a graph that may have no ids.</summary>
    public static string Describe(long vertex, VertexIds? ids) =>
        ids == null ? $"{vertex + 1} (counting from 1)" : $"'{Printable.Line(ids.TextOf((uint)vertex))}'";

    public ulong NumberOf(uint vertex) => Values?[vertex] ?? First + vertex;

    public long NameStart(long vertex) => vertex == 0 ? 0 : (long)Values![vertex - 1];

    public ReadOnlySpan<byte> NameOf(uint vertex)
    {
        long start = NameStart(vertex);
        return Text!.Slice(start, NameStart(vertex + 1L) - start);
    }

    public string TextOf(uint vertex) =>
        AreNames ? Encoding.UTF8.GetString(NameOf(vertex)) : NumberOf(vertex).ToString(CultureInfo.InvariantCulture);

    /// <summary>The vertex with that number, or None.</summary>
    public uint Find(ulong number)
    {
        if (Values == null)
            return number - First < Count ? (uint)(number - First) : Graph.None;

        // There may be more ids than one span holds.
        long below = 0;
        for (long first = 0; first < Count; first += int.MaxValue)
            below += Ascending.CountBelow(Values.Slice(first, Math.Min(Count - first, int.MaxValue)), number);
        return below < Count && Values[below] == number ? (uint)below : Graph.None;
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
