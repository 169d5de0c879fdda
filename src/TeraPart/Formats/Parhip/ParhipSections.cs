using System.Diagnostics;
using System.Runtime.Intrinsics;
using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>One worker's piece of each section.</summary>
internal sealed class ParhipBuffers(MemoryLedger memory) : IDisposable
{
    public NativeList<long> Offsets { get; } = new(memory);

    public NativeList<long> Targets { get; } = new(memory);

    public NativeList<long> VertexWeights { get; } = new(memory);

    public NativeList<long> EdgeWeights { get; } = new(memory);

    public void Dispose()
    {
        Offsets.Dispose();
        Targets.Dispose();
        VertexWeights.Dispose();
        EdgeWeights.Dispose();
    }
}

/// <summary>
/// Reads and checks stretches of the sections of a ParHIP file. What is returned lies in the list that was given.
/// </summary>
internal sealed class ParhipSections(InputFile file, ParhipLayout layout)
{
    /// <summary>Turns the byte positions of the vertices from begin to end, inclusive, into arc numbers.</summary>
    public Buffer<long> ReadFirstArcs(NativeList<long> buffer, long begin, long end)
    {
        var offsets = ReadWidened(layout.Offsets, buffer, begin, end - begin + 1);
        var targets = layout.Targets;
        long vertices = layout.VertexWeights.Count;
        int shift = int.Log2(targets.Width);
        long previous = targets.Start;
        for (long vertex = begin; vertex <= end; vertex++)
        {
            // Offsets ascend from the very start of the targets to their very end.
            long least = vertex == vertices ? targets.End : previous;
            long most = vertex == 0 ? targets.Start : targets.End;
            long offset = offsets[vertex - begin];
            long bytesBefore = offset - targets.Start;
            if (offset < least || offset > most || (bytesBefore & (targets.Width - 1)) != 0)
                throw WrongOffset(vertex, offset, least, most);
            offsets[vertex - begin] = bytesBefore >> shift;
            previous = offset;
        }
        return offsets;
    }

    /// <summary>The default buffer if the file lacks the section.</summary>
    public Buffer<long> ReadCheckedWeights(Section section, NativeList<long> buffer, long first, long count)
    {
        if (!section.IsPresent)
            return default;
        var weights = ReadWidened(section, buffer, first, count);
        for (long i = 0; i < count; i++)
        {
            // Writers store weights as signed numbers, so a set top bit is damage or a negative weight.
            long weight = section.Width == sizeof(int) ? (int)weights[i] : weights[i];
            if (weight is < 0 or >= GraphTotals.MostWeight)
                throw WrongWeight(section.PositionOf(first + i), weight);
        }
        return weights;
    }

    /// <summary>Numbers of either width, in 8 bytes each.</summary>
    public Buffer<long> ReadWidened(Section section, NativeList<long> buffer, long first, long count)
    {
        var values = buffer.Resize(count);
        ReadRaw(section, values.As<byte>(), first, count);
        if (section.Width == sizeof(uint))
        {
            // From the back, so that no number is overwritten before it is widened.
            var narrow = values.As<uint>();
            long left = count;
            for (; left >= Vector256<uint>.Count; left -= Vector256<uint>.Count)
            {
                long start = left - Vector256<uint>.Count;
                var (lower, upper) = Vector256.Widen(Vector256.LoadUnsafe(ref narrow[start]));
                lower.AsInt64().StoreUnsafe(ref values[start]);
                upper.AsInt64().StoreUnsafe(ref values[start + Vector256<long>.Count]);
            }
            for (long i = left - 1; i >= 0; i--)
                values[i] = narrow[i];
        }
        return values;
    }

    /// <summary>Numbers as they are in the file, to the front of the destination.</summary>
    public void ReadRaw(Section section, Buffer<byte> destination, long first, long count)
    {
        Debug.Assert(section.IsPresent && first >= 0 && first + count <= section.Count);
        file.ReadExactly(section.PositionOf(first), destination.Part(0, count * section.Width));
    }

    /// <summary>The byte position of the vertex's neighbours, unchecked.</summary>
    public long ReadOffset(long vertex)
    {
        var offset = Buffer<long>.Over(stackalloc long[] { 0 });
        ReadRaw(layout.Offsets, offset.As<byte>(), vertex, 1);
        return offset[0];
    }

    private InvalidInputException WrongOffset(long vertex, long offset, long least, long most) => file.ErrorAtByte(
        layout.Offsets.PositionOf(vertex),
        $"offset {vertex} is {(ulong)offset}, but it must be the byte position of a neighbour, from {least} to {most}");

    private InvalidInputException WrongWeight(long position, long weight) =>
        file.ErrorAtByte(position, $"a weight is {weight}, but it must be 0 or more, and below 2^60");
}
