using SharpCompress.Compressors;
using SharpCompress.Compressors.BZip2;
using TeraPart.Runs;

namespace TeraPart.Formats;

internal sealed class Bzip2Decoder(RunContext run, PeekStream source, string name) : Decoder(run, source, name, "bzip2")
{
    /// <summary>The largest block, with the table that undoes its sorting.</summary>
    private const long WindowBytes = 6 << 20;

    private BZip2Stream? _member;

    /// <summary>After the block size comes the mark of a block, or that of the end.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start) =>
        start is [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', 0x31 or 0x17, 0x41 or 0x72, ..];

    protected override bool IsMember(ReadOnlySpan<byte> start) => Resembles(start);

    protected override void BeginMember()
    {
        UseWindow(WindowBytes);
        _member?.Dispose();
        _member = BZip2Stream.Create(
            Source, CompressionMode.Decompress, decompressConcatenated: false, leaveOpen: true);
    }

    protected override int ReadMember(Span<byte> buffer) => _member!.Read(buffer);

    protected override void Dispose(bool disposing)
    {
        _member?.Dispose();
        base.Dispose(disposing);
    }
}
