namespace TeraPart.Ordering;

/// <summary>One worker's multilevel run for a separator, which is refined as a separator on every level.</summary>
internal readonly struct Attempt(Bench bench, SeparatorGoal goal, SeparatorCare care)
{
    /// <summary>A level of at most so many vertices gets its separator by growing.</summary>
    private const int Coarsest = 80;

    private const int FewestMovesInVain = 10, MostMovesInVain = 1000, MostFlowRounds = 4;

    /// <summary>Fills the separator, which has room for this level.</summary>
    public void Find(in Rows rows, ref Separator found, ref Rng rng)
    {
        var scratch = bench.Scratch;
        long mark = scratch.Top;
        var level = rows.Count > Coarsest
            ? Levels.Coarsen(bench.Alone, scratch, bench.Aside, rows, (uint)rng.Next())
            : null;
        if (level is var (coarse, places))
        {
            var above = new Separator(scratch, coarse.Count);
            Find(coarse, ref above, ref rng);
            Separator.Project(above.Sides, places, found.Sides, 0, rows.Count);
            found.Weights = above.Weights;
            scratch.Top = mark;
            Refine(rows, ref found, ref rng);
            return;
        }
        Grow(rows, ref found, ref rng);
        scratch.Top = mark;
    }

    /// <summary>The separator need have only its sides and their weights.</summary>
    public void Refine(in Rows rows, ref Separator separator, ref Rng rng)
    {
        separator.List(rows);
        long mark = bench.Scratch.Top;
        var fm = new SeparatorFm(bench.Scratch, rows, goal);
        int patience = (int)Math.Min(FewestMovesInVain + care.Patience * separator.Count, MostMovesInVain);
        fm.Refine(ref separator, care.Passes, patience, ref rng);
        bench.Scratch.Top = mark;
        separator.AssertSeparates(rows);
    }

    /// <summary>On the piece itself.</summary>
    public void Polish(in Rows rows, ref Separator separator, ref Rng rng)
    {
        for (int round = 0; round < MostFlowRounds && care.FlowHops > 0; round++)
        {
            if (!BandFlow.Improve(bench, rows, ref separator, goal, care.FlowHops))
                return;
            Refine(rows, ref separator, ref rng);
        }
    }

    private void Grow(in Rows rows, ref Separator best, ref Rng rng)
    {
        const int Starts = 3, PassesOfAStart = 3, PatienceOfAStart = 12;
        var rival = new Separator(bench.Scratch, rows.Count);
        var fm = new SeparatorFm(bench.Scratch, rows, goal);
        for (int start = 0; start < Starts; start++)
        {
            fm.Grow(ref rival, ref rng);
            fm.Refine(ref rival, PassesOfAStart, PatienceOfAStart, ref rng);
            if (start == 0 || goal.ScoreOf(rival.Weights) < goal.ScoreOf(best.Weights))
                rival.CopyTo(ref best);
        }
        best.AssertSeparates(rows);
    }
}
