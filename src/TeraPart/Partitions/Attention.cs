namespace TeraPart.Partitions;

/// <summary>How much attention a vertex needs. A hint only: racing threads may leave it too low or too high.</summary>
internal enum Attention : byte
{
    /// <summary>All its neighbours are in its block.</summary>
    Interior,

    /// <summary>It may have a neighbour elsewhere, and nothing around it has changed since its last visit.</summary>
    Boundary,

    /// <summary>It is due for a visit.</summary>
    Active,
}
