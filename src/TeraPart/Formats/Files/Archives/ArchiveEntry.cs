using System.Text;

namespace TeraPart.Formats;

/// <summary>A file or a link in an archive.</summary>
internal class ArchiveEntry(string name, long length)
{
    public string Name => name;

    public long Length => length;

    /// <summary>Where a link leads, from the top of the archive. Empty if unknown, and null for a file.</summary>
    public string? LinkTarget { get; init; }

    /// <summary>Why a file cannot be read, as in "is encrypted".</summary>
    public string? Obstacle { get; init; }

    /// <summary>Up to the first zero.</summary>
    public static string NameFrom(ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf((byte)0);
        return Encoding.UTF8.GetString(end < 0 ? bytes : bytes[..end]);
    }
}
