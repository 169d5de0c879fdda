using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Partitions;

/// <summary>Where the vertices of a level were before a change, and what it costs to move them.</summary>
/// <param name="Blocks">
/// A vertex that is new, or whose block is gone, has that of its neighbours, so that it can share their cluster. Far
/// from any other it has None.
/// </param>
/// <param name="Stakes">The size that moves with each vertex. It is 0 where the block above is not a true home.</param>
internal sealed record Homes(NativeArray<uint> Blocks, VertexWeights Stakes) : IDisposable
{
    /// <summary>Of all vertices on all ranks, with the new ones.</summary>
    public required long TotalSize { get; init; }

    /// <summary>The size that has moved whatever is done, since its block is gone or it is pinned to another.</summary>
    public long Lost { get; init; }

    /// <summary>Of the input, with all vertices at home.</summary>
    public long Cut { get; init; }

    /// <summary>What the goal charges for moving a unit of size.</summary>
    public double Price { get; init; }

    /// <summary>What refiners charge at first. It is higher where that keeps them to the limit.</summary>
    public double FirstPrice { get; init; }

    /// <summary>Null for no limit.</summary>
    public long? MostMoved { get; init; }

    /// <summary>Whether passing that limit makes a partition infeasible. Otherwise it is only aimed at.</summary>
    public bool IsBinding { get; init; }

    /// <summary>Whether the caller has set the limit or the price.</summary>
    public bool IsAsked => IsBinding || MostMoved == null;

    /// <summary>Whether every vertex has a block, and every block a vertex.</summary>
    public bool AreAllPlaced { get; init; }

    /// <summary>Whether no block has too much, besides.</summary>
    public bool MayStay { get; init; }

    /// <summary>The caller owns the result.</summary>
    public Homes CarriedBy(IVertexMap map) => this with { Blocks = map.Carry(Blocks), Stakes = map.Carry(Stakes) };

    /// <summary>The size that these blocks have moved, on all ranks.</summary>
    public long MovedIn(RunContext run, Ranks ranks, NativeArray<uint> blocks) =>
        Lost + ranks.Sum(run.Team.Sum(ranks.Own.Count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long moved = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                moved += blocks[vertex] == Blocks[vertex] ? 0 : Stakes[vertex];
            return moved;
        }));

    /// <summary>
    /// For a part of the graph that is to fill only some of the blocks. Changes the columns in place. The part may move
    /// its share of what the whole may.
    /// </summary>
    public Homes Among(RunContext run, IReadOnlyList<int> blocks)
    {
        var places = blocks.Index().ToDictionary(each => (uint)each.Item, each => (uint)each.Index);
        uint count = (uint)Blocks.Length;
        long size = Stakes.Sum(run.Team, count);
        run.Team.ForEach(count, vertex => Blocks[vertex] = places.GetValueOrDefault(Blocks[vertex], Graph.None));
        long? mostMoved = (long?)((MostMoved - Lost) * (Int128)size / Math.Max(1, TotalSize - Lost));
        return this with { Lost = 0, MostMoved = mostMoved, AreAllPlaced = false, MayStay = false };
    }

    public void Park(Parking parking)
    {
        parking.Park(Blocks);
        Stakes.Park(parking);
    }

    public void Dispose()
    {
        Blocks.Dispose();
        Stakes.Dispose();
    }
}
