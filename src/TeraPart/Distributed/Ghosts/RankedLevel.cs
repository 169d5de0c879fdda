using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// The other ranks, for the refiners of one distributed level. A rank's loads count only its own vertices, and its
/// limits are those weights plus its share of each block's room. Its floors follow from the surplus likewise.
/// </summary>
internal sealed class RankedLevel(RunContext run, DistributedGraph graph)
    : Ranks(graph.Local), ISpreadGraph, IDisposable
{
    /// <summary>After so many rounds in vain, the ranks take turns to have all the room.</summary>
    private const int RoundsByDemand = 4;
    private const int MostTurns = 16;

    /// <summary>A sweep gets a batch more for each eighth of the vertices that are ghosts elsewhere.</summary>
    private const int BatchesPerGhostShare = 8, MostBatches = 4;

    private NativeArray<uint>? _lastSent;
    private NativeArray<uint>? _sentFrom;
    private GhostNeighbors? _neighbors;
    private double? _shareToGhosts;
    private ulong _seamRounds;

    /// <summary>The true ones, by constraint and block.</summary>
    private Bounds[][] _bounds = [];

    public DistributedGraph Graph => graph;

    public bool IsRegrouped { get; init; }

    public override bool AreSpread => true;

    public override int Count => graph.Ranks.Size;

    public override int Rank => graph.Ranks.Rank;

    /// <summary>More of them where more neighbours would move unseen.</summary>
    public override int Batches { get; } = BatchesFor(graph);

    public override GraphTotals Totals => graph.Totals;

    public override long VertexCount => graph.Owners.VertexCount;

    public override (long Before, uint Count) Own => ((long)(graph.Owners.First - graph.Owners.Origin), graph.OwnCount);

    public Hierarchy NewHierarchy(Problem input) => new RankedHierarchy(run, input);

    public NativeArray<uint>? SolveElsewhere(Problem input, NativeArray<uint>? start, Solver solve)
    {
        // With the weights of the problem, which may have added the degrees.
        var weighed = graph.Viewing(input.Graph);
        if (Copies.SuitInput(run, LevelShape.Of(this)))
        {
            var blocks = Copies.Solve(run, weighed, input, start, solve);
            ToGhosts(blocks);
            return blocks;
        }
        using var regrouping = IsRegrouped ? null : Regrouping.Try(run, weighed);
        return regrouping?.Solve(input, start, solve);
    }

    public override double ShareToGhosts() => _shareToGhosts ??= graph.ShareToGhosts(run);

    public override ulong OwnSeed(ulong seed) => Rng.Hash(seed, (ulong)Rank);

    public override void Sum(Span<long> values) => graph.Ranks.Reduce(values, Reduction.Sum);

    public override long Max(long value) => graph.Ranks.Reduce(value, Reduction.Max);

    public override void ToGhosts<T>(Func<uint, T> valueOf, Action<uint, T> receive) =>
        graph.ToGhosts(valueOf, receive);

    public override ulong IdOf(uint vertex) => graph.GlobalOf(vertex);

    public override void Route<T>(NativeList<T> items, Func<T, int> rankOf)
    {
        using var mailbox = new Mailbox<T>(run, graph.Ranks);
        run.Team.For(items.Count, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            foreach (var item in items.All.Slice(begin, end - begin))
                mailbox.Add(worker, rankOf(item), item);
        });
        using var arrived = mailbox.Deliver().Items;
        arrived.All.CopyTo(items.Resize(arrived.Length));
    }

    public override void SetBounds(Partition partition, Bounds[][] bounds)
    {
        _bounds = bounds;
        Settle(partition);
    }

    public override long TrueLimit(Partition partition, uint block) => _bounds[0][block].Limit;

    public override void ShareBlocks(Partition partition)
    {
        if (_sentFrom != partition.Blocks)
        {
            if (_lastSent == null)
                _neighbors = GhostNeighbors.TryList(run, graph);
            _lastSent ??= run.Memory.Allocate<uint>(graph.Channel.OfferedCount);

            // No vertex has this block, so everything is sent the first time.
            run.Team.Fill(_lastSent, Graphs.Graph.None - 1);
            _sentFrom = partition.Blocks;
        }
        graph.Channel.FetchChanges(partition, _lastSent!, graph.OwnCount, _neighbors);
    }

    public override void Settle(Partition partition)
    {
        ShareBlocks(partition);
        DealRoom(partition, demand: null);
    }

    /// <summary>Room goes to the ranks that hold a block, then to those that need it, then to one at a time.</summary>
    public override long Balance(Partition partition, Func<long> drain)
    {
        Settle(partition);
        int patience = RoundsByDemand + Count;
        double overload = partition.Overload();
        long gain = 0;
        int inVain = 0;
        for (int round = 0; overload > 0 && inVain < patience && round < MostTurns * patience; round++)
        {
            if (inVain >= RoundsByDemand)
                DealRoom(partition, demand: inVain - RoundsByDemand == Rank ? 1 : 0, takesTurns: true);
            else if (round > 0)
                DealRoom(partition, OwnOverload(partition));
            gain += drain();
            Settle(partition);
            double left = partition.Overload();
            inVain = left < overload ? 0 : inVain + 1;
            overload = left;
        }
        return Sum(gain);
    }

    /// <summary>One rank at a time gets all the room and surplus, since it may hold none of a starved block.</summary>
    public override void Feed(Partition partition, Action feed)
    {
        const int TurnsPerRank = 3;
        for (int turn = 0; turn < TurnsPerRank * Count && partition.Deficit() > 0; turn++)
        {
            bool hasTurn = turn % Count == Rank;
            DealRoom(partition, demand: hasTurn ? 1 : 0, takesTurns: true);
            if (hasTurn)
                feed();
            Settle(partition);
        }
    }

    public override long RefineSeams(Partition partition, long cut, int hops, SeamRefiner refine)
    {
        if (Count == 1)
            return 0;
        long gain = Seams.Refine(run, graph, partition, cut, hops, seed: _seamRounds++, refine);
        Settle(partition);
        return gain;
    }

    private static int BatchesFor(DistributedGraph graph)
    {
        long ghosts = graph.Ranks.Reduce(graph.Channel.OfferedCount, Reduction.Sum);
        return (int)Math.Min(1 + BatchesPerGhostShare * ghosts / Math.Max(1, graph.Owners.VertexCount), MostBatches);
    }

    /// <summary>Each weight counts at most 32 bits, so that the sum over the ranks cannot overflow.</summary>
    private static long OwnOverload(Partition partition) => Enumerable.Range(0, partition.ConstraintCount)
        .Sum(constraint => Math.Min(partition.LoadsOf(constraint).Overload(), uint.MaxValue));

    /// <summary>By each rank's weight in the block, or else by its <paramref name="demand"/>.</summary>
    private void DealRoom(Partition partition, long? demand, bool takesTurns = false)
    {
        int demandIndex = partition.BlockCount;
        for (int constraint = 0; constraint < partition.ConstraintCount; constraint++)
        {
            var loads = partition.LoadsOf(constraint);
            long[] own = [.. loads.Weights(), demand ?? 0];
            long[] all = [.. own];
            long[] upTo = [.. own];
            graph.Ranks.Reduce(all, Reduction.Sum);
            graph.Ranks.Scan(upTo);

            // What an empty block has or lacks goes to all alike.
            long PartOf(long amount, long basis) => all[basis] > 0
                ? ShareOf(amount, own[basis], upTo[basis], all[basis])
                : ShareOf(amount, 1, Rank + 1, Count);

            for (uint block = 0; block < loads.Count; block++)
            {
                var (floor, limit) = _bounds[constraint][block];
                long room = limit - all[block];
                bool goesByDemand = takesTurns || (demand != null && room > 0);
                long basis = goesByDemand ? demandIndex : block;
                long ownLimit = own[block] + PartOf(room, basis);
                long ownFloor = own[block] - PartOf(all[block] - floor, takesTurns ? demandIndex : block);
                loads.SetBounds(block, new Bounds(Math.Max(0, ownFloor), Math.Max(0, ownLimit)));
            }
        }
    }

    /// <summary>Shares are cut from running sums, so that they add up exactly.</summary>
    public static long ShareOf(Int128 room, long part, long upTo, long whole) =>
        (long)(room * upTo / whole - room * (upTo - part) / whole);

    public void Dispose()
    {
        _lastSent?.Dispose();
        _neighbors?.Dispose();
    }
}
