namespace TeraPart.Formats;

internal enum GraphFormat
{
    Metis,
    Parhip,
    Tpg,
    Edges,
    Mtx,
    Dimacs,
    WebGraph,
}

internal sealed record ReadOptions
{
    /// <summary>Null to tell it from the content.</summary>
    public GraphFormat? Format { get; init; }

    /// <summary>Repairs a METIS or ParHIP file that has one-way, repeated or self edges. Other formats always are.</summary>
    public bool Symmetrize { get; init; }

    /// <summary>Takes a third column, matrix entries or arc lengths as edge weights.</summary>
    public bool EdgeWeights { get; init; }

    /// <summary>Multiplies those values, and rounds them. Without it they must be whole.</summary>
    public double? WeightScale { get; init; }

    /// <summary>Gives a directed graph, unless the format or the file says that it is undirected.</summary>
    public bool KeepsDirection { get; init; }

    /// <summary>Never leaves a .tpg file where it lies, since an audit needs it in memory.</summary>
    public bool HoldsTpg { get; init; }

    /// <summary>Takes an edge list's ids as names, even where they look like numbers.</summary>
    public bool Names { get; init; }
}
