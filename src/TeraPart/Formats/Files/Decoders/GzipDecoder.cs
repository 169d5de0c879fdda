using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Reads the members of RFC 1952 around .NET's inflater. GZipStream will not do, since it takes whatever is no member
/// for the end. Nor does the inflater tell how much input it used, but its data ends within the last piece that it
/// took, and there the trailer is found by the checksum and length that it must hold.
/// </summary>
internal sealed class GzipDecoder(RunContext run, PeekStream source, string name) : Decoder(run, source, name, "gzip")
{
    private const int HeaderBytes = 10, TrailerBytes = 8, ShortestDeflate = 2;
    private const int HasHeaderCrc = 2, HasExtra = 4, HasName = 8, HasComment = 16, ReservedFlags = 0xE0;

    private readonly Crc32 _crc = new();
    private Feed? _feed;
    private DeflateStream? _inflater;
    private long _dataStart, _length;
    private bool _isBgzip;

    /// <summary>With the only method, which is deflate.</summary>
    private static ReadOnlySpan<byte> Magic => [0x1F, 0x8B, 8];

    public static bool Resembles(ReadOnlySpan<byte> start) => start.StartsWith(Magic[..2]);

    protected override bool IsMember(ReadOnlySpan<byte> start) => Resembles(start);

    protected override void BeginMember()
    {
        _crc.Reset();
        ReadHeader();
        _crc.Reset();
        (_dataStart, _length) = (Source.Position, 0);
        _feed = new Feed(Source);
        _inflater?.Dispose();
        _inflater = new DeflateStream(_feed, CompressionMode.Decompress);
    }

    protected override int ReadMember(Span<byte> buffer)
    {
        int read = _inflater!.Read(buffer);
        _crc.Append(buffer[..read]);
        _length += read;
        if (read == 0)
            PassTrailer();
        return read;
    }

    /// <summary>Bgzip ends a file with an empty member, so that a cut between two members shows.</summary>
    protected override void CheckEnd()
    {
        if (_isBgzip && _length > 0)
        {
            throw Error("the bgzip data lacks its end mark, so it seems cut short; "
                + $"fetch the file again, or if you know it to be whole, pipe it in with '{Command} FILE'");
        }
    }

    private void ReadHeader()
    {
        var header = TakeOfHeader(HeaderBytes);
        int flags = header[Magic.Length];
        Damage.Unless(header.StartsWith(Magic) && (flags & ReservedFlags) == 0);
        int extraBytes = (flags & HasExtra) == 0 ? 0 : BinaryPrimitives.ReadUInt16LittleEndian(TakeOfHeader(2));
        _isBgzip = TakeOfHeader(extraBytes).StartsWith("BC\x02\0"u8);
        if ((flags & HasName) != 0)
            PassText();
        if ((flags & HasComment) != 0)
            PassText();
        if ((flags & HasHeaderCrc) != 0)
            Damage.Unless(_crc.GetCurrentHash().AsSpan().StartsWith(Source.Take(2)));
    }

    private ReadOnlySpan<byte> TakeOfHeader(int count)
    {
        var bytes = Source.Take(count);
        _crc.Append(bytes);
        return bytes;
    }

    private void PassText()
    {
        bool hasEnded = false;
        while (!hasEnded)
            hasEnded = TakeOfHeader(1) is [0];
    }

    private void PassTrailer()
    {
        Span<byte> trailer = stackalloc byte[TrailerBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(trailer, _crc.GetCurrentHashAsUInt32());
        BinaryPrimitives.WriteUInt32LittleEndian(trailer[sizeof(uint)..], (uint)_length);

        // The trailer of an empty member is zeros, and its data ends in one too.
        int earliest = (int)Math.Max(0, _dataStart + ShortestDeflate - Source.Position);
        int found = Source.Peek(_feed!.LastPiece + TrailerBytes).Span[earliest..].IndexOf(trailer);
        Damage.Unless(found >= 0);
        Source.Skip(earliest + found + TrailerBytes);
    }

    protected override void Dispose(bool disposing)
    {
        _inflater?.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Uses a piece up only when the next is wanted. The input must not end before the data does.</summary>
    private sealed class Feed(PeekStream source) : ForwardStream
    {
        public int LastPiece { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            source.Take(LastPiece);
            var piece = source.PeekSome(buffer.Length);
            Damage.Unless(!piece.IsEmpty);
            // A piece stops where a member may start, so that no later member's trailer can stand in for this one's.
            int nextMember = piece[1..].IndexOf(Magic);
            LastPiece = nextMember < 0 ? piece.Length : nextMember + 1;
            piece[..LastPiece].CopyTo(buffer);
            return LastPiece;
        }
    }
}
