namespace TeraPart.Multilevel.Coarsening;

/// <summary>Keeps one rank's clustering in step with the others'.</summary>
internal interface IClusterExchange
{
    int Batches { get; }

    /// <summary>At the start, and after each batch.</summary>
    void Synchronize(Clustering clustering);

    /// <summary>Returns whether too many clusters are left on all ranks together. No ghost may pass for a singleton afterwards.</summary>
    bool Finish(Clustering clustering);
}
