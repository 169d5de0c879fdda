using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <param name="arcs">Between the piece's vertices.</param>
internal delegate void SeparatorTaker(Crew crew, ScratchStack scratch, int piece, Separator separator, int arcs);

/// <summary>
/// Takes the searches of some large pieces through their steps together, with the whole team. The peak of memory is
/// here. So a piece's copy is given up while its coarse levels are there, and made again afterwards.
/// </summary>
internal sealed class Wave(RunContext run, PerWorker<Bench> benches, Arrangement order, Piece[] pieces) : IDisposable
{
    /// <summary>Pieces get a worker each once they keep this share of the team busy.</summary>
    private const double BusyShare = 0.25;

    private readonly Job[] _jobs = [.. pieces.Select(piece => new Job(run, piece))];

    /// <summary>A piece with fewer vertices is done before a team has met for each step.</summary>
    public static double FewestVertices(RunContext run, Graph graph)
    {
        const double ShareOfQuick = 1 / 32.0, ArcsPerVisit = 4;
        double arcsPerVertex = ArcsPerVisit + graph.ArcCount / Math.Max(1.0, graph.VertexCount);
        return ShareOfQuick * run.Thresholds.QuickArcs / arcsPerVertex;
    }

    /// <param name="take">Gets each piece's best separator, which lasts only as long as the call.</param>
    public void Run(Func<Piece, Rows, Search> searchOf, SeparatorTaker take)
    {
        ForEachPiece((crew, index) => Coarsen(crew, _jobs[index], searchOf));
        while (_jobs.Any(job => !job.Search.IsOnThePiece))
        {
            ForEachRival(job => !job.Search.IsOnThePiece, (bench, job, rival) => job.Search.Advance(bench, rival));
            ForEachPiece((crew, index) => Ascend(crew, _jobs[index]));
        }
        ForEachPiece((crew, index) =>
        {
            var job = _jobs[index];
            crew.Free(job.Levels);
            job.Rows = order.Copy(crew, job.Lasting, job.Piece);
        });
        ForEachRival(_ => true, (bench, job, rival) => job.Search.Finish(bench, rival, job.Rows));
        ForEachPiece((crew, index) =>
        {
            var job = _jobs[index];
            take(crew, job.Lasting, index, job.Search.Best, job.Rows.ArcCount);
            crew.Free(job.Lasting);
        });
    }

    /// <summary>Few pieces get the team in turn, and many get a worker each.</summary>
    private void ForEachPiece(Action<Crew, int> step)
    {
        if (pieces.Length > Math.Max(2, BusyShare * run.Team.Size))
        {
            run.Team.For(pieces.Length, 1, (worker, index, _) => step(benches[worker].Alone, (int)index));
            return;
        }
        for (int index = 0; index < pieces.Length; index++)
            step(new Crew(run.Team, benches), index);
    }

    private void ForEachRival(Func<Job, bool> isDue, Action<Bench, Job, int> step)
    {
        (Job Job, int Rival)[] all =
        [
            .. from job in _jobs.Where(isDue)
               from rival in Enumerable.Range(0, job.Search.RivalCount)
               select (job, rival),
        ];
        run.Team.For(all.Length, 1, (worker, index, _) => step(benches[worker], all[index].Job, all[index].Rival));
    }

    private void Coarsen(Crew crew, Job job, Func<Piece, Rows, Search> searchOf)
    {
        using var aside = Bench.NewStack(run, job.Piece.Count, arcs: 0);
        using var copy = Bench.NewStack(run, job.Piece.Count, job.Piece.MostArcs);
        var rows = order.Copy(crew, copy, job.Piece);
        job.Search = searchOf(job.Piece, rows);
        job.Search.MakeFirstLevel(crew, job.Levels, aside, rows);
        crew.Free(copy);
        job.Search.MakeOtherLevels(crew, job.Levels, aside);
        crew.Free(aside);
        job.Search.Enlist(job.Search.IsOnThePiece ? job.Lasting : job.Levels, job.Piece.Count);
    }

    private static void Ascend(Crew crew, Job job)
    {
        if (!job.Search.IsOnThePiece)
            job.Search.Ascend(crew, job.Levels, job.Lasting);
    }

    public void Dispose()
    {
        foreach (var job in _jobs)
        {
            job.Levels.Dispose();
            job.Lasting.Dispose();
        }
    }

    /// <summary>It has memory of its own, since what a worker's bench has once touched stays with it.</summary>
    private sealed class Job(RunContext run, Piece piece)
    {
        public Piece Piece => piece;

        public ScratchStack Levels { get; } = Bench.NewStack(run, piece.Count, piece.MostArcs);

        public ScratchStack Lasting { get; } = Bench.NewStack(run, piece.Count, piece.MostArcs);

        public Search Search { get; set; } = null!;

        /// <summary>The second copy.</summary>
        public Rows Rows { get; set; }
    }
}
