namespace TeraPart;

/// <summary>The kinds of graph file.</summary>
public enum GraphFormat
{
    /// <summary>METIS text.</summary>
    Metis,

    /// <summary>ParHIP binary.</summary>
    Parhip,

    /// <summary>Our compressed store.</summary>
    Tpg,

    /// <summary>An edge list: SNAP, KONECT, CSV or TSV.</summary>
    Edges,

    /// <summary>Matrix Market.</summary>
    Mtx,

    /// <summary>DIMACS or PACE.</summary>
    Dimacs,

    /// <summary>WebGraph BV.</summary>
    WebGraph,
}

/// <summary>How a file is read. Messages call these by the command's flags, such as --symmetrize.</summary>
public sealed record ReadOptions
{
    /// <summary>Null to tell it from the content.</summary>
    public GraphFormat? Format { get; init; }

    /// <summary>
    /// Repairs a METIS or ParHIP file that has one-way, repeated or self edges. Other formats always are.
    /// </summary>
    public bool Symmetrize { get; init; }

    /// <summary>Takes a third column, matrix entries or arc lengths as edge weights.</summary>
    public bool EdgeWeights { get => field || WeightScale != null; init; }

    /// <summary>
    /// As <see cref="EdgeWeights"/>, but multiplies the values and rounds them. Without it they must be whole.
    /// </summary>
    public double? WeightScale { get; init; }

    /// <summary>Takes an edge list's ids as names, even where they look like numbers.</summary>
    public bool Names { get; init; }

    /// <summary>Gives a directed graph, unless the format or the file says that it is undirected.</summary>
    internal bool KeepsDirection { get; init; }

    /// <summary>Never leaves a .tpg file where it lies, since an audit needs it in memory.</summary>
    internal bool HoldsTpg { get; init; }
}
