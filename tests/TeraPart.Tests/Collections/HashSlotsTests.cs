using TeraPart.Collections;
using TeraPart.Distributed;
using TeraPart.Graphs;

namespace TeraPart.Tests.Collections;

public class HashSlotsTests
{
    [Fact]
    public void ASearchGoesOnAtTheFrontAfterTheLastSlot()
    {
        using var run = Harness.NewRun();
        using var slots = new HashSlots<BareHash>(run.Memory, 5);
        Assert.True(slots.TryAdd(new BareHash(ulong.MaxValue), out long last));
        Assert.True(slots.TryAdd(new BareHash(ulong.MaxValue - 1), out long first));
        Assert.False(slots.TryAdd(new BareHash(ulong.MaxValue - 1), out long again));

        Assert.Equal((4L, 0L, 0L), (last, first, again));
        Assert.Equal(first, slots.Find(ulong.MaxValue - 1));
        Assert.True(slots[slots.Find(ulong.MaxValue - 2)].IsFree);
        Assert.True(slots[slots.FindNext(ulong.MaxValue, last)].IsFree);
    }

    [Fact]
    public void ARestartTakesMemoryOnlyToGrow()
    {
        using var run = Harness.NewRun();
        long before = run.Memory.LiveBytes;
        using var slots = new HashSlots<BareHash>(run.Memory, 0);
        slots.Restart(64);
        slots.Restart(8);

        Assert.Equal(8, slots.Length);
        Assert.Equal(7, slots.Find(ulong.MaxValue));
        Assert.Equal(64 * sizeof(ulong), run.Memory.LiveBytes - before);
    }

    [Fact]
    public void WorkersThatFillAGrowingTableStoreEachHashOnce() => Harness.ForSeeds(12, random =>
    {
        ulong[] pool = [.. Enumerable.Range(0, 3000).Select(_ => ((ulong)random.NextInt64() << 1) | 1)];
        ulong[] hashes = random.GetItems(pool, 20000);
        using var run = Harness.NewRun(random.Pick(1, 2, 16));
        using var table = new GrowingSlots<BareHash>(run.Memory);
        run.Team.For(hashes.Length, 50, (worker, begin, end) =>
        {
            ulong[] batch = hashes[(int)begin..(int)end];
            table.BeginBatch(batch.Length);
            int known = batch.Count(hash => !table.Slots.TryAdd(new BareHash(hash), out _));
            table.EndBatch(known);
        });

        var stored = table.Slots.TakePacked(table.Count).Slice(0, table.Count).ToArray();
        Assert.Equal(hashes.Distinct().Order(), stored.Select(slot => slot.Hash).Order());
    });

    [Fact]
    public void AnIdIndexGivesPlacesInAscendingOrder() => Harness.ForSeeds(12, random =>
    {
        long bound = random.Pick(100, 5000, 1L << 50);
        ulong[] ids = [0, .. Enumerable.Range(0, 2000).Select(_ => (ulong)random.NextInt64(bound))];
        using var run = Harness.NewRun(threads: 2);
        using var parts = run.PerWorker(() => new IdIndex(run.Memory));
        foreach (ulong id in ids)
            parts[random.Next(2)].Add(id);
        using var index = IdIndex.Union(parts, run.Memory);

        ulong[] ascending = [.. ids.Distinct().Order()];
        Assert.Equal(ascending, index.Ids.AsSpan().ToArray());
        Assert.Equal(Enumerable.Range(0, ascending.Length), ascending.Select(id => (int)index.PlaceOf(id)));
        Assert.Equal(Graph.None, index.PlaceOf((ulong)bound));
    });
}
