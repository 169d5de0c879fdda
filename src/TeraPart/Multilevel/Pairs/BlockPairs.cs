using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Pairs;

/// <summary>Two adjacent blocks, and where the vertices along their cut are listed.</summary>
internal readonly record struct BlockPair(uint First, uint Second, long Start, int Count);

/// <summary>The adjacent pairs of blocks, in waves in which no block has more than a few.</summary>
internal sealed class BlockPairs : IDisposable
{
    /// <summary>A vertex is listed only for the blocks that it is most tied to.</summary>
    private const int PairsPerVertex = 3;

    /// <summary>One for each bit of a block's mask. A block's pairs beyond so many matter too little.</summary>
    private const int MostTurns = 128;

    /// <summary>With fewer blocks than this, each takes part in several pairs of a wave.</summary>
    private const int FewBlocks = 256;

    /// <summary>For each block, its later neighbours, each above a vertex of their cut.</summary>
    private readonly NativeArray<ulong> _entries;

    /// <summary>Leaves out a pair unless one of its blocks <paramref name="isDue"/>.</summary>
    public BlockPairs(RunContext run, Partition partition, PerWorker<Rater> raters, bool[] isDue)
    {
        using var found = run.PerWorker(() => new NativeList<Finding>(run.Memory));
        new Sweep(run, partition, Attention.Boundary).Scan(ListAll);

        Buffer<Finding>[] lists = [.. found.Created.Select(list => list.All)];
        long count = lists.Sum(list => list.Length);
        using var ends = run.Memory.Allocate<long>(partition.BlockCount);
        _entries = run.Memory.Allocate<ulong>(count);
        CountingSort.Sort(new FindingsByBlock(lists, _entries.All), count, ends.All);

        var pairs = new List<BlockPair>[partition.BlockCount];
        run.Team.For(pairs.Length, 1, (_, block, _) =>
        {
            long begin = block == 0 ? 0 : ends[block - 1];
            pairs[block] = PairsOf((uint)block, begin, ends[block]);
        });
        var longestFirst = pairs.SelectMany(some => some).OrderByDescending(pair => pair.Count);
        Waves = Schedule(longestFirst, partition.BlockCount);

        long ListAll(int worker, Span<uint> vertices)
        {
            foreach (uint vertex in vertices)
                List(raters[worker], vertex, partition.Blocks[vertex], isDue, found[worker]);
            return 0;
        }
    }

    /// <summary>The longest cuts come first.</summary>
    public List<List<BlockPair>> Waves { get; }

    public uint VertexOf(BlockPair pair, int index) => (uint)_entries[pair.Start + index];

    public void Rearrange(BlockPair pair, Buffer<uint> vertices)
    {
        for (int index = 0; index < pair.Count; index++)
            _entries[pair.Start + index] = Entry(pair.Second, vertices[index]);
    }

    private static ulong Entry(uint laterBlock, uint vertex) => (ulong)laterBlock << 32 | vertex;

    private uint LaterBlockAt(long position) => (uint)(_entries[position] >> 32);

    private static void List(Rater rater, uint vertex, uint own, bool[] isDue, NativeList<Finding> found)
    {
        rater.Rate(vertex);
        var tie = new Tie(long.MaxValue, 0);
        for (int listed = 0; listed < PairsPerVertex; listed++)
        {
            tie = StrongestBelow(tie, rater.Map, own);
            if (tie.Rating == 0)
                return;
            if (isDue[own] || isDue[tie.Block])
                found.Add(new Finding(Math.Min(own, tie.Block), Entry(Math.Max(own, tie.Block), vertex)));
        }
    }

    /// <summary>Its rating is 0 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Tie StrongestBelow(Tie bound, RatingMap map, uint own)
    {
        var strongest = new Tie(0, 0);
        for (int position = 0; position < map.Count; position++)
        {
            var tie = new Tie(map.RatingAt(position), map.LabelAt(position));
            if (tie.Block != own && bound.Beats(tie) && tie.Beats(strongest))
                strongest = tie;
        }
        return strongest;
    }

    private List<BlockPair> PairsOf(uint block, long begin, long end)
    {
        _entries.Slice(begin, end - begin).Sort();
        var pairs = new List<BlockPair>();
        long next = begin;
        while (next < end)
        {
            long start = next;
            uint neighbor = LaterBlockAt(start);
            while (next < end && LaterBlockAt(next) == neighbor)
                next++;
            pairs.Add(new BlockPair(block, neighbor, start, (int)(next - start)));
        }
        return pairs;
    }

    /// <summary>Each pair takes the first turn at which both of its blocks are free. Some turns make a wave.</summary>
    private static List<List<BlockPair>> Schedule(IEnumerable<BlockPair> pairs, int blockCount)
    {
        int turnsPerWave = Math.Max(1, FewBlocks / blockCount);
        var waves = new List<List<BlockPair>>();
        var busy = new UInt128[blockCount];
        foreach (var pair in pairs)
        {
            var bothFree = ~(busy[pair.First] | busy[pair.Second]);
            int turn = (int)UInt128.TrailingZeroCount(bothFree);
            if (turn == MostTurns)
                continue;
            busy[pair.First] |= UInt128.One << turn;
            busy[pair.Second] |= UInt128.One << turn;
            int wave = turn / turnsPerWave;
            if (wave == waves.Count)
                waves.Add([]);
            waves[wave].Add(pair);
        }
        return waves;
    }

    public void Dispose() => _entries.Dispose();

    /// <summary>The weight of a vertex's edges into a block.</summary>
    private readonly record struct Tie(long Rating, uint Block)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Beats(Tie other) => Rating != other.Rating ? Rating > other.Rating : Block > other.Block;
    }

    /// <summary>An entry, and the earlier block of its pair.</summary>
    private readonly record struct Finding(uint Block, ulong Entry);

    /// <summary>The workers' lists as one sequence, without a copy. It is quick for indices that ascend.</summary>
    private struct FindingsByBlock(Buffer<Finding>[] lists, Buffer<ulong> sorted) : IKeyedItems
    {
        /// <summary>The list that held the last index, and the index of its first finding.</summary>
        private Buffer<Finding> _list;
        private long _start;

        public long KeyOf(long index) => At(index).Block;

        public void Place(long index, long position) => sorted[position] = At(index).Entry;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private Finding At(long index)
        {
            if ((ulong)(index - _start) >= (ulong)_list.Length)
                Seek(index);
            return _list[index - _start];
        }

        private void Seek(long index)
        {
            _start = 0;
            foreach (var list in lists)
            {
                _list = list;
                if (index < _start + list.Length)
                    return;
                _start += list.Length;
            }
        }
    }
}
