using System.Buffers.Binary;
using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>A run of equally wide little-endian numbers in a file. An absent section has width 0.</summary>
internal readonly record struct Section(long Start, int Width, long Count)
{
    public long End => PositionOf(Count);

    public long PositionOf(long index) => Start + index * Width;
}

/// <summary>Where the sections of a ParHIP binary file lie, as its header says.</summary>
internal sealed record ParhipLayout(Section Offsets, Section Targets, Section VertexWeights, Section EdgeWeights)
{
    public const int HeaderBytes = 24;
    private const ulong AllFlags = 63;

    public uint VertexCount => checked((uint)VertexWeights.Count);

    public long Flags => (EdgeWeights.Width == 0 ? 1 : 0) | (VertexWeights.Width == 0 ? 2 : 0) | (Offsets.Width == 4 ? 4 : 0)
        | (Targets.Width == 4 ? 8 : 0) | (VertexWeights.Width < 8 ? 16 : 0) | (EdgeWeights.Width < 8 ? 32 : 0);

    public static ParhipLayout Arrange(long vertices, long arcs, int offsetWidth, int targetWidth, int vertexWeightWidth, int edgeWeightWidth)
    {
        var offsets = new Section(HeaderBytes, offsetWidth, vertices + 1L);
        var targets = new Section(offsets.End, targetWidth, arcs);
        var vertexWeights = new Section(targets.End, vertexWeightWidth, vertices);
        return new ParhipLayout(offsets, targets, vertexWeights, new Section(vertexWeights.End, edgeWeightWidth, arcs));
    }

    /// <summary>The format has no magic number, but no text starts with seven zero bytes after a small one.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start) => start.Length >= 8 && BinaryPrimitives.ReadUInt64LittleEndian(start) <= AllFlags;

    public static ParhipLayout Read(InputFile file, long mostVertices = Graph.MostVertices)
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        if (file.Read(0, header) < HeaderBytes)
            throw file.ErrorAtByte(file.Length, $"the file ends inside the {HeaderBytes}-byte ParHIP header");
        ulong flags = BinaryPrimitives.ReadUInt64LittleEndian(header);
        ulong vertices = BinaryPrimitives.ReadUInt64LittleEndian(header[8..]), arcs = BinaryPrimitives.ReadUInt64LittleEndian(header[16..]);
        if (flags > AllFlags)
            throw file.ErrorAtByte(0, $"the flags are 0x{flags:X}, but ParHIP knows only the lowest six bits; is this another format?");
        if (vertices > (ulong)mostVertices)
            throw file.ErrorAtByte(8, $"the header declares {vertices} vertices, and the limit is {mostVertices}");
        if (arcs > (ulong)file.Length)
            throw file.ErrorAtByte(16, $"the header declares {arcs} arcs, but the file has {file.Length} bytes; it is damaged or cut short");

        bool Has(int bit) => (flags >> bit & 1) != 0;
        var layout = Arrange((long)vertices, (long)arcs, Has(2) ? 4 : 8, Has(3) ? 4 : 8, Has(1) ? 0 : Has(4) ? 4 : 8, Has(0) ? 0 : Has(5) ? 4 : 8);
        long length = layout.EdgeWeights.End;
        if (length == file.Length)
            return layout;
        throw file.ErrorAtByte(
            Math.Min(length, file.Length),
            $"{vertices} vertices and {arcs} arcs with flags {flags} take {length} bytes, but the file has {file.Length}; "
            + (length > file.Length ? "it is cut short, or its header is damaged" : "its header is damaged"));
    }
}
