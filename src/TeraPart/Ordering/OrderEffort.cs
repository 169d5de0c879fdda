namespace TeraPart.Ordering;

/// <summary>What is spent on one separator.</summary>
/// <param name="Attempts">On a small level. The best goes on.</param>
/// <param name="Finalists">So many of those are refined to the end, where the piece is large.</param>
internal readonly record struct SeparatorCare(
    int Attempts, int Finalists, double Patience, int FlowRounds, int CoarseFlowRounds, int FlowHops);

/// <summary>What a preset means for an order.</summary>
internal sealed record OrderEffort
{
    /// <summary>A piece of at most so many vertices is ordered by minimum fill.</summary>
    public int LeafSize { get; init; } = 300;

    /// <summary>At the first separator. Smaller pieces get fewer.</summary>
    public double Attempts { get; init; } = 6;

    public double AttemptPower { get; init; } = 0.35;

    public double Patience { get; init; } = 1;

    /// <summary>Pieces with at least this share of the graph get flows.</summary>
    public double FlowsFrom { get; init; } = 2;

    /// <summary>Whether minimum fill competes on every matrix, and not only where it is likely to win.</summary>
    public bool IsThorough { get; init; }

    public static OrderEffort Of(Preset preset) => preset switch
    {
        _ => new OrderEffort(),
    };

    /// <summary>The operations of a separator grow faster than its piece, so the first few get most.</summary>
    /// <param name="share">The piece's, of the whole graph.</param>
    public SeparatorCare CareFor(double share) => new(
        Attempts: (int)Math.Max(1, Math.Round(Attempts * Math.Pow(share, AttemptPower))),
        Finalists: share >= FinalShare ? Finals : 1,
        Patience: Math.Max(1, Patience * Math.Pow(share, AttemptPower)),
        FlowRounds: share >= FlowsFrom ? Rounds : 0,
        CoarseFlowRounds: share >= FlowsFrom ? CoarseRounds : 0,
        FlowHops: Hops);

    private const int Rounds = 2, CoarseRounds = 0, Hops = 2, Finals = 2;
    private const double FinalShare = 0.6;
}
