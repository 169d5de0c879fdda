using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace TeraPart.Memory;

/// <summary>Bytes on disk that many workers read at any position.</summary>
internal interface IByteSource : IDisposable
{
    long Length { get; }

    /// <summary>Fills the buffer, which must not reach past the end.</summary>
    void Read(long position, Span<byte> bytes);

    /// <summary>Has the disk start on bytes that will be read soon, without waiting for it.</summary>
    void ReadAhead(long position, long bytes);
}

internal static partial class DiskHints
{
    private const int WillNeed = 3;

    public static void ReadAhead(SafeFileHandle file, long position, long bytes)
    {
        if (OperatingSystem.IsLinux() && bytes > 0)
            _ = Advise((int)file.DangerousGetHandle(), position, bytes, WillNeed);
    }

    [LibraryImport("libc", EntryPoint = "posix_fadvise")]
    private static partial int Advise(int file, long position, long bytes, int advice);
}
