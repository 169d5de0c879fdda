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

    /// <summary>Of compression and archives within each other. A crafted file could have them without end.</summary>
    private const int MostLayers = 4;

    /// <summary>A refusal must be quick, so it looks only this far for damage.</summary>
    private const long MostBytesBeforeRefusal = 32 << 20;

    private readonly RunContext _run;
    private readonly Stack<IDisposable> _owned = new();
    private PeekStream _stream;
    private PeekStream? _unpacked;
    private SafeFileHandle? _plain;
    private SpillStore? _copy;
    private long? _length;

    /// <summary>What <see cref="Look"/> has read.</summary>
    private NativeList<byte>? _head;

    /// <param name="mayBeFolder">A table may be a folder of parts. It has no bytes of its own.</param>
    /// <param name="table">Nor has a caller's table, for which the path is only a name.</param>
    public InputFile(RunContext run, string path, bool mayBeFolder = false, ITypedTable? table = null)
    {
        (_run, Location, Table) = (run, path, table);
        Name = path == StandardInput ? "standard input" : path;
        InnerName = Compression.WithoutSuffixes(path);
        IsFolder = mayBeFolder && table == null && path != StandardInput && Directory.Exists(path);
        var source = IsFolder || table != null ? Stream.Null : Open(path);
        _owned.Push(source);
        _stream = new PeekStream(source);
        if (source is FileStream { CanSeek: true, Length: > 0 } file)
        {
            _plain = file.SafeFileHandle;
            _length = file.Length;
        }
    }

    /// <summary>The path as it was given.</summary>
    public string Location { get; }

    /// <summary>What messages call it.</summary>
    public string Name { get; private set; }

    /// <summary>
    /// The name of the content: without the suffixes of compression, or that of the file in an archive.
    /// </summary>
    public string InnerName { get; private set; }

    public bool IsFolder { get; }

    public ITypedTable? Table { get; }

    /// <summary>For a table of edges, that of its vertices.</summary>
    public InputFile? Nodes { get; set; }

    /// <summary>What messages call the things that it counts from 1.</summary>
    public string LineWord { get; set; } = "line";

    /// <summary>The directory, once <see cref="Unpack"/> has found the file to be an .npz.</summary>
    public ZipDirectory? Arrays { get; private set; }

    public bool CanSeek => _plain != null || _copy != null;

    /// <summary>Null for a stream whose end has not been met.</summary>
    public long? KnownLength => _length ?? _stream.KnownLength;

    /// <summary>Only for a file that can seek.</summary>
    public long Length => _length!.Value;

    /// <summary>The first bytes. Only before anything is read.</summary>
    public ReadOnlyMemory<byte> Peek(int count) => _stream.Peek(count);

    /// <summary>
    /// The same for many bytes, which the ledger counts. They last until the next call. From here on the file can only
    /// be read by position.
    /// </summary>
    public Buffer<byte> Look(long count)
    {
        if (_head == null)
            _owned.Push(_head = new NativeList<byte>(_run.Memory));
        long known = _head.Count;
        if (known < count && known != KnownLength)
        {
            var more = _head.Resize(count).From(known).Span;
            _head.Resize(known + (CanSeek ? Read(known, more) : _stream.Read(more)));
        }
        return _head.All.Part(0, Math.Min(count, _head.Count));
    }

    /// <inheritdoc cref="PeekStream.PeekArrived"/>
    public ReadOnlyMemory<byte> PeekArrived(int known) => _stream.PeekArrived(known);

    /// <inheritdoc cref="PeekStream.TakeArrived"/>
    public ReadOnlySpan<byte> TakeArrived() => _stream.TakeArrived();

    /// <summary>From now on reads what is inside any compression and archive, except an .npz.</summary>
    public void Unpack()
    {
        var packed = _stream;
        for (int layer = 0; layer < MostLayers && Arrays == null; layer++)
        {
            if (TarEntries.Resembles(Peek(TarEntries.BlockBytes).Span))
            {
                var member = new TarMember(_run, _stream, Name);
                Enter(member.Name, member);
            }
            else if (IsZip())
            {
                EnterZip();
            }
            // The first bytes of a tar archive are a name, which may look like any magic number.
            if (!TarEntries.Resembles(Peek(TarEntries.BlockBytes).Span))
                ReadThrough(Compression.TryOpen(_run, _stream, Name));
        }
        if (_stream != packed && !CanSeek)
            _unpacked = _stream;
    }

    /// <summary>
    /// A checksum comes last, so packed data is read on where a reader stops. Damage is then the cause to name, since
    /// what the reader has refused may be its garbled output.
    /// </summary>
    public T Verified<T>(Func<T> read)
    {
        T result;
        try
        {
            result = read();
        }
        catch (InvalidInputException)
        {
            _unpacked?.Drain(MostBytesBeforeRefusal);
            throw;
        }
        _unpacked?.Drain();
        return result;
    }

    /// <summary>From now on reads text with one byte to an ASCII letter, and a newline after each line.</summary>
    public void DecodeText()
    {
        if (Arrays != null)
            throw Error("is an .npz archive of several arrays, which can only be read as a graph, with -f npz");
        ReadThrough(TextEncoding.TryTranscode(_stream));
        ReadThrough(TextEncoding.TryEndLines(_stream));
    }

    /// <summary>Copies a stream to temporary storage, for a format that is not read in order.</summary>
    public void MakeSeekable()
    {
        if (CanSeek)
            return;
        _copy = _run.NewSpillStore();
        _owned.Push(_copy);
        if (_head != null)
            _copy.Append(_head.AsSpan());
        _copy.AppendAll(_stream.Read);
        _length = _copy.Length;
        _stream = new PeekStream(new ByteRange(_copy, 0, _copy.Length));
    }

    /// <summary>
    /// Fills the buffer, or as much of it as the file has left, and returns the number of bytes. A stream cannot go
    /// back.
    /// </summary>
    public int Read(long position, Span<byte> buffer)
    {
        if (_copy != null)
            return ReadCopy(_copy, position, buffer);
        if (_plain != null)
            return ReadPlain(_plain, position, buffer);
        return ReadStream(position, buffer);
    }

    public void ReadExactly(long position, Span<byte> destination)
    {
        if (Read(position, destination) < destination.Length)
            throw BecameShorter(Name);
    }

    /// <summary>For more bytes than a span may hold.</summary>
    public void ReadExactly(long position, Buffer<byte> destination)
    {
        const int LongestRead = 1 << 30;
        for (long done = 0; done < destination.Length; done += LongestRead)
            ReadExactly(position + done, destination.Slice(done, Math.Min(LongestRead, destination.Length - done)));
    }

    /// <summary>For a file that can seek, and is to be read where it lies. The source takes the file over.</summary>
    public IByteSource AsSource() => new Source(this);

    /// <summary>The bytes of a file that can seek, even after it is unpacked further. It stays their owner.</summary>
    public IByteSource Borrow() => _copy ?? (IByteSource)new PlainSource(_plain!, Length, Name);

    public InvalidInputException ErrorAtLine(long line, string cause) => new($"{Name}, {LineWord} {line}: {cause}");

    public InvalidInputException ErrorAtByte(long position, string cause) => new($"{Name}, byte {position}: {cause}");

    public InvalidInputException Error(string cause) => new($"{Name}: {cause}");

    private int ReadCopy(SpillStore copy, long position, Span<byte> buffer)
    {
        int available = (int)Math.Clamp(Length - position, 0, buffer.Length);
        copy.Read(position, buffer[..available]);
        return available;
    }

    private static int ReadPlain(SafeFileHandle file, long position, Span<byte> buffer)
    {
        int filled = 0;
        while (filled < buffer.Length)
        {
            int read = RandomAccess.Read(file, buffer[filled..], position + filled);
            if (read == 0)
                break;
            filled += read;
        }
        return filled;
    }

    private int ReadStream(long position, Span<byte> buffer)
    {
        if (position < _head?.Count)
        {
            int known = (int)Math.Min(buffer.Length, _head.Count - position);
            _head.All.Slice(position, known).CopyTo(buffer);
            return known + _stream.Read(buffer[known..]);
        }
        while (_stream.Position < position)
        {
            if (_stream.ReadByte() < 0)
                return 0;
        }
        return _stream.Read(buffer);
    }

    private bool IsZip() =>
        ZipDirectory.Resembles(Peek(ZipDirectory.MagicBytes).Span) || (CanSeek && ZipDirectory.IsLastPart(Borrow()));

    private void EnterZip()
    {
        // The directory is at the end.
        MakeSeekable();
        var zip = new ZipDirectory(Borrow(), Name);
        if (zip.HoldsSeveralArrays)
        {
            Arrays = zip;
            return;
        }
        var entry = zip.ChooseGraph(_run);
        Enter(entry.Name, zip.Open(_run, entry));
    }

    private void Enter(string memberName, Stream member)
    {
        Name = $"{Name} ({memberName})";
        InnerName = Compression.WithoutSuffixes(memberName);
        ReadThrough(member);
    }

    private void ReadThrough(Stream? layer)
    {
        if (layer == null)
            return;
        _owned.Push(layer);
        _stream = new PeekStream(layer);
        _head = null;
        _plain = null;
        _copy = null;
        _length = null;
    }

    private static Stream Open(string path)
    {
        if (path == StandardInput)
            return Console.OpenStandardInput();
        try
        {
            if (FileIdentity.IsFolder(path))
                RawPath.RefuseFolder(path);
            if (RawPath.Is(path))
                return RawPath.Open(path, FileMode.Open, FileAccess.Read);
            const FileShare Freely = FileShare.ReadWrite | FileShare.Delete;
            return new FileStream(
                path, FileMode.Open, FileAccess.Read, Freely, bufferSize: 0, FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is UnauthorizedAccessException || MeansNoSuchFile(error))
        {
            string cause = error switch
            {
                _ when Directory.Exists(path) => "it is a folder",
                UnauthorizedAccessException => "permission denied",
                _ => "no such file",
            };
            throw new InvalidInputException($"{path}: cannot be read: {cause}");
        }
    }

    private static IOException BecameShorter(string name) => new($"{name}: the file became shorter while it was read");

    private static bool MeansNoSuchFile(Exception error) =>
        error is FileNotFoundException or DirectoryNotFoundException or ArgumentException or PathTooLongException;

    public void Dispose()
    {
        while (_owned.TryPop(out var layer))
            layer.Dispose();
        // A decoder's window is garbage from here on.
        _stream = new PeekStream(Stream.Null);
        _unpacked = null;
    }

    private sealed class PlainSource(SafeFileHandle file, long length, string name) : IByteSource
    {
        public long Length => length;

        public void Read(long position, Span<byte> bytes)
        {
            if (ReadPlain(file, position, bytes) < bytes.Length)
                throw BecameShorter(name);
        }

        public void ReadAhead(long position, long bytes) => DiskHints.ReadAhead(file, position, bytes);

        public void Dispose()
        {
        }
    }

    private sealed class Source(InputFile file) : IByteSource
    {
        public long Length => file.Length;

        public void Read(long position, Span<byte> bytes) => file.ReadExactly(position, bytes);

        public void ReadAhead(long position, long bytes)
        {
            if (file._plain != null)
                DiskHints.ReadAhead(file._plain, position, bytes);
            file._copy?.ReadAhead(position, bytes);
        }

        public void Dispose() => file.Dispose();
    }
}
