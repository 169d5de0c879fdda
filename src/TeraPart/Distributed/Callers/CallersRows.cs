using CommunityToolkit.HighPerformance;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>A rank's range of a graph in its caller's arrays. They are only read, and checked like any file.</summary>
internal sealed class CallersRows : IRows
{
    private const string Remedy = "list each edge once at each of its two ends";

    private readonly RunContext _run;
    private readonly CallersLists _lists;
    private readonly NumberColumn? _weights;
    private readonly RowChecker _checker;
    private readonly ulong _firstVertex;
    private bool _hasRepeats;

    private CallersRows(RunContext run, Distribution owners, CallersLists lists, NumberColumn? weights)
    {
        (_run, _lists, _weights, _firstVertex) = (run, lists, weights, owners.First - owners.Origin);
        _checker = new RowChecker(run, owners.VertexCount, lists.FirstIndex) { Remedy = Remedy };
    }

    public long Count => _lists.Count;

    public required bool HasEdgeWeights { get; init; }

    private bool TakesRepeats { get; init; }

    /// <param name="takesRepeats">As METIS does: loops are dropped, and the weights of repeats add up.</param>
    public static DistributedGraph Load(
        RunContext run, Communicator ranks, CallersLists lists, NumberColumn? edgeWeights, bool takesRepeats)
    {
        run.Clock.Enter(Phase.Loading);
        lists.CheckEnds();
        var owners = new Distribution(run, ranks, lists.Count);
        bool isWeighted = CallersColumns.IsGiven(ranks, edgeWeights, lists.ItemCount, "edge weights");
        while (true)
        {
            var rows = new CallersRows(run, owners, lists, edgeWeights)
            {
                HasEdgeWeights = isWeighted,
                TakesRepeats = takesRepeats,
            };
            var graph = RowCompressor.Build(run, ranks, owners, rows);
            if (isWeighted || ranks.Reduce(rows._hasRepeats ? 1 : 0, Reduction.Max) == 0)
            {
                rows._checker.RequireSymmetry(graph, cause => new InvalidInputException(cause));
                run.LogStep(graph.Describe);
                return graph;
            }

            // Only weights can tell how often an edge was listed.
            graph.Dispose();
            isWeighted = true;
        }
    }

    /// <summary>It needs no order, and leaves the faults to the scan.</summary>
    public RowBounds Survey(RunContext run, Distribution owners, GhostIndex ghosts)
    {
        _lists.ForPieces(run, (worker, piece) =>
        {
            var items = piece.Items;
            long foreign = 0;
            for (long item = 0; item < items.Length; item++)
            {
                bool isVertex = items[item] < (ulong)owners.VertexCount;
                ulong id = items[foreign] = owners.Origin + items[item];
                foreign += (isVertex & !owners.Owns(id)).ToByte();
            }
            foreach (ulong id in items.Slice(0, foreign))
                ghosts.Add(worker, id);
        });
        return new RowBounds(_lists.ItemCount, HeaviestVertex: 1);
    }

    public void Scan(Action<int, Row> visit, Action<int> endPiece)
    {
        using var sorters = _run.PerWorker(() => new IdSorter(_run.Memory));
        using var weightLists = _run.PerWorker(() => new NativeList<long>(_run.Memory));
        _lists.ForPieces(_run, (worker, piece) =>
        {
            var sorter = sorters[worker];
            var allWeights = HasEdgeWeights ? ReadWeights(piece, weightLists[worker]) : default;
            for (uint list = 0; list < piece.Count; list++)
            {
                ulong vertex = _firstVertex + piece.First + list;
                var targets = piece.Of(list, piece.Items);
                var weights = HasEdgeWeights ? piece.Of(list, allWeights) : default;
                if (!RowChecker.IsTidy(vertex, targets))
                {
                    sorter.Sort(targets, weights);
                    if (TakesRepeats)
                        MergeRepeats(vertex, ref targets, ref weights);
                }
                if (_checker.Check(worker, vertex, targets, weights) is { } fault)
                    throw new InvalidInputException(fault);
                visit(worker, new Row(piece.First + list, vertexWeights: default, targets, weights));
            }
            endPiece(worker);
        });
        _checker.IsDone = true;
    }

    private Buffer<long> ReadWeights(CallersLists.Piece piece, NativeList<long> scratch)
    {
        var weights = scratch.Resize(piece.Items.Length);
        if (_weights == null)
            weights.Span.Fill(1);
        else
            CallersColumns.ReadWeights(_weights, piece.Starts[0], weights);
        return weights;
    }

    /// <summary>Of a sorted row, in place.</summary>
    private void MergeRepeats(ulong vertex, ref Buffer<ulong> targets, ref Buffer<long> weights)
    {
        long kept = 0;
        for (long arc = 0; arc < targets.Length; arc++)
        {
            if (targets[arc] == vertex)
                continue;
            bool isRepeat = kept > 0 && targets[arc] == targets[kept - 1];
            if (isRepeat)
                _hasRepeats = true;
            else
                targets[kept++] = targets[arc];
            if (HasEdgeWeights)
                weights[kept - 1] = isRepeat ? GraphTotals.AddWeights(weights[kept - 1], weights[arc]) : weights[arc];
        }
        targets = targets.Part(0, kept);
        weights = HasEdgeWeights ? weights.Part(0, kept) : default;
    }

    public void Dispose()
    {
    }
}
