using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Partitions;

/// <summary>
/// Turns a vertex's edge weight by block into what each block would save it under a <see cref="Tariff"/>. The gain of a
/// move is then still the difference of two ratings, so a refiner that rates need not know of tariffs.
/// </summary>
internal sealed class TariffRule(Tariff tariff, Partition partition, MemoryLedger memory) : IRatingRule
{
    /// <summary>The edge weight into each group of blocks, on every level of the machine.</summary>
    private readonly RatingMap _groups = new(
        memory,
        Math.Max(1, tariff.Steps.Length * Math.Min(partition.BlockCount, partition.Graph.Totals.MaxDegree + 1)),
        uint.MaxValue);

    public long Apply(uint vertex, RatingMap ties)
    {
        ties.Add(partition.Blocks[vertex], 0);
        if (tariff.Steps.Length > 0)
            SumByGroup(ties);

        // A home that is not adjacent gets no rating, or vertices would jump to it and leave their blocks in pieces.
        uint home = tariff.HomeOf(vertex);
        long total = 0;
        for (int position = 0; position < ties.Count; position++)
        {
            uint block = ties.LabelAt(position);
            long saving = ties.RatingAt(position) * tariff.Nearest;
            total += saving;
            foreach (var step in tariff.Steps)
                saving += step.Saving * _groups.RatingOf(tariff.GroupOf(block, step.Doublings));
            ties.SetRatingAt(position, block == home ? saving + tariff.TieOf(vertex) : saving);
        }
        return total;
    }

    private void SumByGroup(RatingMap ties)
    {
        _groups.Clear();
        _groups.Prepare((long)ties.Count * tariff.Steps.Length);
        for (int position = 0; position < ties.Count; position++)
        {
            foreach (var step in tariff.Steps)
                _groups.Add(tariff.GroupOf(ties.LabelAt(position), step.Doublings), ties.RatingAt(position));
        }
    }

    public void Dispose() => _groups.Dispose();
}
