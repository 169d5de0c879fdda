using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Decompresses member after member, as parallel compressors write them. Only zeros may lie between and after them.
/// A subclass, or the library behind it, shows damage by any exception, which becomes our message here.
/// </summary>
internal abstract class Decoder(RunContext run, PeekStream source, string name, string kind) : ForwardStream
{
    private const int LongestMagic = 6;

    /// <summary>Of a window that does not fit, a short file may still fill this share of the free memory.</summary>
    private const int FreeBytesPerWindowByte = 4;

    /// <summary>Stands in the ledger for the window, which the library allocates and fills from the front.</summary>
    private NativeArray<byte>? _placeholder;
    private long _windowBytes, _fillableBytes = long.MaxValue;
    private bool _isInMember;

    protected PeekStream Source => source;

    /// <summary>Writes the content to standard output, whatever the file's settings.</summary>
    protected virtual string Command => $"{kind} -dc";

    public sealed override int Read(Span<byte> buffer)
    {
        try
        {
            return buffer.IsEmpty ? 0 : ReadMembers(buffer);
        }
        catch (Exception error) when (FileErrors.IsDamage(error))
        {
            throw Error($"the {kind} data is damaged or cut short; fetch or compress the file again");
        }
    }

    protected abstract bool IsMember(ReadOnlySpan<byte> start);

    protected abstract void BeginMember();

    /// <summary>Returns 0 once the member is verified, and the source is just past it.</summary>
    protected abstract int ReadMember(Span<byte> buffer);

    /// <summary>Called when no member follows.</summary>
    protected virtual void CheckEnd()
    {
    }

    protected InvalidInputException Error(string cause) => new($"{name}, near byte {source.Position}: {cause}");

    protected InvalidInputException Unsupported(string feature) =>
        new($"{name}: the {kind} data uses {feature}, which is not supported; pipe it in with '{Command} FILE'");

    /// <summary>Says how much of its latest output the library keeps from here on.</summary>
    protected void UseWindow(long bytes)
    {
        _placeholder?.Dispose();
        bool fits = bytes <= run.Memory.Room;
        long charged = fits ? bytes : Math.Max(0, run.Memory.Room / FreeBytesPerWindowByte);
        (_windowBytes, _fillableBytes) = (bytes, fits ? long.MaxValue : charged);
        if (!run.Budget.HasUserLimit)
            return;
        _placeholder = run.Memory.Reserve<byte>(charged);
        _placeholder.MarkUsed(charged);
    }

    private int ReadMembers(Span<byte> buffer)
    {
        while (_isInMember || TryBeginMember())
        {
            int read = ReadMember(buffer);
            _fillableBytes -= read;
            if (_fillableBytes < 0)
                throw WindowTooLarge();
            if (read != 0)
                return read;
            _isInMember = false;
        }
        return 0;
    }

    private bool TryBeginMember()
    {
        if (!source.SkipZeros())
        {
            CheckEnd();
            return false;
        }
        if (!IsMember(source.Peek(LongestMagic).Span))
        {
            throw Error($"the {kind} data ends here, but the file goes on; "
                + "it is damaged or cut short, or something was appended; fetch or compress the file again");
        }
        BeginMember();
        _isInMember = true;
        return true;
    }

    private InsufficientMemoryException WindowTooLarge() => new(
        $"{name}: the {kind} data needs a window of {Words.Size(_windowBytes)}, which the memory limit does not allow; "
        + $"raise the limit by that much, or pipe it in with '{Command} FILE'");

    protected override void Dispose(bool disposing)
    {
        _placeholder?.Dispose();
        base.Dispose(disposing);
    }
}
