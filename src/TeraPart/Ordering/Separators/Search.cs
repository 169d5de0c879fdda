using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>
/// The search for one piece's separator. The piece is coarsened to a fork, from which several rivals each find a
/// separator. They are refined level by level on the way back, and the worse drop out. <see cref="RunAlone"/> has the
/// steps, and a <see cref="Wave"/> shares the same among a team.
/// </summary>
internal sealed class Search(SeparatorGoal goal, SeparatorCare care, ulong seed)
{
    /// <summary>The fork has about this share of the piece's vertices, within those bounds.</summary>
    private const double ForkShare = 1 / 16.0, FewestAtFork = 500, MostAtFork = 6000;

    /// <summary>This share of the rivals goes on to the next level. A coarse score says little of the last.</summary>
    private const double Survivors = 0.85;

    /// <summary>The coarsest is on top.</summary>
    private readonly Stack<CoarseRows> _levels = [];
    private Separator[] _rivals = [];
    private bool _hasSeparators;
    private double _fork;

    public int RivalCount => _rivals.Length;

    public bool IsOnThePiece => _levels.Count == 0;

    /// <summary>At the end. It lists no members.</summary>
    public Separator Best => _rivals.MinBy(rival => goal.ScoreOf(rival.Weights));

    /// <summary>The result stays on the bench's scratch.</summary>
    public void RunAlone(Bench bench, in Rows piece)
    {
        var (crew, scratch) = (bench.Alone, bench.Scratch);
        MakeFirstLevel(crew, scratch, bench.Aside, piece);
        MakeOtherLevels(crew, scratch, bench.Aside);
        for (Enlist(scratch, piece.Count); !IsOnThePiece; Ascend(crew, scratch, scratch))
        {
            for (int rival = 0; rival < RivalCount; rival++)
                Advance(bench, rival);
        }
        for (int rival = 0; rival < RivalCount; rival++)
            Finish(bench, rival, piece);
    }

    /// <summary>After this, the piece is not needed until <see cref="Finish"/>.</summary>
    public void MakeFirstLevel(Crew crew, ScratchStack store, ScratchStack aside, in Rows piece)
    {
        _fork = Math.Clamp(ForkShare * piece.Count, FewestAtFork, MostAtFork);
        TryCoarsen(crew, store, aside, piece);
    }

    public void MakeOtherLevels(Crew crew, ScratchStack store, ScratchStack aside)
    {
        for (bool goesOn = !IsOnThePiece; goesOn;)
            goesOn = TryCoarsen(crew, store, aside, _levels.Peek().Rows);
    }

    /// <summary>Makes room for the rivals at the fork.</summary>
    public void Enlist(ScratchStack store, int verticesOfPiece)
    {
        _rivals = new Separator[care.Rivals];
        foreach (ref var rival in _rivals.AsSpan())
            rival.Sides = store.Take<byte>(IsOnThePiece ? verticesOfPiece : _levels.Peek().Rows.Count);
    }

    /// <summary>Finds or refines a rival's separator on the present level, which is a coarse one.</summary>
    public void Advance(Bench bench, int rival) => Work(bench, rival, _levels.Peek().Rows);

    /// <summary>The same on the piece.</summary>
    public void Finish(Bench bench, int rival, in Rows piece) => Work(bench, rival, piece);

    /// <summary>Carries the better rivals to the next finer level.</summary>
    /// <param name="lasting">For their sides on the piece, which need nothing in the store.</param>
    public void Ascend(Crew crew, ScratchStack store, ScratchStack lasting)
    {
        var places = _levels.Pop().Places;
        int count = (int)Math.Ceiling(Survivors * RivalCount);
        _rivals = [.. _rivals.OrderBy(rival => goal.ScoreOf(rival.Weights)).Take(count)];
        foreach (ref var rival in _rivals.AsSpan())
        {
            var coarse = rival.Sides;
            var fine = rival.Sides = (IsOnThePiece ? lasting : store).Take<byte>(places.Length);
            crew.For((int)places.Length, (_, begin, end) => Separator.Project(coarse, places, fine, begin, end));
        }
        _hasSeparators = true;
    }

    private bool TryCoarsen(Crew crew, ScratchStack store, ScratchStack aside, in Rows fine)
    {
        uint salt = (uint)Rng.Hash(seed, (ulong)_levels.Count);
        if (fine.Count <= _fork || Levels.Coarsen(crew, store, aside, fine, salt) is not { } coarse)
            return false;
        _levels.Push(coarse);
        return true;
    }

    private void Work(Bench bench, int rival, in Rows level)
    {
        var rng = new Rng(Rng.Hash(~seed, (ulong)_levels.Count), rival);
        long mark = bench.Scratch.Top;
        var separator = _rivals[rival] with { Members = bench.Scratch.Take<int>(level.Count + 1) };
        var attempt = new Attempt(bench, goal, care);
        if (_hasSeparators)
            attempt.Refine(level, ref separator, ref rng);
        else
            attempt.Find(level, ref separator, ref rng);
        if (IsOnThePiece)
            attempt.Polish(level, ref separator, ref rng);
        _rivals[rival] = separator with { Members = default, Count = 0 };
        bench.Scratch.Top = mark;
    }
}
