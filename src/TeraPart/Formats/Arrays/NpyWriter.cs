using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Blocks as a NumPy array of int32, in version 1 of that format. Element i is for vertex i.</summary>
internal static class NpyWriter
{
    /// <summary>The format aligns the data to 64 bytes, and any length fits into two such stretches.</summary>
    private const int HeaderBytes = 128;

    /// <summary>For ids that are not consecutive. The largest is null for names.</summary>
    public static InvalidInputException Unsuited(OutputFile output, ulong? largestId)
    {
        string fault = largestId == null ? "are names" : "have gaps";
        string declare = largestId < Graph.MostVertices
            ? $", or read an edge list with --vertices {largestId + 1}, which makes every id from 0 a vertex"
            : "";
        return new InvalidInputException(
            $"{output.Name}: element i of an array is for vertex i, but the graph's ids {fault}; "
            + $"give -o a name without .npy, for a text with an id on each line{declare}");
    }

    /// <summary>For consecutive ids, which the array does not hold.</summary>
    public static void NoteFirstId(RunContext run, OutputFile output, ulong firstId)
    {
        if (firstId > 0)
            run.Note($"{output.Name}: the ids start at {firstId}, so element i is for the id i + {firstId}");
    }

    public static void WriteHeader(OutputFile output, long vertices) => output.Write(HeaderOf("<i4", $"{vertices},"));

    /// <param name="shape">As within Python's tuple.</param>
    public static byte[] HeaderOf(string type, string shape)
    {
        ReadOnlySpan<byte> magicAndVersion = [0x93, .. "NUMPY"u8, 1, 0];
        int textStart = magicAndVersion.Length + sizeof(ushort);
        byte[] bytes = new byte[HeaderBytes];
        var header = bytes.AsSpan();
        header.Fill((byte)' ');
        magicAndVersion.CopyTo(header);
        BinaryPrimitives.WriteUInt16LittleEndian(header[magicAndVersion.Length..], (ushort)(HeaderBytes - textStart));
        string text = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({shape}), }}";
        Encoding.ASCII.GetBytes(text, header[textStart..]);
        header[^1] = (byte)'\n';
        return bytes;
    }

    public static ReadOnlySpan<byte> Elements(ReadOnlySpan<uint> blocks) => MemoryMarshal.AsBytes(blocks);
}
