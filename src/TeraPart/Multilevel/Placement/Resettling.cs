using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Placement;

/// <summary>
/// The whole runs after a change. One mends the old blocks, and others follow only where it shows a need.
/// </summary>
internal sealed class Resettling(RunContext run, Problem problem, Effort effort, ulong seed)
{
    /// <summary>Where mending moves more than this share, the old blocks may have misled its clusters.</summary>
    private const double Upheaval = 0.4;

    private readonly Homes _homes = problem.Homes!;
    private Rng _rng = new(seed, 2);

    public NativeArray<uint> Partition(NativeArray<uint>? start)
    {
        var blocks = start == null ? Run() : Run(start);
        long moved = _homes.MovedIn(run, problem.Ranks, blocks);
        bool isRefused = _homes.IsBinding && moved > _homes.MostMoved;
        bool isUpheaval = moved - _homes.Lost > Upheaval * _homes.TotalSize;
        bool triesAfresh = start == null && !isRefused && (isUpheaval || MayNestAnew(blocks));
        if (!isRefused && !triesAfresh && effort.Scouts == 0)
            return blocks;

        using var best = new BestPartition(run, problem);
        using var rival = isRefused ? MovingLeast(blocks) : triesAfresh && !problem.IsSpread ? Afresh() : null;
        best.Offer(blocks);
        if (rival != null)
        {
            best.Offer(Run(rival));
            best.Offer(run.CopyOf(rival));
        }
        for (int cycle = 0; cycle < effort.Scouts; cycle++)
            best.Offer(Run(best.Blocks!));
        return best.Take();
    }

    /// <summary>Old blocks that ignore the machine cannot be mended to fit it.</summary>
    private bool MayNestAnew(NativeArray<uint> mended) =>
        problem is { Layout: not null, IsSpread: false }
        && !(_homes.MostMoved < Upheaval * _homes.TotalSize)
        && _homes.Price * _homes.TotalSize < LevelCuts.Measure(run, problem, mended).Cost;

    private NativeArray<uint> Run(params NativeArray<uint>[] parents) =>
        new DeepMultilevel(run, problem, effort, _rng.Next()).Partition(parents);

    private NativeArray<uint> Afresh() =>
        HomeStarts.Afresh(run, problem, free => new Cycles(run, free, effort, _rng.Next()).Partition(start: null));

    /// <summary>
    /// Whatever the cut: all go home, and the balancer evicts those that bring most relief for their size.
    /// </summary>
    private NativeArray<uint> MovingLeast(NativeArray<uint> mended)
    {
        var blocks = run.NewShared<uint>(mended.Length);
        run.Team.ForEach(blocks.Length, vertex =>
            blocks[vertex] = _homes.Blocks[vertex] == Graph.None ? mended[vertex] : _homes.Blocks[vertex]);

        // Dearer than all edges of any vertex, as far as the tariff can tell.
        double price = problem.Ranks.Totals.ArcWeight * problem.Plan.Distances[0] + 1;
        return Finisher.Balance(run, problem with { Homes = _homes with { FirstPrice = price } }, blocks);
    }
}
