using TeraPart.Partitions;

namespace TeraPart.Moves;

/// <summary>Each rank grants its own wishes at once, and the others hear of them after each batch.</summary>
internal sealed class InBatches(IExchange exchange) : AtOnce
{
    /// <summary>A neighbour may belong to another rank.</summary>
    public override bool MayMoveNeighbors => false;

    public override void Run(Sweep sweep, ulong seed, IWisher wisher, IRegistrar registrar)
    {
        for (int batch = 0; batch < exchange.Batches; batch++)
        {
            RunBatch(sweep, seed, wisher, registrar, batch, exchange.Batches);
            exchange.Exchange();
        }
    }
}
