using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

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
        RequireUtf8Folder(path);
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (RealBytesOf(full) is { } real && Utf8.IsValid(real))
            return Encoding.UTF8.GetString(real);
        if (new FileInfo(full).LinkTarget == null)
            return full;
        string target = File.ResolveLinkTarget(full, returnFinalTarget: true)!.FullName;
        if (HasReplacement(target))
            throw new InvalidInputException($"{path}: it links to a name that is not UTF-8; name another file");
        return target;
    }

    /// <summary>.NET makes every path full, and would change the name of such a folder on the way.</summary>
    public static void RequireUtf8Folder(string path)
    {
        if (Path.IsPathRooted(path) || !HasReplacement(Environment.CurrentDirectory))
            return;
        if (RealBytesOf(".") is { } folder && !Utf8.IsValid(folder))
        {
            throw new InvalidInputException($"{path}: the path of the current folder is not UTF-8; "
                + $"rename the folder, or write /proc/self/cwd/{path}");
        }
    }

    /// <summary>What .NET puts for bytes that are not UTF-8.</summary>
    private static bool HasReplacement(string path) => path.Contains('\uFFFD', StringComparison.Ordinal);

    /// <summary>Null if there is no such file, or the system is not Linux.</summary>
    private static byte[]? RealBytesOf(string path)
    {
        Span<byte> real = stackalloc byte[LongestPath];
        return OperatingSystem.IsLinux() && RealPath(path, real) != 0 ? real[..real.IndexOf((byte)0)].ToArray() : null;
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
