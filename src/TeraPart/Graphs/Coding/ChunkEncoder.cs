using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;
using static TeraPart.Graphs.Coding.ChunkCodec;

namespace TeraPart.Graphs.Coding;

/// <summary>Writes the chunks that <see cref="ChunkCodec"/> reads.</summary>
internal static unsafe class ChunkEncoder
{
    /// <summary>The elements of scratch that coding <paramref name="count"/> arcs needs: three padded lists.</summary>
    public static int ScratchLength(int count) => 3 * (count + Kernels.Overhang);

    /// <summary>
    /// Takes strictly ascending targets, with eight readable elements after them, and weights only in a weighted
    /// graph. Returns the number of bytes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Encode(Buffer<byte> output, uint vertex, Arcs arcs, Buffer<uint> scratch, bool mayPack)
    {
        int count = (int)arcs.Count;
        Debug.Assert(output.Length >= MostBytes(1, count, arcs.HasWeights));
        Debug.Assert(scratch.Length >= ScratchLength(count));
        byte* end = Encode(
            output.Pointer, vertex, arcs.Targets.Pointer, arcs.Weights.Pointer, count, scratch.Pointer, mayPack);
        return end - output.Pointer;
    }

    private static byte* Encode(
        byte* output, uint vertex, uint* targets, long* weights, int count, uint* scratch, bool mayPack)
    {
        if (count == 0)
            return VarInt.Write(output, 0);
        uint* runStarts = scratch;
        uint* intervals = runStarts + count + Kernels.Overhang;
        uint* gaps = intervals + count + Kernels.Overhang;

        int runs = 0;
        int intervalCount = 0;
        int gapCount = count;
        bool hasInterval = FindGapsAndAnyInterval(targets, count, gaps);
        if (hasInterval)
        {
            runs = FindRuns(gaps, count, runStarts);
            (intervalCount, gapCount) = SeparateIntervals(targets, runStarts, runs, intervals, gaps);
            intervals[0] = VarInt.ZigZag(intervals[0] - vertex);
        }
        int width = mayPack && !hasInterval ? PackedGaps.WidthFor(gaps, count, targets[count - 1]) : 0;

        bool wide = weights != null && AnyWide(weights, count);
        int flags = (wide ? HasWideWeights : 0) | (intervalCount + width > 0 ? HasIntervals : 0);
        output = VarInt.Write(output, (uint)(count << FlagBits(weights != null) | flags));
        if (intervalCount > 0)
        {
            output = VarInt.Write(output, (uint)intervalCount);
            output = GroupVarInt.Write(output, intervals, 2 * intervalCount);
        }
        if (width > 0)
        {
            output = PackedGaps.Write(VarInt.Write(output, (uint)(count + width)), gaps, count, width);
        }
        else
        {
            gaps[0] = VarInt.ZigZag(gaps[0] - vertex);
            output = GroupVarInt.Write(output, gaps, gapCount);
        }
        if (weights == null)
            return output;

        // The gaps are written, so their scratch is free.
        uint* halves = gaps;
        int weightBits = wide ? 64 : 32;
        for (int shift = 0; shift < weightBits; shift += 32)
        {
            OrderWeights(weights, shift, runStarts, runs, count, count - gapCount, halves);
            output = GroupVarInt.Write(output, halves, count);
        }
        return output;
    }

    /// <summary>Writes the first target and then the gaps. Returns whether two gaps of 1 follow each other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool FindGapsAndAnyInterval(uint* targets, int count, uint* gaps)
    {
        gaps[0] = targets[0];
        // A bit for each gap of 1. Bit 0 is the last gap of the eight before, since a pair may lie across the border.
        uint ones = 0;
        uint pairs = 0;
        for (nint i = 1; i < count; i += 8)
        {
            var eight = Vector256.Load(targets + i) - Vector256.Load(targets + i - 1);
            eight.Store(gaps + i);
            var isOne = Vector256.Equals(eight, Vector256<uint>.One) & Lanes.Below(count - i);
            ones = (ones >> 8) | (isOne.ExtractMostSignificantBits() << 1);
            pairs |= ones & (ones >> 1);
        }
        return pairs != 0;
    }

    /// <summary>Lists where each run of consecutive targets starts, and then the count. Returns the runs.</summary>
    private static int FindRuns(uint* gaps, int count, uint* runStarts)
    {
        nint runs = 1;
        runStarts[0] = 0;
        for (nint first = 1; first < count; first += 64)
        {
            ulong breaks = 0;
            for (nint i = first; i < Math.Min(count, first + 64); i += 8)
            {
                var isBreak = ~Vector256.Equals(Vector256.Load(gaps + i), Vector256<uint>.One) & Lanes.Below(count - i);
                breaks |= (ulong)isBreak.ExtractMostSignificantBits() << (int)(i - first);
            }
            for (; breaks != 0; breaks &= breaks - 1)
                runStarts[runs++] = (uint)(first + BitOperations.TrailingZeroCount(breaks));
        }
        runStarts[runs] = (uint)count;
        return (int)runs;
    }

    /// <summary>
    /// Makes an interval of each long run, and one or two gaps of each short one. Both forms are written and a mask
    /// keeps one, since run lengths defeat branch prediction.
    /// </summary>
    private static (int Intervals, int Gaps) SeparateIntervals(
        uint* targets, uint* runStarts, int runs, uint* intervals, uint* gaps)
    {
        nint intervalCount = 0;
        nint gapCount = 0;
        uint intervalEnd = 0;
        uint lastLoose = 0;
        for (nint run = 0; run < runs; run++)
        {
            uint first = targets[runStarts[run]];
            uint length = runStarts[run + 1] - runStarts[run];
            uint isInterval = length >= ShortestInterval ? 1u : 0;
            uint looseMask = isInterval - 1;

            intervals[2 * intervalCount] = first - intervalEnd;
            intervals[2 * intervalCount + 1] = length - ShortestInterval;
            intervalCount += (nint)isInterval;
            intervalEnd = Select(~looseMask, first + length, intervalEnd);

            gaps[gapCount] = first - lastLoose;
            gaps[gapCount + 1] = 1;
            gapCount += (nint)(length & looseMask);
            lastLoose = Select(looseMask, first + length - 1, lastLoose);
        }
        return ((int)intervalCount, (int)gapCount);
    }

    /// <summary>A choice without a branch, by a mask of all bits or none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Select(uint mask, uint ifSet, uint otherwise) => otherwise + ((ifSet - otherwise) & mask);

    private static bool AnyWide(long* weights, int count)
    {
        long bits = 0;
        for (int i = 0; i < count; i++)
            bits |= weights[i];
        return bits > uint.MaxValue;
    }

    /// <summary>Puts one half of each weight where its target will be decoded.</summary>
    private static void OrderWeights(
        long* weights, int shift, uint* runStarts, int runs, int count, int intervalArcs, uint* output)
    {
        if (intervalArcs == 0)
        {
            for (nint i = 0; i < count; i++)
                output[i] = (uint)(weights[i] >> shift);
            return;
        }
        uint* inIntervals = output;
        uint* inGaps = output + intervalArcs;
        for (int run = 0; run < runs; run++)
        {
            uint begin = runStarts[run];
            uint end = runStarts[run + 1];
            bool isInterval = end - begin >= ShortestInterval;
            ref uint* cursor = ref isInterval ? ref inIntervals : ref inGaps;
            for (uint i = begin; i < end; i++)
                *cursor++ = (uint)(weights[i] >> shift);
        }
    }
}
