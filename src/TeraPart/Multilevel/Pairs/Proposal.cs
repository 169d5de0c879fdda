using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Pairs;

/// <summary>
/// An exchange of vertices between two blocks. It was worked out while the partition stood still, so others may have
/// taken its vertices, its room or its gain by the time of its turn.
/// </summary>
/// <param name="Gain">As the band saw it, in its scaled weights.</param>
/// <param name="FromFirst">So many of the vertices leave the first block. The rest leave the second.</param>
internal sealed record Proposal(
    BlockPair Pair, long Gain, NativeList<uint> Movers, long Start, int Count, int FromFirst)
{
    /// <summary>Returns the true gain, or null if the exchange is no longer possible or good.</summary>
    public long? TryApply(Partition partition, NeighborReader reader)
    {
        if (!AreAllInPlace(partition) || !Fits(partition))
            return null;
        long gain = 0;
        for (int index = 0; index < Count; index++)
            gain += Move(partition, reader, VertexAt(index), TargetOf(index));
        if (gain >= 0)
            return gain;
        for (int index = 0; index < Count; index++)
            Move(partition, reader, VertexAt(index), SourceOf(index));
        return null;
    }

    private uint VertexAt(int index) => Movers[Start + index];

    private uint SourceOf(int index) => index < FromFirst ? Pair.First : Pair.Second;

    private uint TargetOf(int index) => index < FromFirst ? Pair.Second : Pair.First;

    private bool AreAllInPlace(Partition partition)
    {
        for (int index = 0; index < Count; index++)
        {
            if (partition.Blocks[VertexAt(index)] != SourceOf(index))
                return false;
        }
        return true;
    }

    /// <summary>A block may grow or shrink only within its bounds, and none may be emptied.</summary>
    private bool Fits(Partition partition)
    {
        for (int constraint = 0; constraint < partition.ConstraintCount; constraint++)
        {
            var weights = partition.Graph.WeightsOf(constraint);
            long toSecond = 0;
            for (int index = 0; index < Count; index++)
                toSecond += index < FromFirst ? weights[VertexAt(index)] : -weights[VertexAt(index)];
            if (toSecond == 0)
                continue;
            var loads = partition.LoadsOf(constraint);
            var (giver, taker) = toSecond > 0 ? (Pair.First, Pair.Second) : (Pair.Second, Pair.First);
            bool empties = constraint == 0 && loads.Weight(giver) <= Math.Abs(toSecond);
            if (empties || Math.Min(loads.Room(taker), loads.Surplus(giver)) < Math.Abs(toSecond))
                return false;
        }
        return true;
    }

    /// <summary>Returns the gain.</summary>
    private static long Move(Partition partition, NeighborReader reader, uint vertex, uint to)
    {
        uint from = partition.Blocks[vertex];
        long gain = partition.Tariff?.GainOfTie(vertex, from, to) ?? 0;
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            reader.GatherLabels(partition.Blocks, count, to);
            for (int i = 0; i < count; i++)
                gain += reader.Weights[i] * partition.Tariff.GainOfEdge(from, to, reader.Labels[i]);
            AttentionKernels.WakeNeighbors(reader, count, to, partition.Attention);
        }
        partition.Move(vertex, to);
        return gain;
    }
}
