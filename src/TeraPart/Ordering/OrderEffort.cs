using TeraPart.Graphs;

namespace TeraPart.Ordering;

/// <summary>What is spent on one separator.</summary>
/// <param name="Rivals">So many separators are found on a small level.</param>
/// <param name="Patience">FM's moves in vain, for each vertex of the separator.</param>
/// <param name="FlowHops">How far a flow's band reaches. 0 for no flows.</param>
internal readonly record struct SeparatorCare(int Rivals, double Patience, int Passes, int FlowHops);

/// <summary>One way to order some pieces.</summary>
/// <param name="LeastDepth">Down to here every piece is split if it can be, however small it is.</param>
internal readonly record struct Recipe(OrderEffort Effort, FillScore Score, int LeastDepth, ulong Seed);

/// <summary>What a preset means for an order. The figures for a separator are those of the first one.</summary>
internal sealed record OrderEffort
{
    /// <summary>
    /// The operations of a separator grow faster than its piece, so care falls with this power of it.
    /// </summary>
    private const double Decline = 0.5;

    /// <summary>A smaller graph is quick to factor, and gets the care of a piece of one so large.</summary>
    private const double VerticesForFullCare = 15_000;

    private static readonly OrderEffort Fast = new() { Rivals = 3, Patience = 1, LeafSize = 1000, FlowHops = 0 };

    private static readonly OrderEffort Strong = new()
    {
        Rivals = 16,
        Passes = 6,
        FlowHops = 2,
        FlowsFrom = 0.005,
        MostDegreeForFlows = double.PositiveInfinity,
        Revisions = [0, 1, 2, 4],
    };

    /// <summary>A piece of at most so many vertices is ordered by minimum fill.</summary>
    public int LeafSize { get; init; } = 300;

    /// <summary>The subtrees at these depths are ordered again in turn, and each keeps its best order.</summary>
    public IReadOnlyList<int> Revisions { get; private init; } = [];

    private double Rivals { get; init; } = 10;

    private double Patience { get; init; } = 3;

    private int Passes { get; init; } = 4;

    private int FlowHops { get; init; } = 1;

    /// <summary>Pieces with at least this share of the graph get flows.</summary>
    private double FlowsFrom { get; init; } = 0.03;

    /// <summary>A flow is one worker's job, and costs by the arcs. It gains most where vertices have few.</summary>
    private double MostDegreeForFlows { get; init; } = 10;

    public static OrderEffort Of(Preset preset) => preset switch
    {
        Preset.Fast => Fast,
        Preset.Strong => Strong,
        _ => new OrderEffort(),
    };

    public SeparatorCare CareFor(in Rows rows, Graph whole)
    {
        double share = (double)rows.Total / whole.TotalWeight * Math.Min(1, whole.VertexCount / VerticesForFullCare);
        double care = Math.Pow(share, Decline);
        bool getsFlows = share >= FlowsFrom && rows.ArcCount <= MostDegreeForFlows * rows.Count;
        int rivals = (int)Math.Max(1, Math.Round(care * Rivals));
        return new SeparatorCare(rivals, Math.Max(1, care * Patience), Passes, getsFlows ? FlowHops : 0);
    }
}
