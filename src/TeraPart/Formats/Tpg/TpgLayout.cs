using System.IO.Hashing;
using System.Runtime.CompilerServices;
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

[Flags]
internal enum TpgTraits : long
{
    None = 0,
    EdgeWeights = 1,

    /// <summary>Only in version 2.</summary>
    Origins = 2,

    /// <summary>Only in version 2. Each name starts with a kind.</summary>
    Kinds = 4,
}

/// <summary>
/// An entry of the index. The file has one for each segment: a range of vertices that can be read alone.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal record struct TpgSegment(long Position, long RecordBytes, long NameBytes, long Arcs, ulong Checksum);

/// <summary>
/// The end of a .tpg file, which describes the rest. docs/tpg.md has the format. Every field takes 8 bytes.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal record struct TpgFooter(
    long Vertices,
    long SegmentVertices,
    long ChunkArcs,
    TpgTraits Traits,
    long WeightCount,
    long HasSizes,
    TpgIds Ids,
    ulong FirstId,
    GraphTotals Totals,
    ulong IndexChecksum,
    ulong Checksum)
{
    public readonly long SegmentCount => (Vertices + SegmentVertices - 1) / SegmentVertices;

    /// <summary>The columns of weights and sizes.</summary>
    public readonly int Columns => (int)(WeightCount + HasSizes);

    public readonly bool HasEdgeWeights => Traits.HasFlag(TpgTraits.EdgeWeights);

    public readonly bool HasOrigins => Traits.HasFlag(TpgTraits.Origins);

    /// <summary>The lowest that can hold the file, so that older releases read what they can.</summary>
    public readonly long Version => Traits > TpgTraits.EdgeWeights ? 2 : 1;

    public readonly bool ListsIds => Ids is TpgIds.Numbers or TpgIds.Names;

    public readonly ulong ExpectedChecksum => XxHash3.HashToUInt64(MemoryMarshal.AsBytes([this])[..^sizeof(ulong)]);

    public readonly long FirstOf(long segment) => Math.Min(segment * SegmentVertices, Vertices);

    public readonly long SizeOf(long segment) => Math.Min(SegmentVertices, Vertices - FirstOf(segment));

    /// <summary>The bytes of a segment that come before its names and records.</summary>
    public readonly long TableBytes(long vertices)
    {
        long groupStarts = TpgLayout.GroupsOf(vertices) * sizeof(long);
        long columnsAndIds = vertices * sizeof(long) * (Columns + (ListsIds ? 1 : 0));
        long offsetsInGroup = vertices * sizeof(ushort);
        long origins = HasOrigins ? vertices * sizeof(uint) : 0;
        return groupStarts + columnsAndIds + origins + offsetsInGroup;
    }

    public readonly long BytesOf(long number, TpgSegment segment) =>
        TableBytes(SizeOf(number)) + segment.NameBytes + segment.RecordBytes;
}

/// <summary>The footer and the index of a .tpg file, checked against their checksums and the file's length.</summary>
internal sealed class TpgLayout
{
    public const int NewestVersion = 2;
    public const int HeaderBytes = 16;
    public const int MostSegmentVertices = 1 << 20;
    private const int MostChunkArcs = 1 << 16;

    public TpgLayout(InputFile file)
    {
        long version = ReadVersion(file);
        long footerStart = file.Length - Unsafe.SizeOf<TpgFooter>();
        Footer = ReadFooter(file, footerStart);
        if (version != Footer.Version)
            throw file.ErrorAtByte(Magic.Length, $"this .tpg file has version {version} in a damaged header");

        Segments = new TpgSegment[Footer.SegmentCount];
        var index = MemoryMarshal.AsBytes(Segments.AsSpan());
        long indexStart = footerStart - index.Length;
        file.Read(indexStart, index);
        if (XxHash3.HashToUInt64(index) != Footer.IndexChecksum || !SegmentsFill(indexStart, file.Length))
            throw Damaged(file, indexStart, "index");
    }

