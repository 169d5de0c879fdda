using System.Diagnostics;
using TeraPart.Moves;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Exchanges;

/// <summary>
/// Balances and refines where the blocks are so tight that hardly any single move is allowed. It anneals with bounds
/// that may be broken at a price, so weight can travel through full blocks, and then raises the price until they hold.
/// </summary>
internal sealed class Exchanger : IDisposable
{
    /// <summary>Larger blocks have boundaries long enough for single moves to find a way.</summary>
    private const long MostBlockVertices = 256;

    /// <summary>A block is tight if its slack is less than so many average vertices.</summary>
    private const double TightSlack = 2;

    /// <summary>An overload of this share of a limit is not worth a ruined cut, unless that mends it in full.</summary>
    private const double NearMiss = 0.005;

    /// <summary>The blocks are grouped anew for each round, which costs several sweeps.</summary>
    private const int MostRounds = 24, FewestRounds = 2, FewestSweepsPerRound = 10;

    /// <summary>Beyond so many times a quick graph the sweeps get fewer, down to this share of the preset's.</summary>
    private const double LargeGraph = 2, LeastShareOfSweeps = 0.2;

    /// <summary>A tiny graph gains nothing from more sweeps than so many for each vertex, or so many in all.</summary>
    private const double MostSweepsPerVertex = 40, MostSweeps = 20_000;

    /// <summary>Exchanges are the last search of a run, and the one that shapes its blocks.</summary>
    private const double AllowancesPerSearch = 2;

    /// <summary>The most sweeps of a first search, with the least patience.</summary>
    private const double FirstSweeps = 30;

    // Temperatures and prices count in what chance alone would do to the ties of an average vertex.
    private const float StartTemperature = 0.19f, EndTemperature = 0.14f, RepairTemperature = 0.125f;

    /// <summary>A higher least price would keep a stray vertex from ever joining the block around it.</summary>
    private const float LeastPrice = 0.8f, MostPrice = 400, PriceOfWaste = 0.28f;

    /// <summary>
    /// The logarithms of the factors on a price, in a round of one sweep. The fall slows, so ever fewer blocks are out
    /// of bounds at a time.
    /// </summary>
    private const float Rise = 0.085f, StartFall = 0.25f, EndFall = 0.05f;

    /// <summary>The partition, two checkpoints and the groups.</summary>
    private const long BytesPerVertex = 22, BytesPerBlock = 80;

    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly ExchangeRound _round;
    private readonly int _rounds, _sweepsPerRound;
    private readonly float _unit;
    private Rng _rng;

    private Exchanger(RunContext run, Partition partition, double sweeps, bool keepsBlocksConnected, ulong seed)
    {
        (_run, _partition) = (run, partition);
        _round = new ExchangeRound(run, partition, keepsBlocksConnected);
        _rng = new Rng(seed);

        _rounds = (int)Math.Clamp(sweeps / FewestSweepsPerRound, FewestRounds, MostRounds);
        _sweepsPerRound = (int)Math.Ceiling(sweeps / _rounds);
        _unit = (float)Math.Sqrt(partition.Graph.AverageDegree);
    }

    /// <summary>Whether the vertices differ in weight, the blocks are small and tight, and memory allows.</summary>
    public static bool Suits(RunContext run, Problem problem, Effort effort)
    {
        var graph = problem.Graph;
        if (effort.ExchangeSweeps == 0 || graph.ArcCount == 0 || graph.VertexCount > MostBlockVertices * problem.Blocks)
            return false;
        long bytes = BytesPerVertex * graph.VertexCount + BytesPerBlock * problem.Blocks;
        if (problem.IsSpread || run.Budget.AffordableBytes() < bytes)
            return false;
        bool IsTight(Constraint constraint, int index)
        {
            bool isUneven = index > 0 || graph.Totals.HeaviestVertex * (Int128)graph.VertexCount > graph.TotalWeight;
            return isUneven && constraint.LeastSlack < TightSlack * constraint.Total / graph.VertexCount;
        }
        return problem.Constraints.Where(IsTight).Any();
    }

    /// <summary>Whether every block is within its limits, or nearly.</summary>
    public static bool IsNearMiss(Partition partition) => Enumerable.Range(0, partition.ConstraintCount)
        .Select(partition.LoadsOf)
        .All(loads => loads.Blocks.All(block => -loads.Room(block) <= NearMiss * loads.Limit(block)));

