using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Moves;

/// <summary>
/// A refiner's way to change a partition. It turns wishes into moves in the run's <see cref="MoveOrder"/>, keeps the
/// block loads and the other ranks in step, and knows the true cost: the cut, or what a tariff makes of it.
/// <para>
/// Neighbours that move at the same time misjudge their gains. So a gain that a refiner claims only steers it, and the
/// cost is counted from the edges before any partition is kept.
/// </para>
/// </summary>
internal sealed class Mover : IExchange, IDisposable
{
    private readonly NarrowLabels _narrow;
    private Checkpoint? _best;
    private long _firstCut;

    /// <summary>
    /// For assertions. A cost that starts from the boundary may lack some edges, but its changes do not.
    /// </summary>
    private long? _uncounted;

    public Mover(RunContext run, Partition partition)
    {
        (Run, Partition) = (run, partition);
        Order = MoveOrder.For(run, partition.Graph, IsAlone ? null : this);
        _narrow = new NarrowLabels(run.Team, run.Memory, partition.Blocks);
        Raters = partition.NewRaters(run, _narrow);
        Registrar = new BlockRegistrar(run, partition, Raters);
    }

    public RunContext Run { get; }

    public Partition Partition { get; }

    public MoveOrder Order { get; }

    public BlockRegistrar Registrar { get; }

    public PerWorker<Rater> Raters { get; }

    /// <summary>The true cost at the last count, less the gains that were claimed since.</summary>
    public long Cost { get; private set; }

    /// <summary>Under a tariff it is not tracked, and stays what it was at the start.</summary>
    public long Cut => Partition.Tariff == null ? Cost : _firstCut;

    /// <summary>The true cost of the best partition so far.</summary>
    public long BestCost => Best.Cost;

    public Violation BestViolation => Best.Violation;

    int IExchange.Batches => Ranks.Batches;

    private Ranks Ranks => Partition.Ranks;

    private bool IsAlone => Ranks.Count == 1;

    private Checkpoint Best => _best ?? throw new InvalidOperationException("the cut is not tracked");

    /// <summary>
    /// Makes the boundary due, and takes the partition as the best so far. A finer level inherits the cut of the
    /// coarser one, which spares a look at its interior.
    /// </summary>
    public void TrackCut(long? inheritedCut = null)
    {
        var sweep = Over(inheritedCut == null ? Attention.Interior : Attention.Boundary);
        var (graph, blocks) = (Partition.Graph, Partition.Blocks);
        using var batches = Run.PerWorker(() => new ArcBatch(graph, Run.Memory));
        long Survey(int worker, Span<uint> vertices) =>
            PartitionQuality.CutAt(batches[worker], graph, blocks, Buffer<uint>.Over(vertices), Partition.Attention);
        long surveyed = Ranks.Sum(sweep.Scan(Survey)) / 2;
        _firstCut = surveyed;
        Cost = Partition.Tariff?.CostOf(Run, Partition, Attention.Boundary, surveyed) ?? inheritedCut ?? surveyed;
        _best = new Checkpoint(Run, Partition, Cost);
        AssertBooksAreTrue();
    }

    /// <summary>For a level whose label lookups miss the cache. It has an effect only where it is affordable.</summary>
    public void PreferNarrowLabels()
    {
        bool isTight = Run.Budget.IsTightFor(Partition.Graph.VertexCount, 0);
        if (Partition.BlockCount <= NarrowLabels.MostLabels && !isTight)
            _narrow.Enable();
    }

    /// <summary>For a level where a round wakes nearly every vertex, so that waking them all is cheaper.</summary>
    public void PreferWakingAll() => Registrar.WakesNeighbors = !Order.AllowsRaces;

    public Sweep Over(Attention least) => new(Run, Partition, least);

    /// <summary>Gives each vertex that is marked at least so a turn. Returns the claimed gain.</summary>
    /// <param name="prices">If given, what a vertex must gain for each unit of weight to enter a full block.</param>
    public long GrantWishes(IWisher wisher, Attention least, ulong seed, float[]? prices = null)
    {
        Registrar.Prices = prices;
        WithRaters(() => Order.Run(Over(least), seed, wisher, Registrar));
        if (!Registrar.WakesNeighbors)
            Partition.WakeAll(Run.Team);
        return Claim(Registrar.TakeGain());
    }

    /// <summary>For work that changes blocks only through the <see cref="Raters"/>, which makes them faster.</summary>
    public void WithRaters(Action work) => _narrow.During(work);

    /// <summary>Books what a refiner's own moves have gained on this rank. Returns the gain of all ranks.</summary>
    public long Claim(long gain)
    {
        long total = Total(gain);
        Cost -= total;
        return total;
    }

    /// <summary>Runs a balancer, which returns its gain, as often as it takes to use the room of all ranks.</summary>
    public void Balance(Func<long> drain) => Cost -= Ranks.Balance(Partition, drain);

    /// <summary>The sum over all ranks.</summary>
    public long Total(long part) => Ranks.Sum(part);

    /// <summary>This rank's part of a figure for the whole graph.</summary>
    public long OwnShare(long whole) => whole / Ranks.Count;

    public void Exchange()
    {
        Ranks.Settle(Partition);
        _narrow.CatchUp();
    }

    /// <summary>Counts the true cost, and saves the partition unless the best so far is better.</summary>
    public bool SaveIfBetter()
    {
        Cost = CountCost();
        AssertBooksAreTrue();
        return Best.SaveIfBetter(Cost);
    }

    /// <summary>The same, but it then returns to the best.</summary>
    public void KeepBetter()
    {
        Cost = Best.KeepBetter(CountCost());
        AssertBooksAreTrue();
    }

    private long CountCost()
    {
        long growth = 0;
        Ranks.ShareBlocks(Partition);
        WithRaters(() => growth = Best.CostGrowth(Raters));
        return BestCost + growth;
    }

    [Conditional("DEBUG")]
    private void AssertBooksAreTrue()
    {
        long cost = Partition.Cost(Run);
        _uncounted ??= Partition.Tariff == null ? 0 : cost - Cost;
        Debug.Assert(Cost + _uncounted == cost, "the tracked cost is the true one");
        Debug.Assert(Partition.HasTrueLoads(), "the block loads equal a recount");
        Debug.Assert(Partition.KeepsPins(), "pinned vertices stay put");
    }

    public void Dispose()
    {
        _best?.Dispose();
        Registrar.Dispose();
        Raters.Dispose();
        _narrow.Dispose();
        Order.Dispose();
    }
}
