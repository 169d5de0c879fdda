using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace TeraPart.Formats;

/// <summary>
/// Reaches a file whose path is not UTF-8; see <see cref="RawText"/>. .NET would put U+FFFD for such bytes, and read or
/// write a file of another name. It fails with the exceptions that .NET would throw.
/// </summary>
internal static partial class RawPath
{
    // The values of Linux, with their names there.
    private const int WriteOnly = 0x1; // O_WRONLY
    private const int CreateNew = 0xC0; // O_CREAT | O_EXCL
    private const int CloseOnExec = 0x80000; // O_CLOEXEC
    private const int AllReadAndWrite = 0x1B6; // 0666
    private const int NoEntry = 2; // ENOENT
    private const int NoAccess = 13; // EACCES
    private const int NoFolder = 20; // ENOTDIR
    private const int LongestPath = 4096; // PATH_MAX

    /// <summary>Whether the path is one of these, by itself or by the current folder.</summary>
    public static bool Is(string path) =>
        OperatingSystem.IsLinux() && path.Length > 0 && !path.Contains('\0', StringComparison.Ordinal)
        && RawText.HasStrayBytes(Full(path));

    /// <summary>As <see cref="Path.GetFullPath(string)"/>, but true to the bytes of the current folder.</summary>
    public static string Full(string path)
    {
        string full = Path.GetFullPath(path);
        return MayBeChanged(full) && Real(".") is { } folder ? Path.GetFullPath(path, folder) : full;
    }

    /// <summary>Whether .NET may have replaced some bytes of a text that it got from the system.</summary>
    public static bool MayBeChanged(string text) => text.Contains('\uFFFD', StringComparison.Ordinal);

    /// <summary>The path without links. Null if there is no such file, or the system is not Linux.</summary>
    public static string? Real(string path)
    {
        Span<byte> real = stackalloc byte[LongestPath];
        bool isFound = OperatingSystem.IsLinux() && RealPath(RawText.Encode(path), real) != 0;
        return isFound ? RawText.Decode(real[..real.IndexOf((byte)0)]) : null;
    }

    /// <summary>Only single files are reached here.</summary>
    public static void RefuseFolder(string path)
    {
        if (Is(path))
            throw new InvalidInputException($"{Full(path)}: a folder's path must be UTF-8; rename it, or give another");
    }

    public static FileStream Open(string path, FileMode mode, FileAccess access)
    {
        int flags = (access == FileAccess.Write ? WriteOnly : 0) | (mode == FileMode.CreateNew ? CreateNew : 0);
        int descriptor = Checked(Open(BytesOf(path), flags | CloseOnExec, AllReadAndWrite));
        return new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), access, bufferSize: 0);
    }

    /// <summary>The target keeps its permissions, if it exists.</summary>
    public static void Replace(string draft, string target)
    {
        if (FileIdentity.PermissionsOf(target) is { } permissions)
            Checked(ChangeMode(BytesOf(draft), permissions));
        Checked(Rename(BytesOf(draft), BytesOf(target)));
    }

    public static void Delete(string path)
    {
        if (FileIdentity.Exists(path))
            Checked(Unlink(BytesOf(path)));
    }

    public static byte[] BytesOf(string path) => RawText.Encode(Full(path));

    private static int Checked(int result) => result >= 0 ? result : throw Marshal.GetLastPInvokeError() switch
    {
        NoEntry or NoFolder => new FileNotFoundException(),
        NoAccess => new UnauthorizedAccessException(),
        _ => (Exception)new IOException(Marshal.GetLastPInvokeErrorMessage()),
    };

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true)]
    private static partial int Open(ReadOnlySpan<byte> path, int flags, int permissions);

    [LibraryImport("libc", EntryPoint = "chmod", SetLastError = true)]
    private static partial int ChangeMode(ReadOnlySpan<byte> path, int permissions);

    [LibraryImport("libc", EntryPoint = "rename", SetLastError = true)]
    private static partial int Rename(ReadOnlySpan<byte> path, ReadOnlySpan<byte> newPath);

    [LibraryImport("libc", EntryPoint = "unlink", SetLastError = true)]
    private static partial int Unlink(ReadOnlySpan<byte> path);

    [LibraryImport("libc", EntryPoint = "realpath")]
    private static partial nint RealPath(ReadOnlySpan<byte> path, Span<byte> resolved);
}
