using TeraPart.Runs;
using ZstdSharp.Unsafe;

namespace TeraPart.Formats;

/// <summary>Reads zstd frame by frame, since each has a window of its own.</summary>
internal sealed unsafe class ZstdDecoder(RunContext run, PeekStream source, string name)
    : Decoder(run, source, name, "zstd")
{
    private const int LongestHeader = 18, LongestWindowBits = 31;

    private ZSTD_DCtx_s* _context;
    private bool _hasFrameEnded;

    protected override string Command => $"zstd -dc --long={LongestWindowBits}";

    /// <summary>A frame of data, or one to be skipped.</summary>
    public static bool Resembles(ReadOnlySpan<byte> start) =>
        start is [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..];

    protected override bool IsMember(ReadOnlySpan<byte> start) => Resembles(start);

    protected override void BeginMember()
    {
        var start = Source.Peek(LongestHeader).Span;
        ZSTD_frameHeader header;
        fixed (byte* bytes = start)
            Damage.Unless(Methods.ZSTD_getFrameHeader(&header, bytes, (nuint)start.Length) == 0);
        if (header.frameType == ZSTD_frameType_e.ZSTD_frame)
            Prepare(header);
        if (_context == null)
        {
            _context = Methods.ZSTD_createDCtx();
            Methods.ZSTD_DCtx_setParameter(_context, ZSTD_dParameter.ZSTD_d_windowLogMax, LongestWindowBits);
        }
        _hasFrameEnded = false;
    }

    protected override int ReadMember(Span<byte> buffer)
    {
        int written = 0;
        while (written == 0 && !_hasFrameEnded)
            written = Step(buffer);
        return written;
    }

    private void Prepare(in ZSTD_frameHeader header)
    {
        if (header.dictID != 0)
            throw Error($"the zstd data needs its dictionary; pipe it in with '{Command} -D DICTIONARY FILE'");
        // An unknown size of the content is the largest number.
        ulong window = Math.Min(header.windowSize, header.frameContentSize);
        Damage.Unless(window <= 1UL << LongestWindowBits);
        UseWindow((long)window);
    }

    /// <summary>Returns the number of bytes written. The library stops at the end of a frame.</summary>
    private int Step(Span<byte> buffer)
    {
        var arrived = Source.PeekSome(int.MaxValue);
        fixed (byte* from = arrived, to = buffer)
        {
            var input = new ZSTD_inBuffer_s { src = from, size = (nuint)arrived.Length };
            var output = new ZSTD_outBuffer_s { dst = to, size = (nuint)buffer.Length };
            nuint outcome = Methods.ZSTD_decompressStream(_context, &output, &input);
            if (Methods.ZSTD_getErrorCode(outcome) == ZSTD_ErrorCode.ZSTD_error_memory_allocation)
                throw new InsufficientMemoryException("the system has too little memory for the zstd data's window");
            _hasFrameEnded = outcome == 0;
            bool isStarved = arrived.IsEmpty && output.pos == 0 && !_hasFrameEnded;
            Damage.Unless(!Methods.ZSTD_isError(outcome) && !isStarved);
            Source.Take((int)input.pos);
            return (int)output.pos;
        }
    }

    protected override void Dispose(bool disposing)
    {
        Methods.ZSTD_freeDCtx(_context);
        _context = null;
        base.Dispose(disposing);
    }
}
