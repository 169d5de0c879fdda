using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;

namespace TeraPart.Distributed;

/// <summary>
/// A row on its way to another rank: the degree, the vertex's weight, the targets' distances from the vertex, and then
/// any edge weights. Each list has one width for all its numbers, so that reading it takes no branches.
/// </summary>
internal static unsafe class RowRecord
{
    /// <summary>Returns the record's length. The targets are overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ushort Append(
        NativeList<byte> bytes, ulong id, long weight, Buffer<ulong> targets, Buffer<long> weights)
    {
        const int MostOtherBytes = 32;
        long start = bytes.Count;
        long mostBytes = MostOtherBytes + sizeof(long) * (targets.Length + weights.Length);
        byte* first = bytes.Resize(start + mostBytes).Pointer + start;
        for (long arc = 0; arc < targets.Length; arc++)
            targets[arc] = VarInt.ZigZag(targets[arc] - id);
        byte* output = VarInt.Write(first, (uint)targets.Length);
        output = Write(output, new Buffer<ulong>((ulong*)&weight, 1));
        output = Write(output, targets);
        if (!weights.IsEmpty)
            output = Write(output, weights.As<ulong>());
        bytes.Resize(start + (output - first));
        return checked((ushort)(output - first));
    }

    /// <summary>Eight bytes must be readable after the record.</summary>
    /// <param name="weightList">Null without edge weights.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Row Read(
        byte* input,
        uint vertex,
        ulong id,
        Buffer<long> weight,
        NativeList<ulong> targetList,
        NativeList<long>? weightList)
    {
        var targets = targetList.Resize(VarInt.Read(ref input));
        input = Read(Read(input, weight.As<ulong>()), targets);
        for (long arc = 0; arc < targets.Length; arc++)
            targets[arc] = id + VarInt.UnZigZag(targets[arc]);
        var weights = weightList?.Resize(targets.Length) ?? default;
        if (!weights.IsEmpty)
            Read(input, weights.As<ulong>());
        return new Row(vertex, weight, targets, weights);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* Write(byte* output, Buffer<ulong> numbers)
    {
        ulong allBits = 0;
        for (long index = 0; index < numbers.Length; index++)
            allBits |= numbers[index];
        int width = *output++ = (byte)(BitOperations.Log2(allBits) / 8 + 1);
        for (long index = 0; index < numbers.Length; index++, output += width)
            Unsafe.WriteUnaligned(output, numbers[index]);
        return output;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* Read(byte* input, Buffer<ulong> numbers)
    {
        int width = *input++;
        ulong mask = ulong.MaxValue >> (64 - 8 * width);
        for (long index = 0; index < numbers.Length; index++, input += width)
            numbers[index] = Unsafe.ReadUnaligned<ulong>(input) & mask;
        return input;
    }
}
