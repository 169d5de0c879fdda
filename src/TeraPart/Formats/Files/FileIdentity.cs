using System.Runtime.InteropServices;

namespace TeraPart.Formats;

/// <summary>What a path leads to, through any links. .NET tells neither a file's kind nor its inode.</summary>
internal static partial class FileIdentity
{
    private const int CurrentFolder = -100, WantKindAndInode = 0x101, KindBits = 0xF000, RegularFile = 0x8000;

    /// <summary>Whether the path is a device, a pipe or a socket.</summary>
    public static bool IsSpecial(string path) => OperatingSystem.IsLinux()
        ? StatusOf(path) is { } status && (status.Mode & KindBits) != RegularFile
        : path.StartsWith("/dev/", StringComparison.Ordinal);

    public static bool AreSame(string path, string other) => OperatingSystem.IsLinux()
        ? StatusOf(path) is { } first && StatusOf(other) is { } second && (first.Inode, first.Device) == (second.Inode, second.Device) && !IsSpecial(path)
        : Path.GetFullPath(path) == Path.GetFullPath(other);

    private static Status? StatusOf(string path) => Statx(CurrentFolder, path, 0, WantKindAndInode, out var status) == 0 ? status : null;

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int folder, string path, int flags, uint mask, out Status status);

    /// <summary>The fields of struct statx that we use. Its layout is the same on every architecture.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct Status
    {
        [FieldOffset(28)] public ushort Mode;
        [FieldOffset(32)] public ulong Inode;
        [FieldOffset(136)] public ulong Device;
    }
}
