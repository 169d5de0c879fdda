using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// Refines the boundary where it runs along the seams between ranks, as it does wherever a program has dealt its graph
/// by blocks. Neither rank alone can move such a boundary, so each stretch of the <see cref="SeamBand"/> is lent to its
/// host, which refines it as a graph of its own.
/// </summary>
internal sealed class Seams : IDisposable
{
    /// <summary>
    /// Lending costs several times what a patch does, and pays where the seams hold so much of the cut.
    /// </summary>
    private const double MuchOfTheCut = 0.1;

    private readonly RunContext _run;
    private readonly DistributedGraph _graph;
    private readonly Partition _partition;
    private readonly SeamBand _band;

    /// <summary>The band's own vertices by host, and for each the id that it has there.</summary>
    private readonly NativeArray<uint> _lent;
    private readonly NativeArray<ulong> _guestIds;

    /// <summary>For each vertex and ghost of the band, its number on its host.</summary>
    private readonly NativeArray<uint> _numbers;
    private readonly Distribution _guests;

    private Seams(RunContext run, DistributedGraph graph, Partition partition, SeamBand band)
    {
        (_run, _graph, _partition, _band) = (run, graph, partition, band);
        var ranks = graph.Ranks;
        using var hosts = new Selection(run, band.Vertices).Carry(band.Hosts);
        using var order = new BlockOrder(run, hosts, ranks.Size);
        _lent = run.NewShared<uint>(hosts.Length);
        run.Team.ForEach(_lent.Length, place => _lent[place] = band.Vertices[order.Vertices[place]]);

        long[] sizes = [.. Enumerable.Range(0, ranks.Size).Select(host => (long)order.SizeOf(host))];
        long[] upToHere = [.. sizes];
        ranks.Scan(upToHere);
        ranks.Reduce(sizes, Reduction.Sum);
        _guests = new Distribution(run, ranks, sizes[ranks.Rank]);
        _numbers = run.Memory.Allocate<uint>(graph.Local.VertexCount);
        _guestIds = run.NewShared<ulong>(_lent.Length);
        run.Team.ForEach(_lent.Length, place =>
        {
            int host = (int)band.Hosts[_lent[place]];
            uint number = _numbers[_lent[place]] = (uint)(upToHere[host] - order.StartOf(host + 1) + place);
            _guestIds[place] = _guests.StartOf(host) + number;
        });
        graph.ToGhosts(vertex => _numbers[vertex], (ghost, number) => _numbers[ghost] = number);
    }

    /// <summary>Returns this rank's gain. The ghosts have their blocks before, and not after.</summary>
    public static long Refine(
        RunContext run, DistributedGraph graph, Partition partition, long cut, int hops, ulong seed, SeamRefiner refine)
    {
        if (SeamBand.CutOnSeams(run, graph, partition) < MuchOfTheCut * cut)
            return 0;
        using var band = new SeamBand(run, graph, partition, hops, seed);
        using var seams = new Seams(run, graph, partition, band);
        return seams._guests.VertexCount == 0 ? 0 : seams.Lend(refine);
    }

    private long Lend(SeamRefiner refine)
    {
        (int, uint, uint) AddressOf(uint vertex) => ((int)_band.Hosts[vertex], _numbers[vertex], _band.Hosts[vertex]);
        var shipment = new Shipment(_run, _graph, _guests.OwnCount, AddressOf) { Vertices = _lent.All };
        using var guests = shipment.Send();
        using var blocks = shipment.Carry(_partition.Blocks);
        using var pins = shipment.Carry(PinOf);
        using var homes = _partition.Tariff?.Homes?.CarriedBy(shipment);
        var borrowed = new Partition(_run, guests, blocks, _partition.BlockCount, pins)
        {
            Tariff = _partition.Tariff?.With(homes),
        };
        borrowed.Recount(_run);
        borrowed.WakeAll(_run.Team);
        ShareRoom(borrowed.Loads);

        long gain = guests.VertexCount == 0 ? 0 : refine(borrowed);
        _partition.Tariff?.Purse = borrowed.Tariff!.Purse;
        borrowed.TakeBlocks();
        TakeBack(blocks);
        return gain;
    }

    /// <summary>A vertex whose host lacks some of its neighbours stays where it is.</summary>
    private uint PinOf(int worker, uint vertex) =>
        _band.IsInner(worker, vertex) && !_partition.IsPinned(vertex) ? Graph.None : _partition.Blocks[vertex];

    /// <summary>What all ranks may add to a block or take from it goes to the hosts, by their weight in it.</summary>
    private void ShareRoom(BlockLoads borrowed)
    {
        var (loads, ranks) = (_partition.Loads, _graph.Ranks);
        long[] own = borrowed.Weights(), upToHere = [.. own];
        long[] sums = [.. own, .. loads.Blocks.Select(loads.Room), .. loads.Blocks.Select(loads.Surplus)];
        ranks.Scan(upToHere);
        ranks.Reduce(sums, Reduction.Sum);
        for (int block = 0, k = loads.Count; block < k; block++)
        {
            long PartOf(long amount) =>
                RankedLevel.ShareOf(Math.Max(0, amount), own[block], upToHere[block], Math.Max(1, sums[block]));
            long floor = Math.Max(0, own[block] - PartOf(sums[2 * k + block]));
            borrowed.SetBounds((uint)block, new Bounds(floor, own[block] + PartOf(sums[k + block])));
        }
    }

    private void TakeBack(NativeArray<uint> guestBlocks)
    {
        using var channel = new GhostChannel(_run, _graph.Ranks, _guests, _guestIds.All);
        using var blocks = _run.NewShared<uint>(_lent.Length);
        channel.Fetch(guest => guestBlocks[guest], (place, block) => blocks[place] = block);
        using var readers = _run.PerWorker(() => new NeighborReader(_graph.Local, _run.Memory));
        _run.Team.For(_lent.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            for (long place = begin; place < end; place++)
            {
                if (blocks[place] == _partition.Blocks[_lent[place]])
                    continue;
                _partition.Move(_lent[place], blocks[place]);
                _partition.WakeAround(readers[worker], _lent[place]);
            }
        });
    }

    public void Dispose()
    {
        _lent.Dispose();
        _guestIds.Dispose();
        _numbers.Dispose();
    }
}
