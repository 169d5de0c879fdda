using System.Runtime.InteropServices;
using System.Text;

namespace TeraPart.Formats;

/// <summary>What a path leads to, through any links. .NET tells neither a file's kind nor its inode.</summary>
internal static partial class FileIdentity
{
    // The values of Linux, with their names there.
    private const int CurrentFolder = -100; // AT_FDCWD
    private const int WantKindAndInode = 0x101; // STATX_TYPE | STATX_INO
    private const int KindBits = 0xF000; // S_IFMT
    private const int RegularFile = 0x8000; // S_IFREG
    private const int MountRoot = 0x2000; // STATX_ATTR_MOUNT_ROOT
    private const int LongestPath = 4096; // PATH_MAX

    /// <summary>Whether the path is a device, a pipe or a socket.</summary>
    public static bool IsSpecial(string path) => OperatingSystem.IsLinux()
        ? StatusOf(path) is { } status && (status.Mode & KindBits) != RegularFile
        : path.StartsWith("/dev/", StringComparison.Ordinal);

    public static bool AreSame(string path, string other)
    {
        if (!OperatingSystem.IsLinux())
            return Path.GetFullPath(path) == Path.GetFullPath(other);
        if (StatusOf(path) is not { } first || StatusOf(other) is not { } second)
            return false;
        return first.Inode == second.Inode && first.Device == second.Device && !IsSpecial(path);
    }

    /// <summary>Whether replacing the folder would fail, or pull it from under the caller.</summary>
    public static bool IsFolderInUse(string path) =>
        Resolve(path) == Environment.CurrentDirectory || IsMountPoint(path);

    /// <summary>The full path that a write would reach. It need not exist yet.</summary>
    public static string Resolve(string path)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        Span<byte> real = stackalloc byte[LongestPath];
        if (OperatingSystem.IsLinux() && RealPath(full, real) != 0)
            return Encoding.UTF8.GetString(real[..real.IndexOf((byte)0)]);
        bool isLink = new FileInfo(full).LinkTarget != null;
        return isLink ? File.ResolveLinkTarget(full, returnFinalTarget: true)!.FullName : full;
    }

    private static bool IsMountPoint(string path) =>
        OperatingSystem.IsLinux() && StatusOf(path) is { } folder && (folder.Attributes & MountRoot) != 0;

    private static Status? StatusOf(string path)
    {
        if (path.Length == 0)
            return null;
        // .NET drops a folder before ".." without looking at it, so the kernel must be asked about the same path.
        int result = Statx(CurrentFolder, Path.GetFullPath(path), flags: 0, WantKindAndInode, out var status);
        return result == 0 ? status : null;
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint mask, out Status status);

    [LibraryImport("libc", EntryPoint = "realpath", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint RealPath(string path, Span<byte> resolved);

    /// <summary>The fields of struct statx that we use. Its layout is the same on every architecture.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Status
    {
        [FieldOffset(8)] public ulong Attributes;
        [FieldOffset(28)] public ushort Mode;
        [FieldOffset(32)] public ulong Inode;
        [FieldOffset(136)] public ulong Device;
    }
}
