using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Tests.Collections;

public class SortAndHeapTests
{
    [Fact]
    public void TheCountingSortEqualsAStableSort() => Harness.ForSeeds(30, random =>
    {
        int keyCount = random.Pick(1, 7, 300);
        int[] keys = [.. Enumerable.Range(0, random.Pick(0, 1, 900, 40_000)).Select(_ => random.Next(keyCount))];
        using var run = Harness.NewRun(random.Pick(1, 16));
        var items = new Indices(keys, new int[keys.Length]);
        var ends = run.Memory.Allocate<uint>(keyCount);
        if (random.Next(2) == 0)
            CountingSort.Sort(items, keys.Length, ends.All);
        else
            CountingSort.Sort(run.Team, run.Memory, items, keys.Length, ends.All);
        Assert.Equal(Enumerable.Range(0, keys.Length).OrderBy(index => keys[index]), items.Sorted);
        Assert.Equal(Enumerable.Range(0, keyCount).Select(key => keys.Count(each => each <= key)), ends.ToInts());
    });

    [Fact]
    public void TheKeyBoardFindsTheLargestKeyOfAStretch() => Harness.ForSeeds(30, random =>
    {
        using var memory = new MemoryLedger();
        int groupSize = KeyBoard.GroupSizeFor(random.Pick(20, 200, 5000));
        int stretch = groupSize * random.Next(1, 6);
        var board = new KeyBoard(new ScratchStack(memory, 1 << 20), 2 * stretch, groupSize);
        board.Clear();
        int[] keys = [.. Enumerable.Repeat(KeyBoard.Empty, 2 * stretch)];
        for (int step = 0; step < 400; step++)
        {
            int slot = random.Next(keys.Length);
            keys[slot] = random.Pick(KeyBoard.Empty, random.Next(-50, 50));
            board.Set(slot, keys[slot]);
            int first = stretch * random.Next(2);
            int largest = keys.Skip(first).Take(stretch).Max();
            Assert.Equal(largest, board.Largest(first, stretch));
            Assert.Equal(Array.IndexOf(keys, largest, first), board.SlotOf(largest, first));
        }
    });

    [Fact]
    public void TheHeapGivesItemsByTheirLastKeys() => Harness.ForSeeds(30, random =>
    {
        using var memory = new MemoryLedger();
        var positions = memory.Allocate<int>(100).All;
        positions.Span.Fill(MaxHeap.Absent);
        var heap = new MaxHeap(memory.Allocate<MaxHeap.Entry>(100).All, positions);
        var keys = new Dictionary<int, long>();
        for (int step = 0; step < 300; step++)
        {
            int item = random.Next(100);
            keys[item] = random.NextInt64(long.MinValue, long.MaxValue);
            heap.Set(item, keys[item]);
        }
        int[] popped = [.. keys.Select(_ => heap.Pop())];
        Assert.Equal(keys.Keys.OrderByDescending(item => keys[item]), popped);
    });

    [Fact]
    public void ASearchFindsTheFirstOfEqualValues() => Harness.ForSeeds(50, random =>
    {
        int[] values = [.. Enumerable.Range(0, random.Next(30)).Select(_ => random.Next(8)).Order()];
        int bound = random.Next(9);
        int below = values.Count(value => value < bound);
        Assert.Equal(below, Ascending.CountBelow<int>(values, bound));
        Assert.Equal(below, Ascending.FirstIndex(values.Length, index => values[index] >= bound));
    });

    private readonly record struct Indices(int[] Keys, int[] Sorted) : IKeyedItems
    {
        public long KeyOf(long index) => Keys[index];

        public void Place(long index, long position) => Sorted[position] = (int)index;
    }
}
