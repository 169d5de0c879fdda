using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Pairs;

/// <summary>Two adjacent blocks, and where the vertices along their cut are listed.</summary>
internal readonly record struct BlockPair(uint First, uint Second, long Start, int Count);

/// <summary>The adjacent pairs of blocks, in waves of pairs that share no block and so can be refined side by side.</summary>
internal sealed unsafe class BlockPairs : IDisposable
{
    /// <summary>A vertex is listed only for the blocks that it is most tied to.</summary>
    private const int PairsPerVertex = 3;

    /// <summary>For each block, its later neighbours, each above a vertex of their cut.</summary>
    private readonly NativeArray<ulong> _entries;

    /// <summary>Leaves out a pair unless one of its blocks <paramref name="isDue"/>.</summary>
    public BlockPairs(RunContext run, Partition partition, PerWorker<Rater> raters, bool[] isDue)
    {
        using var found = run.PerWorker(() => new NativeList<(uint Block, ulong Entry)>(run.Memory));
        Sweep.Over(run, partition.Graph, partition.Attention, Attention.Boundary, 0, (int worker, Span<uint> vertices, ref Rng _) =>
        {
            foreach (uint vertex in vertices)
                List(raters[worker], vertex, partition.Blocks[vertex], isDue, found[worker]);
            return 0;
        });

        var ends = new long[partition.BlockCount + 1];
        foreach (var list in found.Created)
        {
            foreach (var (block, _) in list.AsSpan())
                ends[block + 1]++;
        }
        for (int block = 0; block < partition.BlockCount; block++)
            ends[block + 1] += ends[block];
        _entries = run.Memory.Allocate<ulong>(ends[^1]);
        foreach (var list in found.Created)
        {
            foreach (var (block, entry) in list.AsSpan())
                _entries[ends[block]++] = entry;
        }
        var pairs = new List<BlockPair>[partition.BlockCount];
        run.Team.For(pairs.Length, 1, (_, block, _) => pairs[block] = PairsOf((uint)block, block == 0 ? 0 : ends[block - 1], ends[block]));
        Waves = Schedule(pairs.SelectMany(some => some).OrderByDescending(pair => pair.Count), pairs.Length);
    }

    /// <summary>The longest cuts come first.</summary>
    public List<List<BlockPair>> Waves { get; }

    public uint VertexOf(BlockPair pair, int index) => (uint)_entries[pair.Start + index];

    private static void List(Rater rater, uint vertex, uint own, bool[] isDue, NativeList<(uint, ulong)> found)
    {
        rater.Rate(vertex);
        var map = rater.Map;
        (long Rating, uint Block) previous = (long.MaxValue, 0);
        for (int listed = 0; listed < PairsPerVertex; listed++)
        {
            (long Rating, uint Block) best = (0, 0);
            for (int position = 0; position < map.Count; position++)
            {
                var tie = (map.RatingAt(position), map.LabelAt(position));
                best = tie.Item2 != own && tie.CompareTo(previous) < 0 && tie.CompareTo(best) > 0 ? tie : best;
            }
            if ((previous = best).Rating == 0)
                return;
            if (isDue[own] || isDue[best.Block])
                found.Add((Math.Min(own, best.Block), (ulong)Math.Max(own, best.Block) << 32 | vertex));
        }
    }

    private List<BlockPair> PairsOf(uint block, long begin, long end)
    {
        _entries.Slice(begin, end - begin).Sort();
        var pairs = new List<BlockPair>();
        for (long start = begin, next = begin; start < end; start = next)
        {
            while (next < end && _entries[next] >> 32 == _entries[start] >> 32)
                next++;
            pairs.Add(new BlockPair(block, (uint)(_entries[start] >> 32), start, (int)(next - start)));
        }
        return pairs;
    }

    /// <summary>Each pair joins the first wave in which both of its blocks are free. Pairs beyond 128 waves matter too little.</summary>
    private static List<List<BlockPair>> Schedule(IEnumerable<BlockPair> pairs, int blockCount)
    {
        var (waves, busy) = (new List<List<BlockPair>>(), new UInt128[blockCount]);
        foreach (var pair in pairs)
        {
            int wave = (int)UInt128.TrailingZeroCount(~(busy[pair.First] | busy[pair.Second]));
            if (wave == 128)
                continue;
            busy[pair.First] |= UInt128.One << wave;
            busy[pair.Second] |= UInt128.One << wave;
            if (wave == waves.Count)
                waves.Add([]);
            waves[wave].Add(pair);
        }
        return waves;
    }

    public void Dispose() => _entries.Dispose();
}
