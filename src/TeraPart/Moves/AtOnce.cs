using TeraPart.Partitions;

namespace TeraPart.Moves;

/// <summary>Each wish is granted on the spot, and the next vertex sees the move. Workers race each other.</summary>
internal class AtOnce : MoveOrder
{
    public override bool AllowsRaces => true;

    public override void Run(Sweep sweep, ulong seed, IWisher wisher, IRegistrar registrar) =>
        RunBatch(sweep, seed, wisher, registrar, batch: 0, batches: 1);

    protected static void RunBatch(
        Sweep sweep, ulong seed, IWisher wisher, IRegistrar registrar, int batch, int batches)
    {
        long Burst(int worker, Span<uint> vertices, ref Rng rng)
        {
            if (wisher.VisitsAtRandom)
                rng.ShuffleLocally(vertices);
            wisher.Arrange(vertices);
            var wishes = new WishBox(registrar, worker);
            registrar.BeginBurst(worker, vertices.Length);
            wisher.Visit(worker, vertices, ref rng, ref wishes);
            registrar.EndBurst(worker);
            return 0;
        }

        sweep.Visit(seed, Burst, batch, batches);
        wisher.EndBatch();
    }
}
