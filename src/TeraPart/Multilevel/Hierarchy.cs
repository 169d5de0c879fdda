using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;

namespace TeraPart.Multilevel;

/// <summary>Solves a problem, from a start if there is one.</summary>
internal delegate NativeArray<uint> Solver(Problem problem, NativeArray<uint>? start);

/// <summary>The ranks of a graph that is spread over them, which bring their own hierarchy.</summary>
internal interface ISpreadGraph
{
    Hierarchy NewHierarchy(Problem input);

    /// <summary>Moves the graph to where it is solved more quickly. Null if it is best left where it is.</summary>
    NativeArray<uint>? SolveElsewhere(Problem input, NativeArray<uint>? start, Solver solve);
}

/// <summary>
/// The levels of one multilevel run. <see cref="DeepMultilevel"/> decides what is done to them. A hierarchy knows how,
/// which depends on whether they lie in one process or are spread over ranks.
/// </summary>
internal abstract class Hierarchy(Problem input)
{
    private readonly Stack<(Problem Level, bool LostEdges)> _finer = new();

    /// <summary>The level that is being worked on.</summary>
    public Problem Current { get; private set; } = input;

    /// <summary>Its number, where 0 is the input.</summary>
    public int Depth => _finer.Count;

    public LevelShape Shape => LevelShape.Of(Current.Ranks, isInput: Depth == 0);

    /// <summary>Null on the input.</summary>
    public LevelShape? FinerShape => Depth == 0 ? null : LevelShape.Of(_finer.Peek().Level.Ranks, isInput: Depth == 1);

    /// <summary>Whether a partition has the same cut on the next finer level, as it has without sampling.</summary>
    public bool KeepsCut => !_finer.Peek().LostEdges;

    /// <summary>Returns a label for each vertex.</summary>
    public abstract NativeArray<uint> Cluster(long weightLimit, SetAside setAside, ulong seed);

    /// <summary>Takes over the labels, and makes their clusters the current level.</summary>
    /// <param name="samplingSeed">Null if all edges must stay.</param>
    public void Descend(NativeArray<uint> labels, Overlay? overlay, ulong? samplingSeed)
    {
        var shape = Shape;
        long MostArcsFor(long vertices) =>
            samplingSeed == null ? long.MaxValue : Schedule.MostCoarseArcs(shape, vertices);

        var (graph, ranks, map, lostEdges) = Contract(labels, MostArcsFor, samplingSeed ?? 0);
        overlay?.Contract(map);
        _finer.Push((Current, lostEdges));
        Current = Current.CarriedTo(graph, map, ranks);
        MakeRoom();
    }

    /// <summary>Frees the current level and its partition, and returns that of the next finer one.</summary>
    public Partition Ascend(Partition coarse)
    {
        Current.FreeColumns();
        (Current, bool lostEdges) = _finer.Pop();
        return Project(coarse, lostEdges);
    }

    /// <summary>Takes over the partition, and returns one that has been doubled so often in all.</summary>
    public abstract Partition Split(Partition partition, SplitGoal goal, int doublings);

    /// <summary>Whether the coarsening may end here, since the level is small enough to solve several times.</summary>
    public virtual bool SuitsCopies(Effort effort) => false;

    /// <summary>The best of those solutions, which ranks make on their own copies. Null where none are made.</summary>
    /// <param name="interim">The current level, with the limits of the blocks that it is to have.</param>
    public virtual NativeArray<uint>? SolveCopies(
        Problem interim, NativeArray<uint>? start, Effort effort, ulong seed) => null;

    protected abstract CoarseLevel Contract(NativeArray<uint> labels, Func<long, long> mostArcsFor, ulong seed);

    /// <summary>The finer level is the current one by now.</summary>
    protected abstract Partition Project(Partition coarse, bool lostEdges);

    /// <summary>For the work on a new level.</summary>
    protected virtual void MakeRoom()
    {
    }

    protected readonly record struct CoarseLevel(Graph Graph, Ranks? Ranks, IVertexMap Map, bool LostEdges);
}
