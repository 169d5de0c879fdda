using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace TeraPart.Formats;

/// <summary>
/// What .NET lacks for a write that loses nothing. It drops the errors of close, which is where a network file system
/// reports a full disk, and it cannot make a file without a name.
/// </summary>
internal static partial class SafeWrites
{
    // The values of Linux, with their names there.
    private const int WriteOnly = 0x1, CloseOnExec = 0x80000; // O_WRONLY, O_CLOEXEC
    private const int AllReadAndWrite = 0x1B6; // 0666
    private const int CurrentFolder = -100; // AT_FDCWD
    private const int FollowLink = 0x400; // AT_SYMLINK_FOLLOW
    private const int WasInterrupted = 4; // EINTR
    private const int Invalid = 22, NotSupported = 95; // EINVAL, ENOTSUP

    private const string Descriptors = "/proc/self/fd";

    /// <summary>O_TMPFILE, which differs between processors.</summary>
    private static int Nameless => RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 0x410000 : 0x404000;

    /// <summary>A file that vanishes with the process, however that ends. Null if the file system has none.</summary>
    public static FileStream? TryCreateNameless(string folder)
    {
        if (!OperatingSystem.IsLinux() || !Directory.Exists(Descriptors))
            return null;
        int descriptor = Open(RawPath.BytesOf(folder), Nameless | WriteOnly | CloseOnExec, AllReadAndWrite);
        return descriptor < 0
            ? null
            : new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Write, bufferSize: 0);
    }

    public static void GiveName(FileStream nameless, string path)
    {
        byte[] source = RawPath.BytesOf($"{Descriptors}/{DescriptorOf(nameless)}");
        if (Link(CurrentFolder, source, CurrentFolder, RawPath.BytesOf(path), FollowLink) < 0)
            throw LastError();
    }

    /// <summary>Returns once the file system has all that was written. A pipe or a device has nothing to add.</summary>
    public static void Confirm(int descriptor)
    {
        while (Synchronize(descriptor) < 0 && Marshal.GetLastPInvokeError() is not (Invalid or NotSupported))
        {
            if (Marshal.GetLastPInvokeError() != WasInterrupted)
                throw LastError();
        }
    }

    public static void Confirm(Stream stream)
    {
        if (stream is not FileStream file)
            stream.Flush();
        else if (OperatingSystem.IsLinux())
            Confirm(DescriptorOf(file));
        else
            file.Flush(flushToDisk: true);
    }

    public static void Close(Stream stream)
    {
        using var closing = stream;
        if (stream is not FileStream file || !OperatingSystem.IsLinux())
            return;
        int descriptor = DescriptorOf(file);
        file.SafeFileHandle.SetHandleAsInvalid();
        if (Close(descriptor) < 0 && Marshal.GetLastPInvokeError() != WasInterrupted)
            throw LastError();
    }

    private static int DescriptorOf(FileStream file) => (int)file.SafeFileHandle.DangerousGetHandle();

    private static IOException LastError() => new(Marshal.GetLastPInvokeErrorMessage());

    [LibraryImport("libc", EntryPoint = "open")]
    private static partial int Open(ReadOnlySpan<byte> path, int flags, int permissions);

    [LibraryImport("libc", EntryPoint = "linkat", SetLastError = true)]
    private static partial int Link(int folder, ReadOnlySpan<byte> path, int newFolder, ReadOnlySpan<byte> to, int how);

    [LibraryImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static partial int Synchronize(int descriptor);

    [LibraryImport("libc", EntryPoint = "close", SetLastError = true)]
    private static partial int Close(int descriptor);
}
