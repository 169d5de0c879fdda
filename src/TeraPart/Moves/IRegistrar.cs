namespace TeraPart.Moves;

/// <summary>Keeps the labels and their loads, and grants wishes in a fixed order as far as the limits allow.</summary>
internal interface IOrderedRegistrar
{
    /// <summary>
    /// Runs on one thread. Moves the granted wishes that need a follow-up to the front, and returns their number.
    /// </summary>
    int GrantInOrder(Span<Wish> wishes);

    /// <summary>For the vertices of those wishes. Runs later and in parallel, while no label changes.</summary>
    void FollowUp(int worker, Span<uint> moved);
}

/// <summary>A registrar that can also grant the wishes of workers that race each other.</summary>
internal interface IRegistrar : IOrderedRegistrar
{
    /// <summary>A burst is one worker's visits to one range of vertices.</summary>
    void BeginBurst(int worker, int visits)
    {
    }

    /// <summary>Must keep the limits, whatever the other workers grant at the same time.</summary>
    void GrantAtOnce(int worker, Wish wish);

    void EndBurst(int worker)
    {
    }
}
