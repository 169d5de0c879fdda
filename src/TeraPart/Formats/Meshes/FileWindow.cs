using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>One worker's buffered place in a file that can seek, and that mixes lines with binary data.</summary>
internal sealed class FileWindow(RunContext run, InputFile file) : IDisposable
{
    private readonly NativeList<byte> _bytes = new(run.Memory);
    private long _start;

    public long Position { get; set; }

    public long Left => file.Length - Position;

    /// <summary>
    /// The bytes from the position on: at least so many, unless the file ends first. Valid until the next call.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Buffer<byte> Ahead(int least)
    {
        long offset = Position - _start;
        return offset >= 0 && offset + least <= _bytes.Count ? _bytes.All.From(offset) : Fill(least);
    }

    /// <summary>The rest of the line without its newline, which is passed too. Null if it is too long.</summary>
    public Buffer<byte>? TakeLine()
    {
        for (int least = 1; least <= Fields.LongestLine;)
        {
            var ahead = Ahead(least);
            int length = ahead.Span.IndexOf((byte)'\n');
            if (length >= 0 || ahead.Length == Left)
            {
                Position += length >= 0 ? length + 1 : ahead.Length;
                return length >= 0 ? ahead.Part(0, length) : ahead;
            }
            least = 2 * (int)ahead.Length;
        }
        return null;
    }

    /// <summary>Moves to the next place where the mark stands. False if there is none.</summary>
    public bool TryFind(ReadOnlySpan<byte> mark)
    {
        while (Left >= mark.Length)
        {
            var ahead = Ahead(mark.Length).Span;
            int found = ahead.IndexOf(mark);
            Position += found >= 0 ? found : ahead.Length - mark.Length + 1;
            if (found >= 0)
                return true;
        }
        return false;
    }

    /// <summary>Reads the file up to there, so it is only for messages.</summary>
    public long LineAt(long position)
    {
        long line = 1;
        for (Position = 0; Position < position;)
        {
            var ahead = Ahead(1);
            long length = Math.Min(ahead.Length, position - Position);
            line += ahead.Slice(0, length).Count((byte)'\n');
            Position += length;
        }
        return line;
    }

    public void Dispose() => _bytes.Dispose();

    private Buffer<byte> Fill(int least)
    {
        var bytes = _bytes.Resize(Math.Min(Math.Max(least, run.Thresholds.ReadBytes), Left));
        _start = Position;
        file.ReadExactly(Position, bytes.Span);
        return bytes;
    }
}
