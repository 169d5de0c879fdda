using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Moves;

/// <summary>Keeps one rank's labels in step with the others'.</summary>
internal interface IExchange
{
    /// <summary>A sweep is cut into so many.</summary>
    int Batches { get; }

    /// <summary>After each batch, on all ranks.</summary>
    void Exchange();
}

/// <summary>
/// The one place that decides how wishes become moves: <see cref="AtOnce"/>, <see cref="InFixedOrder"/>, or
/// <see cref="InBatches"/> across ranks. An <see cref="IWisher"/> says what each vertex wants, and an
/// <see cref="IRegistrar"/> books what is granted. Neither knows which of the three is at work.
/// </summary>
internal abstract class MoveOrder : IDisposable
{
    /// <summary>Whether an outcome may depend on which worker comes first.</summary>
    public abstract bool AllowsRaces { get; }

    /// <summary>Whether a worker may also change the labels of a vertex's neighbours, as it sees fit.</summary>
    public virtual bool MayMoveNeighbors => AllowsRaces;

    public static MoveOrder For(RunContext run, Graph graph, IExchange? exchange = null)
    {
        if (exchange != null)
            return new InBatches(exchange);
        return run.IsDeterministic ? new InFixedOrder(run, graph) : new AtOnce();
    }

    /// <summary>Gives each vertex of the sweep one turn.</summary>
    public abstract void Run(Sweep sweep, ulong seed, IWisher wisher, IRegistrar registrar);

    /// <summary>
    /// Where ordering wishes is dear, gives their turn beforehand to the vertices that can choose within a region.
    /// They are then no longer due. The other orders do nothing here.
    /// </summary>
    public virtual void RunRegions(Sweep sweep, ulong seed, IRegionalWisher wisher, IRegistrar registrar, bool isFirst)
    {
    }

    /// <summary>A loop whose pieces make their own moves. Without races they run one after another.</summary>
    public void ForRacing(WorkerTeam team, long count, long grain, RangeBody body) =>
        team.For(count, grain, AllowsRaces ? team.Size : 1, body);

    public virtual void Dispose()
    {
    }
}
