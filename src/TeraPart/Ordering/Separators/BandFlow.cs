using TeraPart.Memory;
using TeraPart.Multilevel.Pairs;

namespace TeraPart.Ordering;

/// <summary>
/// The lightest separator within a band around the present one, by a maximum flow. Each vertex of the band becomes an
/// entry and an exit, with an arc of its weight between them.
/// </summary>
internal static class BandFlow
{
    private const int Source = 0, Sink = 1, Unlimited = int.MaxValue / 2;

    /// <summary>The band takes at most this share of a side.</summary>
    private const double MostOfSide = 0.4;

    /// <summary>Returns whether it has found a better one.</summary>
    public static bool Improve(Bench bench, in Rows rows, ref Separator separator, SeparatorGoal goal, int hops)
    {
        var scratch = bench.Scratch;
        long mark = scratch.Top;

        // A vertex's number in the band counts from 1, so that its nodes follow the source and the sink.
        var numbers = bench.Marks(rows.Count);
        var band = Grow(scratch, rows, separator, numbers, hops);
        var flow = NetworkOf(scratch, rows, separator.Sides, band, numbers);
        foreach (int vertex in band.Span)
            numbers[vertex] = 0;
        flow.Fix(0, Source);
        flow.Fix(1, Sink);
        flow.Augment(side: 0, Unlimited);

        var (near, far) = (WeightsOf(flow, 0, rows, separator, band), WeightsOf(flow, 1, rows, separator, band));
        int side = goal.ScoreOf(near) <= goal.ScoreOf(far) ? 0 : 1;
        bool isBetter = goal.ScoreOf(side == 0 ? near : far) < goal.ScoreOf(separator.Weights);
        if (isBetter)
        {
            for (int index = 0; index < band.Length; index++)
                separator.Sides[band[index]] = SideOf(flow, side, index + 1);
            band.CopyTo(separator.Members);
            (separator.Count, separator.Weights) = ((int)band.Length, side == 0 ? near : far);
            separator.Tidy();
        }
        scratch.Top = mark;
        return isBetter;
    }

    private static Buffer<int> Grow(
        ScratchStack scratch, in Rows rows, in Separator separator, Buffer<int> numbers, int hops)
    {
        var band = scratch.Peek<int>(rows.Count);
        int count = 0;
        foreach (int vertex in separator.Listed)
            (band[count], numbers[vertex]) = (vertex, ++count);
        Span<double> room = [MostOfSide * separator.Weights[0], MostOfSide * separator.Weights[1]];
        for (int hop = 0, head = 0; hop < hops; hop++)
        {
            for (int end = count; head < end; head++)
            {
                foreach (int arc in rows.ArcsOf(band[head]))
                {
                    int other = arc & rows.Mask;
                    if (numbers[other] != 0 || room[separator.Sides[other]] < rows.Weights[other])
                        continue;
                    room[separator.Sides[other]] -= rows.Weights[other];
                    (band[count], numbers[other]) = (other, ++count);
                }
            }
        }
        return scratch.Take<int>(count);
    }

    private static MaxFlow NetworkOf(
        ScratchStack scratch, in Rows rows, Buffer<byte> sides, Buffer<int> band, Buffer<int> numbers)
    {
        int nodes = 2 * (int)band.Length + 2;
        var network = new FlowNetwork(scratch, nodes);
        for (int pass = 0; pass < 2; pass++)
        {
            foreach (int vertex in band.Span)
            {
                int entry = 2 * numbers[vertex];
                network.Add(entry, entry + 1, rows.Weights[vertex]);
                int outside = 0;
                foreach (int arc in rows.ArcsOf(vertex))
                {
                    int number = numbers[arc & rows.Mask];
                    if (number != 0)
                        network.Add(entry + 1, 2 * number, Unlimited);
                    else
                        outside |= 1 << sides[arc & rows.Mask];
                }
                if ((outside & 1) != 0)
                    network.Add(Source, entry, Unlimited);
                if ((outside & 2) != 0)
                    network.Add(entry + 1, Sink, Unlimited);
            }
            network.EndPass(scratch);
        }
        return new MaxFlow(scratch, network);
    }

    /// <summary>By the minimum cut that is nearest to that side.</summary>
    private static byte SideOf(in MaxFlow flow, int side, int number)
    {
        bool hasEntry = flow.Holds(side, 2 * number), hasExit = flow.Holds(side, 2 * number + 1);
        var (hasNear, hasFar) = side == 0 ? (hasEntry, hasExit) : (hasExit, hasEntry);
        return hasFar ? (byte)side : hasNear ? Separator.Between : (byte)(1 - side);
    }

    private static SideWeights WeightsOf(in MaxFlow flow, int side, in Rows rows, in Separator old, Buffer<int> band)
    {
        var weights = old.Weights;
        for (int index = 0; index < band.Length; index++)
            weights.Move(rows, band[index], old.Sides[band[index]], SideOf(flow, side, index + 1));
        return weights;
    }
}
