using System.IO.Hashing;
using System.Runtime.InteropServices;
using TeraPart.Graphs;

namespace TeraPart.Formats;

internal enum TpgIds : long
{
    None,
    Consecutive,
    Numbers,
    Names,
}

/// <summary>An entry of the index. The file has one for each segment: a range of vertices that can be read alone.</summary>
[StructLayout(LayoutKind.Sequential)]
internal record struct TpgSegment(long Position, long RecordBytes, long NameBytes, long Arcs, ulong Checksum);

/// <summary>The end of a .tpg file, which describes the rest. docs/tpg.md has the format. Every field takes 8 bytes.</summary>
[StructLayout(LayoutKind.Sequential)]
internal record struct TpgFooter(
    long Vertices, long SegmentVertices, long ChunkArcs, long HasEdgeWeights, long WeightCount, long HasSizes, TpgIds Ids, ulong FirstId, GraphTotals Totals, ulong IndexChecksum, ulong Checksum)
{
    public readonly long SegmentCount => (Vertices + SegmentVertices - 1) / SegmentVertices;

    /// <summary>The columns of weights and sizes.</summary>
    public readonly int Columns => (int)(WeightCount + HasSizes);

    public readonly bool ListsIds => Ids is TpgIds.Numbers or TpgIds.Names;

    public readonly ulong ExpectedChecksum => XxHash3.HashToUInt64(MemoryMarshal.AsBytes([this])[..^sizeof(ulong)]);

    /// <summary>The bytes of a segment that come before its names and records.</summary>
    public readonly long TableBytes(long vertices) => TpgLayout.GroupsOf(vertices) * sizeof(long) + vertices * (sizeof(long) * (Columns + (ListsIds ? 1 : 0)) + sizeof(ushort));
}

/// <summary>The footer and the index of a .tpg file, checked against their checksums and the file's length.</summary>
internal sealed unsafe class TpgLayout
{
    public const int Version = 1, HeaderBytes = 16, MostSegmentVertices = 1 << 20;

    public TpgLayout(InputFile file)
    {
        InvalidInputException Damaged(long position, string part) => file.ErrorAtByte(position, $"the {part} of this .tpg file is damaged, or the file is cut short; convert the graph again");

        Span<byte> header = stackalloc byte[HeaderBytes];
        if (file.Read(0, header) < HeaderBytes || !header.StartsWith(Magic))
            throw Damaged(0, "header");
        ulong version = MemoryMarshal.Read<ulong>(header[Magic.Length..]);
        if (version != Version)
            throw file.ErrorAtByte(Magic.Length, $"this .tpg file has version {version}, but this terapart reads version {Version}; it was written by a newer one, or is damaged");

        TpgFooter footer = default;
        long footerStart = file.Length - sizeof(TpgFooter);
        if (footerStart >= HeaderBytes)
            file.ReadExactly(footerStart, &footer, sizeof(TpgFooter));
        if (footer.Checksum != footer.ExpectedChecksum || !IsSound(footer) || footer.SegmentCount * sizeof(TpgSegment) > Math.Min(footerStart - HeaderBytes, int.MaxValue))
            throw Damaged(Math.Max(0, footerStart), "footer");

        (Footer, Segments) = (footer, new TpgSegment[footer.SegmentCount]);
        var index = MemoryMarshal.AsBytes(Segments.AsSpan());
        long indexStart = footerStart - index.Length, end = HeaderBytes;
        file.Read(indexStart, index);
        bool isSound = XxHash3.HashToUInt64(index) == footer.IndexChecksum;
        foreach (var (number, segment) in Segments.Index())
        {
            isSound &= segment.Position == end && (ulong)segment.RecordBytes < (ulong)file.Length && (ulong)segment.NameBytes <= (footer.Ids == TpgIds.Names ? (ulong)file.Length : 0);
            end += footer.TableBytes(SizeOf(number)) + segment.NameBytes + segment.RecordBytes;
        }
        if (!isSound || end != indexStart)
            throw Damaged(indexStart, "index");
    }

    /// <summary>As in PNG, it shows if the file has passed through a conversion of text.</summary>
    public static ReadOnlySpan<byte> Magic => [0x89, (byte)'T', (byte)'P', (byte)'G', (byte)'\r', (byte)'\n', 0x1A, (byte)'\n'];

    public TpgFooter Footer { get; }

    public TpgSegment[] Segments { get; }

    /// <summary>Allows for a damaged byte, so that the message names the right format.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start) => start.StartsWith(Magic[..4]) || (start.Length >= Magic.Length && start[4..].StartsWith(Magic[4..]));

    public static long GroupsOf(long vertices) => (vertices + Graph.GroupSize - 1) / Graph.GroupSize;

    public long FirstOf(long segment) => Math.Min(segment * Footer.SegmentVertices, Footer.Vertices);

    public long SizeOf(long segment) => Math.Min(Footer.SegmentVertices, Footer.Vertices - FirstOf(segment));

    /// <summary>They come last in the table.</summary>
    public long OffsetsOf(long segment) => Segments[segment].Position + Footer.TableBytes(SizeOf(segment)) - sizeof(ushort) * SizeOf(segment);

    private static bool IsSound(TpgFooter footer) =>
        footer is { Vertices: >= 0 and <= Graph.MostVertices, SegmentVertices: > 0 and <= MostSegmentVertices, ChunkArcs: > 0 and <= 1 << 16, HasEdgeWeights: 0 or 1, HasSizes: 0 or 1 }
        && footer is { WeightCount: >= 0 and <= Graph.MostConstraints, Ids: >= TpgIds.None and <= TpgIds.Names, Totals.MaxDegree: >= 0 } && footer.SegmentVertices % Graph.GroupSize == 0;
}
