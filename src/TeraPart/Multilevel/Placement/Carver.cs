using TeraPart.Graphs;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// Makes the empty blocks out of what the others have too much. Each starts where it has most of that within reach,
/// which is where several overloaded blocks meet. So little weight has to pass through a third block.
/// </summary>
internal static class Carver
{
    public static void FillEmptyBlocks(RunContext run, Partition partition, Constraint first, ulong seed)
    {
        var loads = partition.Loads;
        uint[] empty = [.. loads.Blocks.Where(block => loads.Weight(block) == 0)];
        if (empty.Length == 0)
            return;
        long ExcessOf(uint block) => loads.Weight(block) - first.Limit(block);
        double excess = loads.Blocks.Sum(block => (double)Math.Max(0, ExcessOf(block)));
        double targets = Math.Max(1, empty.Sum(block => (double)first.Target(block)));
        double QuotaOf(uint block) => Math.Max(first.Floor(block), first.Target(block) * Math.Min(1, excess / targets));
        double usualQuota = empty.Average(QuotaOf);

        // A block that is merely heavy counts a little, for when none is overloaded.
        long EntryOf(Rater rater, uint vertex)
        {
            const double ShareOfWeight = 0.01, Chance = 0.2;
            rater.Rate(vertex);
            double reach = ShareOfWeight * loads.Weight(partition.Blocks[vertex]);
            for (int position = 0; position < rater.Map.Count; position++)
                reach += Math.Clamp(ExcessOf(rater.Map.LabelAt(position)), 0, usualQuota);
            return EvictionCandidates.Entry((float)(reach * (1 + Chance * new Rng(seed, vertex).Unit())), vertex);
        }

        using var raters = partition.NewRaters(run);
        using var seeds = new EvictionQueue(run.Memory);
        using (var inverted = run.NewShared<long>(partition.Graph.VertexCount))
        {
            run.Team.For(inverted.Length, partition.Graph.RangeSize(run), (worker, begin, end) =>
            {
                for (uint vertex = (uint)begin; vertex < end; vertex++)
                    inverted[vertex] = ~EntryOf(raters[worker], vertex);
            });
            seeds.Restart(inverted.All.Span);
        }

        using var front = new Front(partition, run.Memory);
        foreach (uint block in empty)
        {
            if (NextSeed(partition, seeds, vertex => EntryOf(raters[0], vertex)) is not { } origin)
                return;
            front.Begin(block, giver => ExcessOf(giver) > 0);
            front.Advance(raters[0], QuotaOf(block) - front.Take(raters[0], origin), mayPass: false);
        }
    }

    private static uint? NextSeed(Partition partition, EvictionQueue seeds, Func<uint, long> entryOf)
    {
        while (!seeds.IsEmpty)
        {
            long queued = seeds.Pop();
            uint vertex = (uint)queued;
            long weight = partition.Graph.Weight(vertex);
            if (weight == 0 || partition.IsPinned(vertex) || partition.Loads.Weight(partition.Blocks[vertex]) <= weight)
                continue;
            long entry = entryOf(vertex);
            if (entry >= queued)
                return vertex;
            seeds.Push(entry);
        }
        return null;
    }
}
