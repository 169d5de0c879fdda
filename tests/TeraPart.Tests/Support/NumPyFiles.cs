using System.IO.Compression;
using System.Text;

namespace TeraPart.Tests.Support;

/// <summary>Writes .npy and .npz files as their specification has them.</summary>
internal static class NumPyFiles
{
    public static byte[] Raw(string type, string shape, IEnumerable<byte> data, bool byColumn = false)
    {
        string descr = type.StartsWith('[') ? type : $"'{type}'";
        string header = $"{{'descr': {descr}, 'fortran_order': {byColumn}, 'shape': ({shape}), }}\n";
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header), .. data];
    }

    public static byte[] Vector(string type, IReadOnlyCollection<long> values) =>
        Raw(type, $"{values.Count},", values.SelectMany(value => Item(type, value)));

    public static byte[] Table(string type, int rows, int columns, Func<int, int, double> at, bool byColumn = false)
    {
        var values = Enumerable.Range(0, rows * columns)
            .Select(i => byColumn ? at(i % rows, i / rows) : at(i / columns, i % columns));
        return Raw(type, $"{rows}, {columns}", values.SelectMany(value => Item(type, value)), byColumn);
    }

    /// <summary>The entries of csr must be in the order of their rows, and those of csc in that of columns.</summary>
    public static Dictionary<string, byte[]> Sparse(
        string format, long order, (int From, int To, long Weight)[] entries, string type = "<i4")
    {
        long[] rows = [.. entries.Select(entry => (long)entry.From)];
        long[] columns = [.. entries.Select(entry => (long)entry.To)];
        var arrays = new Dictionary<string, byte[]>
        {
            ["format"] = Raw("|S3", "", Encoding.ASCII.GetBytes(format)),
            ["shape"] = Vector("<i8", [order, order]),
            ["data"] = Vector("<f8", [.. entries.Select(entry => entry.Weight)]),
        };
        if (format == "coo")
        {
            (arrays["row"], arrays["col"]) = (Vector(type, rows), Vector(type, columns));
            return arrays;
        }
        var (major, minor) = format == "csc" ? (columns, rows) : (rows, columns);
        long[] offsets = new long[order + 1];
        foreach (long index in major)
            offsets[index + 1]++;
        for (int i = 0; i < order; i++)
            offsets[i + 1] += offsets[i];
        (arrays["indptr"], arrays["indices"]) = (Vector(type, offsets), Vector(type, minor));
        return arrays;
    }

    public static byte[] Npz(Dictionary<string, byte[]> arrays, bool compressed = false)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            var level = compressed ? CompressionLevel.Fastest : CompressionLevel.NoCompression;
            foreach (var (name, content) in arrays)
            {
                var entry = zip.CreateEntry($"{name}.npy", level);
                entry.LastWriteTime = new DateTime(2020, 1, 1);
                using var member = entry.Open();
                member.Write(content);
            }
        }
        return bytes.ToArray();
    }

    private static IEnumerable<byte> Item(string type, double value)
    {
        byte[] bytes = type[1..] switch
        {
            "f4" => BitConverter.GetBytes((float)value),
            "f8" => BitConverter.GetBytes(value),
            _ => BitConverter.GetBytes((long)value)[..(type[2] - '0')],
        };
        return type[0] == '>' ? Enumerable.Reverse(bytes) : bytes;
    }
}
