using System.Runtime.CompilerServices;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>Revises a vertex's ratings, where more counts than the cut.</summary>
internal interface IRatingRule : IDisposable
{
    /// <summary>Returns the weight of the vertex's edges, in the unit of the new ratings.</summary>
    long Apply(uint vertex, RatingMap ties);
}

/// <summary>One worker's means of summing a vertex's edge weight by the label of the neighbour.</summary>
internal sealed class Rater : IDisposable
{
    private readonly Graph _graph;
    private readonly NativeArray<uint> _labels;
    private readonly NarrowLabels? _narrow;
    private readonly long _labelLimit;
    private int _firstChunkArcs;

    /// <summary>Rating gives up beyond <paramref name="labelLimit"/> distinct labels, which bounds the table.</summary>
    public Rater(
        Graph graph,
        NativeArray<uint> labels,
        uint labelCount,
        long labelLimit,
        MemoryLedger memory,
        NarrowLabels? narrow = null)
    {
        (_graph, _labels, _narrow) = (graph, labels, narrow);
        _labelLimit = labelLimit;
        MostLabels = Math.Min(labelLimit + graph.ChunkArcs, labelCount);
        Reader = new NeighborReader(graph, memory);
        Map = new RatingMap(memory, MostLabels, labelCount);
    }

    public NeighborReader Reader { get; }

    public RatingMap Map { get; }

    public long MostLabels { get; }

    /// <summary>The rater owns it.</summary>
    public IRatingRule? Rule { get; private init; }

    /// <summary>What the rule returned for the last vertex.</summary>
    public long? RuledWeight { get; private set; }

    private bool HasNarrowLabels => _narrow != null && !_narrow.Current.IsEmpty;

    /// <summary>Raters that sum by block. They never give up, since a vertex has few blocks around it.</summary>
    public static PerWorker<Rater> ByBlock(
        RunContext run,
        Graph graph,
        NativeArray<uint> blocks,
        int blockCount,
        NarrowLabels? narrow = null,
        Func<IRatingRule>? newRule = null)
    {
        long mostAdjacent = Math.Min(blockCount, graph.Totals.MaxDegree);
        return run.PerWorker(() => new Rater(graph, blocks, (uint)blockCount, mostAdjacent, run.Memory, narrow)
        {
            Rule = newRule?.Invoke(),
        });
    }

    /// <summary>Decodes the vertex's first chunk and looks up its labels. Returns the number of arcs in it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Open(uint vertex, uint own, out int arcsToOwn)
    {
        int count = Reader.First(vertex);
        arcsToOwn = Gather(count, own);
        _firstChunkArcs = count;
        return count;
    }

    /// <summary>Fills the map for the vertex that is open. False, with an empty map, at too many labels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool RateOpened(uint vertex, int count)
    {
        Map.Clear();
        if (!Reader.HoldsAllArcs)
            return RateChunks(vertex, count);
        Map.Prepare(count);
        Map.AddArcs(Reader, count);
        if (Rule != null)
            RuledWeight = Rule.Apply(vertex, Map);
        return true;
    }

    public bool Rate(uint vertex) => RateOpened(vertex, Open(vertex, Graph.None, out _));

    /// <summary>For labels that may be None, which are left out.</summary>
    public void RateLabelled(uint vertex)
    {
        Map.Clear();
        Map.Prepare(Math.Min(_graph.Degree(vertex), MostLabels));
        for (int count = Open(vertex, Graph.None, out _); count > 0; count = Next())
        {
            for (int i = 0; i < count; i++)
            {
                if (Reader.Labels[i] != Graph.None)
                    Map.Add(Reader.Labels[i], Reader.Weights[i]);
            }
        }
    }

    /// <summary>Decodes and looks up the next chunk.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Next()
    {
        int count = Reader.Next();
        if (count > 0)
            Gather(count, Graph.None);
        return count;
    }

    /// <summary>Goes back to the first chunk of the vertex that was opened last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Reopen(uint vertex) => Reader.HoldsAllArcs ? _firstChunkArcs : Open(vertex, Graph.None, out _);

    /// <summary>Changes a label, and its narrow copy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Relabel(uint vertex, uint label)
    {
        _labels[vertex] = label;
        if (HasNarrowLabels)
            _narrow!.Current[vertex] = (byte)label;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Gather(int count, uint own) =>
        HasNarrowLabels ? GatherNarrow(count, own) : Reader.GatherLabels(_labels, count, own);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private unsafe int GatherNarrow(int count, uint own) =>
        Kernels.Gather(_narrow!.Current.Pointer, Reader.Targets.Pointer, count, own, Reader.Labels.Pointer);

    private bool RateChunks(uint vertex, int count)
    {
        Map.Prepare(Math.Min(_graph.Degree(vertex), MostLabels));
        for (; count > 0; count = Next())
        {
            Map.AddArcs(Reader, count);
            if (Map.Count <= _labelLimit)
                continue;
            Map.Clear();
            return false;
        }
        RuledWeight = Rule?.Apply(vertex, Map);
        return true;
    }

    public void Dispose()
    {
        Reader.Dispose();
        Map.Dispose();
        Rule?.Dispose();
    }
}
