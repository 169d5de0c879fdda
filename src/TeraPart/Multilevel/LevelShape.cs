using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel;

/// <summary>
/// What a level is like, on all ranks together. The phases choose their methods by these traits, and each threshold
/// stands here alone.
/// </summary>
internal sealed record LevelShape(GraphTotals Totals, long VertexCount, bool IsInput = false)
{
    public const int VisitCost = Allowance.VisitCost;

    /// <summary>Meshes and roads stay below this multiple of the average degree.</summary>
    private const double UnevenDegree = 4;

    /// <summary>Coarse levels of meshes can pass the one above, but only graphs with real hubs pass this.</summary>
    private const double SkewedDegree = 8;

    /// <summary>In a sparse graph a vertex is no hub just for having a few neighbours.</summary>
    private const long LeastHubDegree = 16, LeastGiantDegree = 1024;

    /// <summary>Grids and roads stay below this average degree.</summary>
    private const double LargeStar = 12;

    /// <summary>A round over fewer arcs takes a core about a tenth of a second.</summary>
    private const long ArcsOfALongRound = 1 << 24;

    /// <summary>The dual of a mesh of triangles stays above this average degree, and roads below it.</summary>
    private const double LeastMeshDegree = 2.85;

    /// <summary>Balls and patches copy all arcs of a vertex, which must be few.</summary>
    private const long MostBallDegree = 64, MostPatchDegree = 250;

    /// <summary>In a denser graph, or one with heavier edges, the copy into a patch does not pay.</summary>
    private const double PatchDegree = 20, PatchArcWeight = 1000;

    // These are shares of the arc weight, so half of all is the most that a cut can have.

    /// <summary>Meshes in large blocks stay well below this.</summary>
    private const double LongBoundary = 0.02;

    /// <summary>From here on the hubs hold enough of the cut to be worth a block of their own.</summary>
    private const double CostlyBoundary = 1 / 12.0;

    /// <summary>From here on a sweep over the boundary looks at far more arcs than there are vertices.</summary>
    private const double PervasiveBoundary = 0.1;

    /// <summary>From here on most edges are cut.</summary>
    private const double MostlyCut = 0.3;

    /// <summary>From here on nine edges in ten are.</summary>
    private const double NearlyAllCut = 0.45;

    /// <summary>Smaller blocks cut most of their edges on any graph.</summary>
    private const long LargeBlock = 4000;

    public long ArcCount => Totals.Arcs;

    public double AverageDegree => Totals.AverageDegreeOf(VertexCount);

    /// <summary>What one sweep over all vertices costs, in arcs.</summary>
    public double SweepCost => ArcCount + (double)VisitCost * VertexCount + 1;

    /// <summary>There are hubs, as in social graphs and crawls.</summary>
    public bool IsSkewed => Totals.MaxDegree > SkewedDegree * AverageDegree;

    /// <summary>
    /// A vertex and its neighbours make a cluster as large as a round of label propagation would. Around hubs a star
    /// can cross a narrow cut, which is worth the risk only where a round takes long.
    /// </summary>
    public bool SuitsStars => AverageDegree >= LargeStar && (!IsSkewed || ArcCount >= ArcsOfALongRound);

    /// <summary>The move of a vertex with more neighbours disturbs too many others to be tried at a loss.</summary>
    public long HubDegree => (long)(UnevenDegree * AverageDegree) + LeastHubDegree;

    /// <summary>A vertex with more neighbours is next to nearly every search.</summary>
    public long GiantDegree => Math.Max(HubDegree, LeastGiantDegree);

    public static LevelShape Of(Graph graph, bool isInput = false) => new(graph.Totals, graph.VertexCount, isInput);

    public static LevelShape Of(Ranks ranks, bool isInput = false) => new(ranks.Totals, ranks.VertexCount, isInput);

    /// <summary>Small cuts lie at a few bridges and bottlenecks, which a ball would grow across.</summary>
    public bool IsTreeLike => AverageDegree < LeastMeshDegree;

    /// <summary>A mesh with few neighbours for each vertex, whose labels do not fit into the cache.</summary>
    public bool SuitsBalls(Thresholds thresholds) => !IsTreeLike && AverageDegree < LargeStar
        && Totals.MaxDegree <= MostBallDegree && VertexCount > thresholds.CachedLabels;

    public bool SuitsPatches => Totals.MaxDegree <= MostPatchDegree && AverageDegree <= PatchDegree
        && Totals.ArcWeight < PatchArcWeight * ArcCount;

    /// <summary>Uneven degrees and a long boundary. Flows find nothing there, and Jet finds little elsewhere.</summary>
    public bool IsIrregular(long cut) =>
        Totals.MaxDegree > UnevenDegree * AverageDegree && cut > LongBoundary * Totals.ArcWeight;

    /// <summary>Roads and crawls. Their small cuts improve only when whole clusters move.</summary>
    public bool HasBottlenecks(long cut) => IsTreeLike || (IsSkewed && !IsIrregular(cut));

    /// <summary>The hubs may form a dense core that the blocks tear apart.</summary>
    public bool MayHideACore(long cut) => IsSkewed && cut >= CostlyBoundary * Totals.ArcWeight;

    /// <summary>
    /// Most edges are cut though the blocks are large, or nearly all are: there is no structure for annealing to find.
    /// </summary>
    public bool IsShapeless(long cut, int blocks) =>
        cut > (VertexCount > LargeBlock * blocks ? MostlyCut : NearlyAllCut) * Totals.ArcWeight;

    /// <summary>There are many labels, and a sweep looks them up all over the graph.</summary>
    public bool IsBeyondTheCache(long cut, Thresholds thresholds) =>
        VertexCount > thresholds.CachedLabels && cut > PervasiveBoundary * Totals.ArcWeight;
}
