using System.Runtime.InteropServices;
using System.Text;

namespace TeraPart.Formats;

/// <summary>What a path leads to, through any links. .NET tells neither a file's kind nor its inode.</summary>
internal static partial class FileIdentity
{
    private const int CurrentFolder = -100, WantKindAndInode = 0x101, KindBits = 0xF000, RegularFile = 0x8000, MountRoot = 0x2000, LongestPath = 4096;

    /// <summary>Whether the path is a device, a pipe or a socket.</summary>
    public static bool IsSpecial(string path) => OperatingSystem.IsLinux()
        ? StatusOf(path) is { } status && (status.Mode & KindBits) != RegularFile
        : path.StartsWith("/dev/", StringComparison.Ordinal);

    public static bool AreSame(string path, string other) => OperatingSystem.IsLinux()
        ? StatusOf(path) is { } first && StatusOf(other) is { } second && (first.Inode, first.Device) == (second.Inode, second.Device) && !IsSpecial(path)
        : Path.GetFullPath(path) == Path.GetFullPath(other);

    /// <summary>Whether replacing the folder would fail, or pull it from under the caller.</summary>
    public static bool IsFolderInUse(string path) =>
        Resolve(path) == Environment.CurrentDirectory || (OperatingSystem.IsLinux() && StatusOf(path) is { } folder && (folder.Attributes & MountRoot) != 0);

    /// <summary>The full path that a write would reach. It need not exist yet.</summary>
    public static string Resolve(string path)
    {
        string full = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        Span<byte> real = stackalloc byte[LongestPath];
        if (OperatingSystem.IsLinux() && RealPath(full, real) != 0)
            return Encoding.UTF8.GetString(real[..real.IndexOf((byte)0)]);
        return new FileInfo(full).LinkTarget == null ? full : File.ResolveLinkTarget(full, returnFinalTarget: true)!.FullName;
    }

    /// <summary>.NET drops a folder before ".." without looking at it, so the kernel must be asked about the same path.</summary>
    private static Status? StatusOf(string path) => path.Length > 0 && Statx(CurrentFolder, Path.GetFullPath(path), 0, WantKindAndInode, out var status) == 0 ? status : null;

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
