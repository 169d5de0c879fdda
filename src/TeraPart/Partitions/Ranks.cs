using TeraPart.Graphs;
using TeraPart.Memory;

namespace TeraPart.Partitions;

/// <summary>Improves a partition that lies in this process, within its limits. Returns the gain.</summary>
internal delegate long SeamRefiner(Partition borrowed);

/// <summary>
/// The other processes that hold parts of a graph, as a refiner sees them. As it stands there are none. Otherwise the
/// local graph ends in ghosts, which have neither arcs nor weight, and every rank must make the same calls.
/// </summary>
internal class Ranks(Graph graph)
{
    /// <summary>Even a single rank of a distributed run has such a graph.</summary>
    public virtual bool AreSpread => false;

    public virtual int Count => 1;

    public virtual int Rank => 0;

    /// <summary>A sweep is cut into so many, with an exchange after each.</summary>
    public virtual int Batches => 1;

    /// <summary>Of the whole graph.</summary>
    public virtual GraphTotals Totals => graph.Totals;

    public virtual long VertexCount => graph.VertexCount;

    /// <summary>About what share of the edge weight lies between two ranks.</summary>
    public virtual double ShareToGhosts() => 0;

    /// <summary>The vertices before the ghosts, and how many other ranks own before them.</summary>
    public virtual (long Before, uint Count) Own => (0, graph.VertexCount);

    public virtual void Sum(Span<long> values)
    {
    }

    public long Sum(long value)
    {
        Sum(new Span<long>(ref value));
        return value;
    }

    public virtual long Max(long value) => value;

    /// <summary>Whether it holds on every rank.</summary>
    public bool All(bool holds) => Max(holds ? 0 : 1) == 0;

    /// <summary>A seed that differs from rank to rank, from one that all share.</summary>
    public virtual ulong OwnSeed(ulong seed) => seed;

    /// <summary>Hands each ghost the value of its vertex.</summary>
    public virtual void ToGhosts<T>(Func<uint, T> valueOf, Action<uint, T> receive) where T : unmanaged
    {
    }

    public void ToGhosts(NativeArray<uint> labels) =>
        ToGhosts(vertex => labels[vertex], (ghost, label) => labels[ghost] = label);

    /// <summary>A number for an own vertex or a ghost that all ranks agree on. Own vertices keep their order.</summary>
    public virtual ulong IdOf(uint vertex) => vertex;

    /// <summary>Replaces the items by those that any rank has for this one.</summary>
    public virtual void Route<T>(NativeList<T> items, Func<T, int> rankOf) where T : unmanaged
    {
    }

    /// <summary>Tells the ghosts their blocks, and marks the vertices next to them as due.</summary>
    public virtual void ShareBlocks(Partition partition)
    {
    }

    /// <summary>
    /// Also deals out each block's room afresh, so that ranks that keep to their own limits keep to the true ones.
    /// </summary>
    public virtual void Settle(Partition partition)
    {
    }

    /// <summary>Takes the true bounds, by constraint and block.</summary>
    public virtual void SetBounds(Partition partition, Bounds[][] bounds) => partition.Limits.Set(bounds);

    public virtual long TrueLimit(Partition partition, uint block) => partition.Loads.Limit(block);

    /// <summary>Runs the local balancer as often as it takes, and returns the gain of all ranks.</summary>
    public virtual long Balance(Partition partition, Func<long> drain) => drain();

    /// <summary>
    /// Has the boundary refined where it meets the seams between ranks, within so many hops. Returns this rank's gain.
    /// </summary>
    public virtual long RefineSeams(Partition partition, long cut, int hops, SeamRefiner refine) => 0;

    /// <summary>Runs the local feeder likewise.</summary>
    public virtual void Feed(Partition partition, Action feed) => feed();
}