    /// <summary>
    /// Never leaves the partition worse. All vertices are due afterwards. A limited patience starts with a short
    /// search, and makes a longer one only while a limit stays broken.
    /// </summary>
    public static void Run(
        RunContext run, Partition partition, Problem problem, Effort effort, bool keepsBlocksConnected, ulong seed)
    {
        var shape = LevelShape.Of(partition.Graph);
        double most = SweepsFor(shape, effort, run.Thresholds) / effort.SharingRuns;
        double SweepsWith(double patience) =>
            Math.Min(most, AllowancesPerSearch * Allowance.For(partition.Graph, patience).Left / shape.SweepCost);

        double firstPatience = Math.Sqrt(problem.Patience);
        double sweeps = Math.Min(SweepsWith(firstPatience), FirstSweeps * firstPatience);
        Search(run, partition, sweeps, keepsBlocksConnected, seed);
        double longer = SweepsWith(problem.Patience * problem.Patience);
        if (longer > sweeps && partition.Overload() > 0)
            Search(run, partition, longer, keepsBlocksConnected, seed + 1);
    }

    private static void Search(
        RunContext run, Partition partition, double sweeps, bool keepsBlocksConnected, ulong seed)
    {
        partition.WakeAll(run.Team);
        using var exchanger = new Exchanger(run, partition, sweeps, keepsBlocksConnected, seed);
        using var before = new Checkpoint(run, partition, exchanger.Cut());
        exchanger.Anneal();
        exchanger.Repair();
        long cut = before.KeepBetter(exchanger.Cut());
        run.LogStep(() => $"cut {cut} after exchanges; overload {partition.Overload()}");
        Debug.Assert(partition.HasTrueLoads() && partition.KeepsPins());
    }

    /// <summary>Cools slowly from that temperature, whatever the room in the blocks. The result may be worse.</summary>
    public static void Reheat(RunContext run, Partition partition, float temperature, double sweeps, ulong seed)
    {
        using var exchanger = new Exchanger(run, partition, sweeps, keepsBlocksConnected: false, seed);
        exchanger.CoolFrom(temperature);
    }

    private static double SweepsFor(LevelShape shape, Effort effort, Thresholds thresholds)
    {
        double timesQuick = shape.SweepCost / thresholds.QuickArcs;
        if (timesQuick > 1)
            return effort.ExchangeSweeps * Math.Clamp(LargeGraph / timesQuick, LeastShareOfSweeps, 1);
        double useful = Math.Min(MostSweepsPerVertex * shape.VertexCount, MostSweeps);
        return Math.Min(effort.ExchangeSweeps / timesQuick, useful);
    }

    private void Anneal()
    {
        for (int round = 0; round < _rounds; round++)
        {
            float progress = round / (_rounds - 1f);
            float temperature = float.Lerp(StartTemperature, EndTemperature, progress);
            float fall = StartFall * MathF.Pow(EndFall / StartFall, progress);
            var climate = new Climate(temperature, LeastPrice, MostPrice, PerSweep(Rise), PerSweep(-fall));
            RunRound(climate with { PriceOfWaste = PriceOfWaste }, endsWhenMet: false);
        }
    }

    private void CoolFrom(float hottest)
    {
        const float Frozen = 0.06f, LeastPriceOfRoom = 0.1f;
        for (int round = 0; round < _rounds; round++)
        {
            float temperature = hottest * MathF.Pow(Frozen / hottest, round / (_rounds - 1f));
            var climate = new Climate(temperature, LeastPriceOfRoom, MostPrice, PerSweep(Rise), PerSweep(-Rise));
            RunRound(climate, endsWhenMet: false);
        }
    }

    /// <summary>Prices only rise now. Once all bounds hold, a cold round takes the gains that keep to them.</summary>
    private void Repair()
    {
        var climate = new Climate(RepairTemperature, LeastPrice, MostPrice, PerSweep(Rise), Fall: 1);
        using var best = new Checkpoint(_run, _partition, Cut());
        for (int round = 0; round < _rounds && !_partition.Violation().IsNone; round++)
        {
            RunRound(climate, endsWhenMet: true);
            best.SaveIfBetter(Cut());
        }

        const float Prohibitive = 1e15f;
        if (_partition.Violation().IsNone)
            RunRound(new Climate(EndTemperature / 2, Prohibitive, Prohibitive, Rise: 1, Fall: 1), endsWhenMet: false);
        best.KeepBetter(Cut());
    }

    /// <summary>A longer round changes a price further in all, but in smaller steps.</summary>
    private float PerSweep(float logarithm) => MathF.Exp(logarithm / MathF.Sqrt(_sweepsPerRound));

    private void RunRound(Climate climate, bool endsWhenMet) =>
        _round.Run(climate.Times(_unit), _sweepsPerRound, endsWhenMet, _rng.Next());

    private long Cut() => _partition.Cost(_run);

    public void Dispose() => _round.Dispose();
}
