using System.Buffers.Binary;
using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>A run of equally wide little-endian numbers in a file. An absent section has width 0.</summary>
internal readonly record struct Section(long Start, int Width, long Count)
{
    public bool IsPresent => Width != 0;

    public long End => PositionOf(Count);

    public long PositionOf(long index) => Start + index * Width;
}

/// <summary>The bits of a ParHIP file's first word. A narrow number takes 4 bytes, and any other 8.</summary>
[Flags]
internal enum ParhipTraits : ulong
{
    NoEdgeWeights = 1,
    NoVertexWeights = 2,
    NarrowOffsets = 4,
    NarrowTargets = 8,
    NarrowVertexWeights = 16,
    NarrowEdgeWeights = 32,
    All = 63,

    /// <summary>The only kind that KaHIP reads.</summary>
    Version3 = NoEdgeWeights | NoVertexWeights,
}

/// <summary>Where the sections of a ParHIP binary file lie, as its header says.</summary>
internal sealed record ParhipLayout(Section Offsets, Section Targets, Section VertexWeights, Section EdgeWeights)
{
    public const int HeaderBytes = 24;

    // Where the header has its three words.
    public const int FlagsAt = 0, VerticesAt = 8, ArcsAt = 16;

    public uint VertexCount => checked((uint)VertexWeights.Count);

    public long FileBytes => EdgeWeights.End;

    /// <summary>Absent weights count as narrow.</summary>
    public ParhipTraits Flags =>
        (EdgeWeights.IsPresent ? 0 : ParhipTraits.NoEdgeWeights)
        | (VertexWeights.IsPresent ? 0 : ParhipTraits.NoVertexWeights)
        | (Offsets.Width < sizeof(long) ? ParhipTraits.NarrowOffsets : 0)
        | (Targets.Width < sizeof(long) ? ParhipTraits.NarrowTargets : 0)
        | (VertexWeights.Width < sizeof(long) ? ParhipTraits.NarrowVertexWeights : 0)
        | (EdgeWeights.Width < sizeof(long) ? ParhipTraits.NarrowEdgeWeights : 0);

    public static ParhipLayout Arrange(
        long vertices, long arcs, int offsetWidth, int targetWidth, int vertexWeightWidth, int edgeWeightWidth)
    {
        var offsets = new Section(HeaderBytes, offsetWidth, vertices + 1L);
        var targets = new Section(offsets.End, targetWidth, arcs);
        var vertexWeights = new Section(targets.End, vertexWeightWidth, vertices);
        var edgeWeights = new Section(vertexWeights.End, edgeWeightWidth, arcs);
        return new ParhipLayout(offsets, targets, vertexWeights, edgeWeights);
    }

    /// <summary>The format has no magic number, but no text starts with seven zero bytes after a small one.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start) =>
        BinaryPrimitives.TryReadUInt64LittleEndian(start, out ulong flags) && flags <= (ulong)ParhipTraits.All;

    /// <summary>Whether a file that resembles one has its first offset where the header puts the arcs.</summary>
    public static bool IsBorneOut(InputFile file)
    {
        var start = file.Peek(HeaderBytes + sizeof(long)).Span;
        if (start.Length < HeaderBytes + sizeof(long))
            return false;
        var flags = (ParhipTraits)BinaryPrimitives.ReadUInt64LittleEndian(start[FlagsAt..]);
        var offsets = Arrange(BinaryPrimitives.ReadInt64LittleEndian(start[VerticesAt..]), arcs: 0, flags).Offsets;
        long first = offsets.Width == sizeof(long)
            ? BinaryPrimitives.ReadInt64LittleEndian(start[HeaderBytes..])
            : BinaryPrimitives.ReadUInt32LittleEndian(start[HeaderBytes..]);
        return first == offsets.End;
    }

    public static ParhipLayout Read(InputFile file, long mostVertices = Graph.MostVertices)
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        if (file.Read(0, header) < HeaderBytes)
            throw file.ErrorAtByte(file.Length, $"the file ends inside the {HeaderBytes}-byte ParHIP header");
        ulong flags = BinaryPrimitives.ReadUInt64LittleEndian(header[FlagsAt..]);
        ulong vertices = BinaryPrimitives.ReadUInt64LittleEndian(header[VerticesAt..]);
        ulong arcs = BinaryPrimitives.ReadUInt64LittleEndian(header[ArcsAt..]);
        if (flags > (ulong)ParhipTraits.All)
        {
            throw file.ErrorAtByte(FlagsAt, $"the flags are 0x{flags:X}, "
                + "but ParHIP knows only the lowest six bits; is this another format?");
        }
        if (vertices > (ulong)mostVertices)
        {
            var error = file.ErrorAtByte(
                VerticesAt, $"the header declares {vertices} vertices, and the limit is {mostVertices}");
            throw vertices <= (ulong)file.Length ? error.NeedsRanksFor((long)vertices) : error;
        }
        if (arcs > (ulong)file.Length)
        {
            throw file.ErrorAtByte(ArcsAt, $"the header declares {arcs} arcs, "
                + $"but the file has {file.Length} bytes; it is damaged or cut short");
        }

        var layout = Arrange((long)vertices, (long)arcs, (ParhipTraits)flags);
        long length = layout.FileBytes;
        if (length == file.Length)
            return layout;
        string need = $"{vertices} vertices and {arcs} arcs with flags {flags} take {length} bytes";
        string cause = length > file.Length ? "it is cut short, or its header is damaged" : "its header is damaged";
        throw file.ErrorAtByte(Math.Min(length, file.Length), $"{need}, but the file has {file.Length}; {cause}");
    }

    public static ParhipLayout Arrange(long vertices, long arcs, ParhipTraits flags)
    {
        int Width(ParhipTraits narrow) => flags.HasFlag(narrow) ? sizeof(int) : sizeof(long);

        int offsetWidth = Width(ParhipTraits.NarrowOffsets);
        int targetWidth = Width(ParhipTraits.NarrowTargets);
        int vertexWidth = flags.HasFlag(ParhipTraits.NoVertexWeights) ? 0 : Width(ParhipTraits.NarrowVertexWeights);
        int edgeWidth = flags.HasFlag(ParhipTraits.NoEdgeWeights) ? 0 : Width(ParhipTraits.NarrowEdgeWeights);
        return Arrange(vertices, arcs, offsetWidth, targetWidth, vertexWidth, edgeWidth);
    }
}