    /// <summary>As in PNG, it shows if the file has passed through a conversion of text.</summary>
    public static ReadOnlySpan<byte> Magic =>
        [0x89, (byte)'T', (byte)'P', (byte)'G', (byte)'\r', (byte)'\n', 0x1A, (byte)'\n'];

    public TpgFooter Footer { get; }

    public TpgSegment[] Segments { get; }

    /// <summary>Allows for a damaged byte, so that the message names the right format.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start)
    {
        if (start.StartsWith(Magic[..4]))
            return true;
        int afterDamage = start.CommonPrefixLength(Magic) + 1;
        return start.Length >= Magic.Length && start[afterDamage..].StartsWith(Magic[afterDamage..]);
    }

    public static long GroupsOf(long vertices) => (vertices + Graph.GroupSize - 1) / Graph.GroupSize;

    public long FirstOf(long segment) => Footer.FirstOf(segment);

    public long SizeOf(long segment) => Footer.SizeOf(segment);

    /// <summary>They come last in the table.</summary>
    public long OffsetsOf(long segment)
    {
        long vertices = SizeOf(segment);
        return Segments[segment].Position + Footer.TableBytes(vertices) - sizeof(ushort) * vertices;
    }

    private static long ReadVersion(InputFile file)
    {
        Span<byte> header = stackalloc byte[HeaderBytes];
        if (file.Read(0, header) < HeaderBytes || !header.StartsWith(Magic))
            throw Damaged(file, 0, "header");
        ulong version = MemoryMarshal.Read<ulong>(header[Magic.Length..]);
        if (version is 0 or > NewestVersion)
        {
            throw file.ErrorAtByte(Magic.Length, $"this .tpg file has version {version}, "
                + $"but this terapart reads up to {NewestVersion}; it was written by a newer one, or is damaged");
        }
        return (long)version;
    }

    private static TpgFooter ReadFooter(InputFile file, long start)
    {
        if (start < HeaderBytes)
            throw Damaged(file, Math.Max(0, start), "footer");
        TpgFooter footer = default;
        file.ReadExactly(start, MemoryMarshal.AsBytes(new Span<TpgFooter>(ref footer)));
        if (footer.Checksum != footer.ExpectedChecksum || !IsSound(footer))
            throw Damaged(file, start, "footer");
        long indexBytes = footer.SegmentCount * Unsafe.SizeOf<TpgSegment>();
        if (indexBytes > Math.Min(start - HeaderBytes, int.MaxValue))
            throw Damaged(file, start, "footer");
        return footer;
    }

    private static bool IsSound(TpgFooter footer) =>
        footer.Vertices is >= 0 and <= Graph.MostVertices
        && footer.SegmentVertices is > 0 and <= MostSegmentVertices
        && footer.SegmentVertices % Graph.GroupSize == 0
        && footer.ChunkArcs is > 0 and <= MostChunkArcs
        && footer.Traits is >= TpgTraits.None and <= (TpgTraits.EdgeWeights | TpgTraits.Origins | TpgTraits.Kinds)
        && footer.WeightCount is >= 0 and <= Graph.MostConstraints
        && footer.HasSizes is 0 or 1
        && footer.Ids is >= TpgIds.None and <= TpgIds.Names
        && footer.Totals.MaxDegree >= 0;

    /// <summary>Whether the segments follow each other without a gap, from the header to the index.</summary>
    private bool SegmentsFill(long indexStart, long fileBytes)
    {
        long mostNameBytes = Footer.Ids == TpgIds.Names ? fileBytes : 0;
        long end = HeaderBytes;
        foreach (var (number, segment) in Segments.Index())
        {
            bool recordsFit = segment.RecordBytes >= 0 && segment.RecordBytes < fileBytes;
            bool namesFit = segment.NameBytes >= 0 && segment.NameBytes <= mostNameBytes;
            if (segment.Position != end || !recordsFit || !namesFit)
                return false;
            end += Footer.BytesOf(number, segment);
        }
        return end == indexStart;
    }

    private static InvalidInputException Damaged(InputFile file, long position, string part) => file.ErrorAtByte(
        position, $"the {part} of this .tpg file is damaged, or the file is cut short; convert the graph again");
}
