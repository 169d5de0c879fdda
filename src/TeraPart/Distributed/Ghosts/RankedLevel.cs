using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// The other ranks, for the refiners of one distributed level. A rank's loads count only its own vertices, and its
/// limits are those weights plus its share of each block's room.
/// </summary>
internal sealed class RankedLevel(RunContext run, DistributedGraph graph) : Ranks(graph.Local), IDisposable
{
    private const int RoundsByDemand = 4, MostTurns = 16;

    private NativeArray<uint>? _lastSent;
    private NativeArray<uint>? _sentFrom;

    /// <summary>The true ones, by constraint and block.</summary>
    public long[][] Limits { get; set; } = [];

    public override int Count => graph.Ranks.Size;

    /// <summary>More of them where more neighbours would move unseen.</summary>
    public override int Batches { get; } = (int)Math.Clamp(8 * graph.Ranks.Reduce(graph.Channel.OfferedCount, Reduction.Sum) / Math.Max(1, graph.Owners.VertexCount) + 1, 1, 4);

    public override GraphTotals Totals => graph.Totals;

    public override long VertexCount => graph.Owners.VertexCount;

    public override (long Before, uint Count) Own => ((long)(graph.Owners.First - graph.Owners.Origin), graph.OwnCount);

    public override void Sum(Span<long> values) => graph.Ranks.Reduce(values, Reduction.Sum);

    public override long Max(long value) => graph.Ranks.Reduce(value, Reduction.Max);

    public override void ToGhosts(Func<uint, uint> valueOf, Action<uint, uint> receive) => graph.ToGhosts(valueOf, receive);

    public override long TrueLimit(Partition partition, uint block) => Limits[0][block];

    public override void ShareBlocks(Partition partition)
    {
        if (_sentFrom != partition.Blocks)
        {
            // No vertex has this block, so everything is sent the first time.
            run.Team.Fill(_lastSent ??= run.Memory.Allocate<uint>(graph.Channel.OfferedCount), Graph.None - 1);
            _sentFrom = partition.Blocks;
        }
        graph.Channel.FetchChanges(partition.Blocks, _lastSent!, graph.OwnCount, partition.Attention);
    }

    public override void Settle(Partition partition)
    {
        ShareBlocks(partition);
        DealRoom(partition, demand: null);
    }

    /// <summary>Room goes to the ranks that hold a block, then to those that need it, and at last to one rank at a time.</summary>
    public override long Balance(Partition partition, Func<long> drain)
    {
        Settle(partition);
        long gain = 0;
        double overload = partition.Overload();
        for (int round = 0, inVain = 0; overload > 0 && inVain < RoundsByDemand + Count && round < MostTurns * (RoundsByDemand + Count); round++)
        {
            if (round > 0)
            {
                long own = Enumerable.Range(0, partition.ConstraintCount).Sum(index => Math.Min(partition.LoadsOf(index).Overload(), uint.MaxValue));
                DealRoom(partition, inVain < RoundsByDemand ? own : inVain - RoundsByDemand == graph.Ranks.Rank ? 1 : 0, takesTurns: inVain >= RoundsByDemand);
            }
            gain += drain();
            Settle(partition);
            (inVain, overload) = partition.Overload() is var left && left < overload ? (0, left) : (inVain + 1, left);
        }
        return Sum(gain);
    }

    /// <summary>Shares are cut from running sums, so that they add up exactly.</summary>
    private void DealRoom(Partition partition, long? demand, bool takesTurns = false)
    {
        int k = partition.BlockCount;
        for (int index = 0; index < partition.ConstraintCount; index++)
        {
            var loads = partition.LoadsOf(index);
            long[] own = [.. Enumerable.Range(0, k).Select(block => loads.Weight((uint)block)), demand ?? 0], all = [.. own], upTo = [.. own];
            graph.Ranks.Reduce(all, Reduction.Sum);
            graph.Ranks.Scan(upTo);
            for (uint block = 0; block < k; block++)
            {
                long room = Limits[index][block] - all[block], basis = takesTurns || (demand != null && room > 0) ? k : block;
                // An empty block's room goes to all alike.
                var (part, sum, whole) = all[basis] > 0 ? (own[basis], upTo[basis], all[basis]) : (1, graph.Ranks.Rank + 1, Count);
                long share = (long)((Int128)room * sum / whole - (Int128)room * (sum - part) / whole);
                loads.SetLimit(block, Math.Max(0, own[block] + share));
            }
        }
    }

    public void Dispose() => _lastSent?.Dispose();
}
