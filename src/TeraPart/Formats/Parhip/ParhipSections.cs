using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Formats;

/// <summary>Reads and checks stretches of the sections of a ParHIP file.</summary>
internal sealed unsafe class ParhipSections(InputFile file, ParhipLayout layout)
{
    /// <summary>Turns the byte positions of the vertices from begin to end, inclusive, into arc numbers.</summary>
    public long* ReadArcIndices(NativeList<long> buffer, long begin, long end)
    {
        long* offsets = ReadWide(layout.Offsets, buffer, begin, end - begin + 1);
        var targets = layout.Targets;
        int shift = int.Log2(targets.Width);
        long previous = targets.Start;
        for (long vertex = begin; vertex <= end; vertex++)
        {
            long offset = offsets[vertex - begin];
            long least = vertex == layout.VertexWeights.Count ? targets.End : previous, most = vertex == 0 ? targets.Start : targets.End;
            if (offset < least || offset > most || ((offset - targets.Start) & (targets.Width - 1)) != 0)
                throw file.ErrorAtByte(layout.Offsets.PositionOf(vertex), $"offset {vertex} is {(ulong)offset}, but it must be the byte position of a neighbour, from {least} to {most}");
            offsets[vertex - begin] = (offset - targets.Start) >> shift;
            previous = offset;
        }
        return offsets;
    }

    public long* ReadWeights(Section section, NativeList<long> buffer, long first, long count)
    {
        if (section.Width == 0)
            return null;
        long* weights = ReadWide(section, buffer, first, count);
        for (long i = 0; i < count; i++)
        {
            // Writers store weights as signed numbers, so a set top bit is damage or a negative weight.
            long weight = section.Width == 4 ? (int)weights[i] : weights[i];
            if (weight is < 0 or >= GraphTotals.MostWeight)
                throw file.ErrorAtByte(section.PositionOf(first + i), $"a weight is {weight}, but it must be 0 or more, and below 2^60");
        }
        return weights;
    }

    public long* ReadWide(Section section, NativeList<long> buffer, long first, long count)
    {
        long* values = buffer.Resize(count);
        ReadRaw(section, values, first, count);
        for (long i = count - 1; section.Width == 4 && i >= 0; i--)
            values[i] = ((uint*)values)[i];
        return values;
    }

    public void ReadRaw(Section section, void* destination, long first, long count) => file.ReadExactly(section.PositionOf(first), destination, count * section.Width);
}
