using Microsoft.Win32.SafeHandles;

namespace TeraPart.Formats;

/// <summary>A file that workers read side by side, in small pieces. A mapped file would count as resident memory.</summary>
internal sealed class InputFile : IDisposable
{
    private readonly SafeFileHandle _handle;

    public InputFile(string path)
    {
        Name = path;
        try
        {
            _handle = File.OpenHandle(path, options: FileOptions.SequentialScan);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path) ? "it is a folder" : error is UnauthorizedAccessException ? "permission denied" : "no such file";
            throw new InvalidInputException($"{path}: cannot be read: {cause}");
        }
        try
        {
            Length = RandomAccess.GetLength(_handle);
        }
        catch (NotSupportedException)
        {
            _handle.Dispose();
            throw new InvalidInputException($"{path}: is a pipe or a device; save the graph to a file first");
        }
    }

    public string Name { get; }

    public long Length { get; }

    /// <summary>Fills the buffer, or as much of it as the file has left. Returns the number of bytes.</summary>
    public int Read(long position, Span<byte> buffer)
    {
        int filled = 0;
        for (int read; filled < buffer.Length && (read = RandomAccess.Read(_handle, buffer[filled..], position + filled)) > 0;)
            filled += read;
        return filled;
    }

    public void ReadExactly(long position, Span<byte> buffer)
    {
        if (Read(position, buffer) < buffer.Length)
            throw new IOException($"{Name}: the file became shorter while it was read");
    }

    public InvalidInputException ErrorAtLine(long line, string cause) => new($"{Name}, line {line}: {cause}");

    public InvalidInputException ErrorAtByte(long position, string cause) => new($"{Name}, byte {position}: {cause}");

    public InvalidInputException Error(string cause) => new($"{Name}: {cause}");

    public void Dispose() => _handle.Dispose();
}
