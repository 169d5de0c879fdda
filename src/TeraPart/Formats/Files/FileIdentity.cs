using System.Runtime.InteropServices;

namespace TeraPart.Formats;

/// <summary>What a path leads to, through any links. .NET tells neither a file's kind nor its inode.</summary>
internal static partial class FileIdentity
{
    // The values of Linux, with their names there.
    private const int CurrentFolder = -100; // AT_FDCWD
    private const int WantModeAndInode = 0x103; // STATX_TYPE | STATX_MODE | STATX_INO
    private const int KindBits = 0xF000; // S_IFMT
    private const int RegularFile = 0x8000; // S_IFREG
    private const int Folder = 0x4000; // S_IFDIR
    private const int MountRoot = 0x2000; // STATX_ATTR_MOUNT_ROOT

    /// <summary>A file or a folder, whatever bytes its path has.</summary>
    public static bool Exists(string path) => RawPath.Is(path) ? StatusOf(path) != null : Path.Exists(path);

    public static bool IsFolder(string path) =>
        RawPath.Is(path) ? (StatusOf(path)?.Mode & KindBits) == Folder : Directory.Exists(path);

    /// <summary>Only on Linux. Null if there is no such file.</summary>
    public static int? PermissionsOf(string path) => StatusOf(path)?.Mode & ~KindBits;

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
        string full = Path.TrimEndingDirectorySeparator(RawPath.Full(path));
        if (RawPath.Real(full) is { } real)
            return real;
        if (RawPath.Is(full) || new FileInfo(full).LinkTarget == null)
            return full;
        string target = File.ResolveLinkTarget(full, returnFinalTarget: true)!.FullName;
        if (RawPath.MayBeChanged(target))
            throw new InvalidInputException($"{path}: it links to a name that is not UTF-8; give that name itself");
        return target;
    }

    private static bool IsMountPoint(string path) =>
        OperatingSystem.IsLinux() && StatusOf(path) is { } folder && (folder.Attributes & MountRoot) != 0;

    private static Status? StatusOf(string path)
    {
        if (path.Length == 0)
            return null;
        // .NET drops a folder before ".." without looking at it, so the kernel must be asked about the same path.
        int result = Statx(CurrentFolder, RawPath.BytesOf(path), flags: 0, WantModeAndInode, out var status);
        return result == 0 ? status : null;
    }

    [LibraryImport("libc", EntryPoint = "statx")]
    private static partial int Statx(int folder, ReadOnlySpan<byte> path, int flags, uint mask, out Status status);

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
