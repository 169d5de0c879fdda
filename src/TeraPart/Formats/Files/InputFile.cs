using Microsoft.Win32.SafeHandles;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// The bytes of a file, a pipe or standard input. A plain file is read by many workers side by side, in small pieces,
/// since a mapped file would count as resident memory. Anything else must be read in order.
/// </summary>
internal sealed class InputFile : IDisposable
{
    public const string StandardInput = "-";
    private const int MostLayers = 4;

    private readonly RunContext _run;
    private readonly Stack<IDisposable> _owned = new();
    private PeekStream _stream;
    private SafeFileHandle? _plain;
    private SpillStore? _copy;
    private long? _length;

    public InputFile(RunContext run, string path)
    {
        (_run, Location, Name) = (run, path, path == StandardInput ? "standard input" : path);
        InnerName = Compression.WithoutSuffixes(path);
        var source = path == StandardInput ? Console.OpenStandardInput() : Open(path);
        _owned.Push(source);
        _stream = new PeekStream(source);
        if (source is FileStream { CanSeek: true, Length: > 0 } file)
            (_plain, _length) = (file.SafeFileHandle, file.Length);
    }

    /// <summary>The path as it was given.</summary>
    public string Location { get; }

    /// <summary>What messages call it.</summary>
    public string Name { get; private set; }

    /// <summary>The name of the content: without the suffixes of compression, or that of the file in an archive.</summary>
    public string InnerName { get; private set; }

    public bool CanSeek => _plain != null || _copy != null;

    /// <summary>Null for a stream whose end has not been met.</summary>
    public long? KnownLength => _length ?? _stream.KnownLength;

    /// <summary>Only for a file that can seek.</summary>
    public long Length => _length!.Value;

    /// <summary>The first bytes. Only before anything is read.</summary>
    public ReadOnlyMemory<byte> Peek(int count) => _stream.Peek(count);

    /// <inheritdoc cref="PeekStream.PeekArrived"/>
    public ReadOnlyMemory<byte> PeekArrived(int known) => _stream.PeekArrived(known);

    /// <inheritdoc cref="PeekStream.TakeArrived"/>
    public ReadOnlySpan<byte> TakeArrived() => _stream.TakeArrived();

    /// <summary>From now on reads what is inside any compression and archive.</summary>
    public void Unpack()
    {
        for (int layer = 0; layer < MostLayers; layer++)
        {
            if (TarMember.Resembles(Peek(512).Span))
            {
                var member = new TarMember(_run, _stream, Name);
                (Name, InnerName) = ($"{Name} ({member.Name})", Compression.WithoutSuffixes(member.Name));
                ReadThrough(member);
            }
            if (_run.Budget.HasUserLimit)
                Charge(Compression.WindowBytes(_stream));
            ReadThrough(Compression.TryOpen(_stream, Name));
        }
    }

    /// <summary>From now on reads text with one byte to an ASCII letter, and a newline at the end of each line.</summary>
    public void DecodeText()
    {
        ReadThrough(TextEncoding.TryTranscode(_stream));
        ReadThrough(TextEncoding.TryEndLines(_stream));
    }

    /// <summary>Copies a stream to temporary storage, for a format that is not read in order.</summary>
    public void MakeSeekable()
    {
        if (CanSeek)
            return;
        _owned.Push(_copy = _run.NewSpillStore());
        _copy.AppendAll(_stream.Read);
        _length = _copy.Length;
    }

    /// <summary>Fills the buffer, or as much of it as the file has left, and returns the number of bytes. A stream cannot go back.</summary>
    public int Read(long position, Span<byte> buffer)
    {
        if (_copy != null)
        {
            buffer = buffer[..(int)Math.Clamp(Length - position, 0, buffer.Length)];
            _copy.Read(position, buffer);
            return buffer.Length;
        }
        if (_plain == null)
        {
            while (_stream.Position < position)
            {
                if (_stream.ReadByte() < 0)
                    return 0;
            }
            return _stream.Read(buffer);
        }
        int filled = 0;
        for (int read; filled < buffer.Length && (read = RandomAccess.Read(_plain, buffer[filled..], position + filled)) > 0;)
            filled += read;
        return filled;
    }

    public unsafe void ReadExactly(long position, void* destination, long bytes)
    {
        const int LongestRead = 1 << 30;
        for (long done = 0; done < bytes; done += LongestRead)
        {
            var piece = new Span<byte>((byte*)destination + done, (int)Math.Min(LongestRead, bytes - done));
            if (Read(position + done, piece) < piece.Length)
                throw new IOException($"{Name}: the file became shorter while it was read");
        }
    }

    /// <summary>For a file that can seek, and is to be read where it lies. The source takes the file over.</summary>
    public IByteSource AsSource() => new Source(this);

    public InvalidInputException ErrorAtLine(long line, string cause) => new($"{Name}, line {line}: {cause}");

    public InvalidInputException ErrorAtByte(long position, string cause) => new($"{Name}, byte {position}: {cause}");

    public InvalidInputException Error(string cause) => new($"{Name}: {cause}");

    /// <summary>Tells the ledger of memory that a library takes.</summary>
    private void Charge(long bytes)
    {
        var placeholder = _run.Memory.Reserve<byte>(bytes);
        _owned.Push(placeholder);
        placeholder.MarkUsed(bytes);
    }

    private void ReadThrough(Stream? layer)
    {
        if (layer == null)
            return;
        _owned.Push(layer);
        (_stream, _plain, _length) = (new PeekStream(layer), null, null);
    }

    private static FileStream Open(string path)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException or ArgumentException or PathTooLongException)
        {
            string cause = Directory.Exists(path) ? "it is a folder" : error is UnauthorizedAccessException ? "permission denied" : "no such file";
            throw new InvalidInputException($"{path}: cannot be read: {cause}");
        }
    }

    public void Dispose()
    {
        while (_owned.TryPop(out var layer))
            layer.Dispose();
        // A decoder's window is garbage from here on.
        _stream = new PeekStream(Stream.Null);
    }

    private sealed unsafe class Source(InputFile file) : IByteSource
    {
        public long Length => file.Length;

        public void Read(long position, Span<byte> bytes)
        {
            fixed (byte* start = bytes)
                file.ReadExactly(position, start, bytes.Length);
        }

        public void ReadAhead(long position, long bytes)
        {
            if (file._plain != null)
                DiskHints.ReadAhead(file._plain, position, bytes);
            file._copy?.ReadAhead(position, bytes);
        }

        public void Dispose() => file.Dispose();
    }
}
