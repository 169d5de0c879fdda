using System.Security.Cryptography;
using SharpCompress.Compressors.Xz;
using Crc32 = System.IO.Hashing.Crc32;

namespace TeraPart.Formats;

/// <summary>The checksum after each block of an xz file.</summary>
internal sealed class XzCheck(CheckType type) : IDisposable
{
    private readonly Crc32 _crc32 = new();
    private readonly IncrementalHash? _sha256 =
        type == CheckType.SHA256 ? IncrementalHash.CreateHash(HashAlgorithmName.SHA256) : null;
    private ulong _crc64 = ulong.MaxValue;

    /// <summary>Null for a type that the format only reserves.</summary>
    public static XzCheck? Of(byte type) => Enum.IsDefined((CheckType)type) ? new XzCheck((CheckType)type) : null;

    public void Append(ReadOnlySpan<byte> bytes)
    {
        if (type == CheckType.CRC32)
            _crc32.Append(bytes);
        else if (type == CheckType.CRC64)
            _crc64 = Crc64.UpdateXz(_crc64, bytes);
        else
            _sha256?.AppendData(bytes);
    }

    /// <summary>Returns what the file must hold, and starts afresh.</summary>
    public byte[] Finish()
    {
        ulong crc64 = ~_crc64;
        _crc64 = ulong.MaxValue;
        return type switch
        {
            CheckType.CRC32 => _crc32.GetHashAndReset(),
            CheckType.CRC64 => BitConverter.GetBytes(crc64),
            _ => _sha256?.GetHashAndReset() ?? [],
        };
    }

    public void Dispose() => _sha256?.Dispose();
}
