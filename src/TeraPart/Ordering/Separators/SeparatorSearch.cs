using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>One worker's multilevel search for a separator, which is refined as a separator on every level.</summary>
internal sealed class SeparatorSearch(Bench bench, SeparatorGoal goal)
{
    /// <summary>A level of at most so many vertices gets its separator by growing.</summary>
    private const int Coarsest = 80;
    private const int Passes = 6, Starts = 3;
    private const double Patience = 1, MostPatience = 300, Pointer = 0, Fork = 12;

    private readonly Crew _crew = new(bench);
    private readonly ScratchStack _scratch = bench.Scratch;

    /// <summary>Fills the separator, which has room for this level.</summary>
    public void Find(in Rows rows, SeparatorCare care, ref Separator found, ref Rng rng) =>
        Descend(rows, care, forkAt: Math.Max(rows.Count / Fork, 2 * Coarsest), ref found, ref rng);

    /// <summary>After the separator was carried to a finer level.</summary>
    public void Refine(in Rows rows, SeparatorCare care, ref Separator separator, ref Rng rng)
    {
        RunFm(rows, care, ref separator, ref rng);
        int rounds = rows.Stride == 1 ? care.FlowRounds : care.CoarseFlowRounds;
        for (int round = 0; round < rounds && BandFlow.Improve(bench, rows, ref separator, goal, care.FlowHops); round++)
            RunFm(rows, care, ref separator, ref rng);
        separator.AssertSeparates(rows);
    }

    private void RunFm(in Rows rows, SeparatorCare care, ref Separator separator, ref Rng rng)
    {
        long mark = _scratch.Top;
        var fm = new SeparatorFm(_scratch, rows, goal);
        int patience = (int)(care.Patience * Math.Min(10 + Patience * separator.Count, MostPatience));
        fm.Refine(ref separator, (int)(Passes * care.Patience), patience, ref rng);
        fm.Dispose();
        _scratch.Top = mark;
    }

    /// <summary>The attempts part on a level that is small, since the shape of the separator is settled below it.</summary>
    private void Descend(in Rows rows, SeparatorCare care, double forkAt, ref Separator best, ref Rng rng)
    {
        if (care.Attempts <= 1 || rows.Count > forkAt)
        {
            Attempt(rows, care, forkAt, ref best, ref rng);
            return;
        }
        long mark = _scratch.Top;
        var rival = new Separator(_scratch, rows.Count);
        var once = care with { Attempts = 1, CoarseFlowRounds = 0 };
        Attempt(rows, once, forkAt, ref best, ref rng);
        for (int attempt = 1; attempt < care.Attempts; attempt++)
        {
            Attempt(rows, once, forkAt, ref rival, ref rng);
            if (rival.ScoreFor(goal) < best.ScoreFor(goal))
                rival.CopyTo(ref best);
        }
        _scratch.Top = mark;
    }

    private void Attempt(in Rows rows, SeparatorCare care, double forkAt, ref Separator found, ref Rng rng)
    {
        long mark = _scratch.Top;
        if (rows.Count > Coarsest && Levels.Coarsen(_crew, _scratch, rows, isLarge: Pointer > 0, (uint)rng.Next()) is var (coarse, places))
        {
            var above = new Separator(_scratch, coarse.Count);
            Descend(coarse, care, forkAt, ref above, ref rng);
            above.ProjectTo(ref found, places);
            _scratch.Top = mark;
            Refine(rows, care, ref found, ref rng);
            return;
        }
        Grow(rows, ref found, ref rng);
        _scratch.Top = mark;
    }

    private void Grow(in Rows rows, ref Separator best, ref Rng rng)
    {
        const int PassesOfAStart = 3, PatienceOfAStart = 12;
        var rival = new Separator(_scratch, rows.Count);
        var fm = new SeparatorFm(_scratch, rows, goal);
        for (int start = 0; start < Starts; start++)
        {
            fm.Grow(ref rival, ref rng);
            fm.Refine(ref rival, PassesOfAStart, PatienceOfAStart, ref rng);
            if (start == 0 || rival.ScoreFor(goal) < best.ScoreFor(goal))
                rival.CopyTo(ref best);
        }
        fm.Dispose();
        best.AssertSeparates(rows);
    }
}
