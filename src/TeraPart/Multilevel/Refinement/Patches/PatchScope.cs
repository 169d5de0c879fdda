namespace TeraPart.Multilevel.Refinement;

/// <summary>How large patches are, and how far their searches go. Losses are in the unit of the search.</summary>
/// <param name="Scale">A patch has so many times the usual vertices. Its places must fit into 16 bits.</param>
/// <param name="Patience">A search ends after so many moves without a gain.</param>
/// <param name="SeedLoss">The most that the first move of a search may lose.</param>
/// <param name="MostLoss">The most that all its moves together may lose.</param>
internal sealed record PatchScope(int Scale, int Patience, double SeedLoss, double MostLoss)
{
    public static PatchScope Usual { get; } = new(Scale: 1, Patience: 50, SeedLoss: 0.7, MostLoss: 2);

    /// <summary>For a lattice, whose boundary has terraces that gain only when a whole row of them has moved.</summary>
    public static PatchScope Broad { get; } = new(Scale: 5, Patience: 1000, SeedLoss: 1, MostLoss: 4)
    {
        Suits = NeedsBroadPatches,
    };

    public Func<Level, bool> Suits { get; private init; } = _ => true;

    /// <summary>The most that a patch, its search and its table of places take.</summary>
    public long BytesPerWorker => Scale * (3L << 20);

    /// <summary>
    /// They pay where a block's faces outgrow a usual patch, and the usual ones still gained when their budget ended.
    /// </summary>
    private static bool NeedsBroadPatches(Level level)
    {
        const double UnfinishedYield = 0.005;
        long blockVertices = level.Shape.VertexCount / level.Partition.BlockCount;
        return level.Shape.IsInput
            && level.PatchYield > UnfinishedYield
            && blockVertices >= Broad.Scale * level.Run.Thresholds.PatchVertices
            && level.Partition.Ranks.All(level.Run.Budget.AffordableCount(Broad.BytesPerWorker) >= 1);
    }
}
