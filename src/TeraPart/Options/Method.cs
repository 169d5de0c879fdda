namespace TeraPart;

/// <summary>In which order a streaming algorithm meets the vertices.</summary>
internal enum VertexOrder
{
    File,
    Random,
}

/// <summary>How a partition is to be found. What is null was not asked for, and has its default.</summary>
internal sealed record Method
{
    public Algorithm Algorithm { get; init; }

    public Preset? Preset { get; init; }

    public long Seed { get; init; }

    public bool Deterministic { get; init; }

    public TimeSpan? TimeLimit { get; init; }

    /// <summary>What it costs, beside the cut, to move a unit of size from its earlier block.</summary>
    public double? MoveCost { get; init; }

    /// <summary>Whole multilevel runs, if more than the preset makes.</summary>
    public int Attempts { get; init; } = 1;

    /// <summary>For the online mode: so many vertices arrive at a time.</summary>
    public int? BatchSize { get; init; }

    public VertexOrder? Order { get; init; }

    /// <summary>How often LDG streams the graph.</summary>
    public int? Passes { get; init; }

    /// <summary>The vertices that a bin of SML has on average.</summary>
    public int? BinSize { get; init; }

    /// <summary>The share of the graph's adjacency lists that GO may keep in memory.</summary>
    public double? GoBuffer { get; init; }

    /// <summary>GO never swaps a vertex of a higher degree.</summary>
    public long? GoHubDegree { get; init; }

    public PulpOptions? Pulp { get; init; }
}
