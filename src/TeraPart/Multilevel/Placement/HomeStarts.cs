using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Pins;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// The ways to start on the coarsest level after a change. Which is best shows only once they are refined.
/// </summary>
/// <param name="solve">Partitions a graph that has no homes.</param>
/// <param name="refine">Refines under the partition's tariff, within the level's bounds.</param>
internal sealed class HomeStarts(
    RunContext run,
    Problem level,
    Func<Problem, NativeArray<uint>> solve,
    Action<Partition, Effort> refine,
    ulong seed)
{
    /// <summary>A fresh partition hardly ever moves less than this share.</summary>
    private const double LeastShareOfFresh = 1 / 3.0;

    /// <summary>A fresh partition hardly ever saves more than this share of the cost of a mended one.</summary>
    private const double MostSavingOfFresh = 0.5;

    /// <summary>Islands are worth trying where the moves make up this share of the cost.</summary>
    private const double DearMoves = 0.1;

    /// <summary>Finer levels gain more where borders were shifted than around islands, by about this factor.</summary>
    private const double HandicapOfIslands = 1.1;

    /// <summary>A start that uses more than this share of the limit leaves the finer levels too little.</summary>
    private const double WellUsed = 0.95;

    /// <summary>Donors meet this share of a crowded region's demand. Its neighbours take the rest.</summary>
    private const double DonorShare = 0.8;

    /// <summary>
    /// Within a limit, moves still count this share of the first price, since finer levels can use them.
    /// </summary>
    private const double WorthOfSavedMoves = 0.3;

    /// <summary>
    /// A higher price may bring a start within the limit, if it moves no more than so many times that.
    /// </summary>
    private const double NearMiss = 1.15;

    /// <summary>
    /// While no start is within the limit, so many more are tried, each with its new blocks elsewhere.
    /// </summary>
    private const int ThriftyStarts = 3;

    private readonly Homes _homes = level.Homes!;
    private Rng _rng = new(seed);
    private Start? _best;
    private bool _isInput;

    public Partition Best(bool isInput, bool isThorough)
    {
        _isInput = isInput;
        var quick = Effort.Of(Preset.Fast);
        var (generous, thrifty) = (quick.Diffusing(isThrifty: false), quick.Diffusing(isThrifty: true));
        var mended = Grown(donors: []);
        bool isOverloaded = mended.Overload() > 0;
        double demand = Donors.Demand(mended, level.Constraints[0]) - mended.Loads.Weights().AsSpan().Count(0);
        var donors = Donors.Choose(run, level, mended, (int)Math.Round(DonorShare * demand));
        if (donors.Count > 0)
            mended.TakeBlocks().Dispose();
        Offer($"with {Words.Count(donors.Count, "donor")}", donors.Count == 0 ? mended : Grown(donors), generous);

        bool isTight = _best!.Moved > WellUsed * _homes.MostMoved;
        bool mayDiffuse = isOverloaded && !LevelShape.Of(level.Graph).IsIrregular(_best.Cut);
        for (int start = 0; start < ThriftyStarts && mayDiffuse && _best!.Excess > 0; start++)
            Offer("that is thrifty", Grown(donors), thrifty);
        if (donors.Count > 0 && ((isThorough && _homes.IsAsked) || _best!.Excess > 0 || AreMovesDear))
            Offer("without donors", Grown(donors: []), thrifty);
        if (MayStartAfresh)
            Offer("afresh", level.Start(run, Afresh(run, level, solve)), generous);

        // The limit that is only the default is no reason for islands.
        if (isOverloaded && _homes.IsAsked && (isTight || AreMovesDear))
            Offer("with islands", Grown(donors: []), quick, handicap: isInput ? 1 : HandicapOfIslands);
        return _best!.Partition;
    }

    private bool AreMovesDear => _homes.Price * (_best!.Moved - _homes.Lost) > DearMoves * _best.Cost;

    private bool MayStartAfresh
    {
        get
        {
            double leastMoved = LeastShareOfFresh * _homes.TotalSize;
            bool mayPay = _homes.Price * (leastMoved - _best!.Moved) < MostSavingOfFresh * _best.Cost;
            return mayPay && !(_homes.MostMoved < leastMoved);
        }
    }

    /// <summary>A partition that owes nothing to the homes, with the numbers that move least.</summary>
    public static NativeArray<uint> Afresh(RunContext run, Problem problem, Func<Problem, NativeArray<uint>> solve)
    {
        var homes = problem.Homes!;
        var blocks = solve(problem with { Homes = null });
        if (problem.Pins == null)
            BlockNames.Match(run, problem, blocks, homes.Blocks, vertex => homes.Stakes[vertex]);
        return blocks;
    }

    private void Offer(string name, Partition partition, Effort effort, double handicap = 1)
    {
        Carver.FillEmptyBlocks(run, partition, level.Constraints[0], _rng.Next());
        long Moved() => _homes.MovedIn(run, level.Ranks, partition.Blocks);
        void Steer(Effort first) => new Steering(run, _homes).Refine(
            level, partition, _isInput, isRepriced => refine(partition, isRepriced ? Effort.Repricing : first));

        // A start that has nothing to mend must not spend more than the limit on its cut alone.
        if (partition.Overload() == 0 && Moved() <= _homes.MostMoved)
            Steer(effort);
        else
            refine(partition, effort);
        long moved = Moved();
        if (moved > _homes.MostMoved && moved < NearMiss * _homes.MostMoved && _best is not { Excess: 0 })
        {
            Steer(Effort.Repricing);
            moved = Moved();
        }
        var cuts = LevelCuts.Measure(run, level, partition.Blocks);
        long excess = Math.Max(0, moved - _homes.MostMoved ?? 0);
        var start = new Start(partition, cuts.Cut, handicap * cuts.Cost, moved, excess);
        run.LogStep(() => $"a start {name} costs {cuts.Cost}, and moves {moved}");

        bool isBest = _best == null || ScoreOf(start).CompareTo(ScoreOf(_best)) < 0;
        (isBest ? _best : start)?.Partition.TakeBlocks().Dispose();
        _best = isBest ? start : _best;
    }

    /// <summary>Finer levels mend an overload of less than a tenth of a block.</summary>
    private (double Overload, long Excess, double Cost) ScoreOf(Start start) => (
        Math.Floor(10.0 * start.Partition.Loads.Overload() / Math.Max(1, level.Constraints[0].LargestLimit)),
        start.Excess,
        start.Cost + Math.Max(_homes.Price, WorthOfSavedMoves * _homes.FirstPrice) * start.Moved);

    /// <summary>
    /// The blocks grow from their homes into the vertices that have none, and into those of the donors.
    /// </summary>
    private Partition Grown(List<uint> donors)
    {
        HashSet<uint> isDonor = [.. donors];
        var blocks = run.CopyOf(_homes.Blocks);
        run.Team.ForEach(donors.Count > 0 ? blocks.Length : 0, vertex =>
        {
            if (isDonor.Contains(blocks[vertex]))
                blocks[vertex] = Graph.None;
        });
        if (run.Team.Count(blocks, Graph.None) > 0)
        {
            using var pins = run.CopyOf(blocks);
            var rooted = level with { Pins = pins, Homes = null, Layout = null };
            PinGrower.Grow(run, rooted, blocks, solve, _rng.Next(), closesGaps: donors.Count > 0);
        }
        return level.Start(run, blocks);
    }

    /// <param name="Excess">What it moves beyond the limit.</param>
    private sealed record Start(Partition Partition, long Cut, double Cost, long Moved, long Excess);
}
