using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>
/// Finds a separator for each of some large pieces, with the whole team. The team coarsens them. On a small level the
/// attempts of all pieces then run side by side, and after those the finalists, which are refined on the way back.
/// </summary>
internal sealed class Wave(
    RunContext run, PerWorker<Bench> benches, SeparatorGoal goal, (Rows Rows, SeparatorCare Care, ulong Seed)[] pieces)
    : IDisposable
{
    /// <summary>The attempts part on a level with this share of the piece's vertices, but not below so many.</summary>
    private const double ForkShare = 1.0 / 16, FewestAtFork = 500;
    private const bool Pointer = 1 > 0;

    private readonly Search[] _searches = [.. pieces.Select(piece => new Search(piece.Rows, piece.Care, piece.Seed))];

    public void FindSeparators()
    {
        ForEachPiece((_, crew, index) => Coarsen(crew, _searches[index]));
        ForEachRival(search => search.Rivals.Length, Attempt);
        foreach (var search in _searches)
            search.Rivals = [.. search.Rivals.OrderBy(rival => rival.ScoreFor(goal)).Take(search.Care.Finalists)];
        ForEachRival(search => search.Rivals.Length, Ascend);
        foreach (var search in _searches)
            search.Levels?.Dispose();
    }

    /// <summary>It has only its sides and their weights.</summary>
    public Separator SeparatorOf(int piece) => _searches[piece].Rivals.MinBy(rival => rival.ScoreFor(goal));

    /// <summary>Few pieces get the team in turn, and many get a worker each.</summary>
    /// <param name="step">Takes the worker that leads the crew, the crew and the piece.</param>
    public void ForEachPiece(Action<int, Crew, int> step)
    {
        if (2 * pieces.Length > Math.Min(3 * run.Team.Size, run.Team.Size + 4))
        {
            run.Team.For(pieces.Length, 1, (worker, index, _) => step(worker, new Crew(benches[worker]), (int)index));
            return;
        }
        for (int index = 0; index < pieces.Length; index++)
            step(0, new Crew(run.Team, benches), index);
    }

    private void ForEachRival(Func<Search, int> countOf, Action<Bench, Search, int> step)
    {
        (Search Search, int Rival)[] jobs =
            [.. _searches.SelectMany(search => Enumerable.Range(0, countOf(search)).Select(rival => (search, rival)))];
        run.Team.For(jobs.Length, 1, (worker, job, _) => step(benches[worker], jobs[job].Search, jobs[job].Rival));
    }

    private void Coarsen(Crew crew, Search search)
    {
        var fine = search.Rows;
        var store = search.Levels = Bench.NewStack(run, fine.Count, fine.ArcCount);
        var rng = new Rng(search.Seed);
        while (search.Smallest.Count > Math.Max(ForkShare * fine.Count, FewestAtFork)
            && Levels.Coarsen(crew, store, search.Smallest, isLarge: Pointer, (uint)rng.Next()) is { } coarse)
        {
            search.Coarse.Add(coarse);
        }

        // A rival keeps only its sides between the steps, first on the small level and then on the piece.
        search.Sides = run.Memory.Reserve<byte>((long)fine.Count * search.Care.Finalists);
        search.Sides.MarkUsed(search.Sides.Length);
        for (int rival = 0; rival < search.Rivals.Length; rival++)
            search.Rivals[rival] = new Separator(store, search.Smallest.Count);
    }

    private void Attempt(Bench bench, Search search, int rival)
    {
        var rng = new Rng(search.Seed, rival);
        var once = search.Care with { Attempts = 1, CoarseFlowRounds = 0 };
        new SeparatorSearch(bench, goal).Find(search.Smallest, once, ref search.Rivals[rival], ref rng);
    }

    private void Ascend(Bench bench, Search search, int rival)
    {
        var rng = new Rng(~search.Seed, rival);
        var refiner = new SeparatorSearch(bench, goal);
        var separator = search.Rivals[rival];

        // What so large a piece needs would stay with the worker for the rest of the run.
        long mark = bench.Scratch.Top;
        for (int level = search.Coarse.Count - 1; level >= 0; level--)
        {
            var rows = level == 0 ? search.Rows : search.Coarse[level - 1].Rows;
            var finer = new Separator(bench.Scratch, rows.Count);
            separator.ProjectTo(ref finer, search.Coarse[level].Places);
            refiner.Refine(rows, search.Care, ref finer, ref rng);
            separator = finer;
        }
        var sides = search.Sides!.All.Part((long)rival * search.Rows.Count, search.Rows.Count);
        separator.Sides.CopyTo(sides);
        search.Rivals[rival] = new Separator { Sides = sides, Weights = separator.Weights };
        bench.Scratch.Top = mark;
    }

    public void Dispose()
    {
        foreach (var search in _searches)
        {
            search.Levels?.Dispose();
            search.Sides?.Dispose();
        }
    }

    private sealed record Search(Rows Rows, SeparatorCare Care, ulong Seed)
    {
        public ScratchStack? Levels { get; set; }

        public List<CoarseRows> Coarse { get; } = [];

        public Separator[] Rivals { get; set; } = new Separator[Care.Attempts];

        /// <summary>Of each finalist in turn.</summary>
        public NativeArray<byte>? Sides { get; set; }

        public Rows Smallest => Coarse.Count == 0 ? Rows : Coarse[^1].Rows;
    }
}
