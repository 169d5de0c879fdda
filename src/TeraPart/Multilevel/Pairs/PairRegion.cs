using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Pairs;

/// <summary>How far a band reaches into each block.</summary>
/// <param name="Share">Of the block's weight, beyond what the other block has room for.</param>
internal readonly record struct BandWidth(int Hops, double Share);

/// <summary>
/// One worker's copy of the band around the cut between two blocks. The first block's vertices come first. The rest of
/// each block becomes one terminal vertex, and the two terminals come last.
/// </summary>
/// <param name="mostBytes">The band ends where the work on it would take more.</param>
internal sealed class PairRegion(Partition partition, MemoryLedger memory, long mostBytes) : IDisposable
{
    public const int MostArcs = 1 << 24;

    /// <summary>What the copy, FM and a flow take together.</summary>
    private const long BytesPerArc = 24, BytesPerVertex = 184, BytesPerVertexWeight = sizeof(long);

    /// <summary>Some of each block must be left for its terminal.</summary>
    private const double LargestShare = 0.8;

    /// <summary>Edge weights lose so many more bits each time that their sum does not fit.</summary>
    private const int ShiftStep = 4;

    private readonly Graph _graph = partition.Graph;
    private readonly long _bytesPerVertex = BytesPerVertex + BytesPerVertexWeight * partition.ConstraintCount;
    private readonly NativeList<uint> _vertices = new(memory);
    private readonly NativeList<int> _depths = new(memory);
    private readonly BandPlaces _places = new(memory);
    private BlockPair _pair;
    private int _countInFirst;
    private long _arcs;

    /// <summary>What the side that is growing may still take.</summary>
    private long _weightLeft, _bytesLeft;

    public NeighborReader Reader { get; } = new(partition.Graph, memory);

    /// <summary>Without the terminals.</summary>
    public int Count => (int)_vertices.Count;

    /// <summary>Hops from the cut, counting from 1: positive in the first block and negative in the second.</summary>
    public Buffer<int> Depths => _depths.All;

    /// <summary>About what the band of so many listed vertices takes.</summary>
    public static double BytesFor(Partition partition, int listed, BandWidth width)
    {
        var graph = partition.Graph;
        double ofTwoBlocks = 2.0 * graph.VertexCount / partition.BlockCount;
        double vertices = Math.Clamp(width.Share * ofTwoBlocks, listed, (double)listed * width.Hops);
        return vertices * (BytesPerVertex + BytesPerArc * (double)graph.ArcCount / graph.VertexCount);
    }

    public void Grow(BlockPairs pairs, BlockPair pair, BandWidth width)
    {
        Debug.Assert(Count == 0, "The last band was cleared.");
        _pair = pair;
        _arcs = 0;
        GrowSide(pairs, 0, width);
        _countInFirst = Count;
        GrowSide(pairs, 1, width);
    }

    /// <summary>Edge weights are scaled down if their sum would not fit.</summary>
    public SmallGraph Copy(ScratchStack scratch)
    {
        var first = (_pair.First, _vertices.All.Part(0, _countInFirst));
        var second = (_pair.Second, _vertices.All.From(_countInFirst));
        var weights = SmallWeights.GatherWithRest(scratch, partition, first, second);
        long mark = scratch.Top;
        for (int shift = 0; ; shift += ShiftStep)
        {
            scratch.Top = mark;
            var toTerminals = scratch.TakeFilled(2 * Count, 0);
            var graph = new SmallGraph(scratch, weights, _arcs + (partition.Tariff == null ? 2L : 3L) * Count);
            if (!TryCopyBand(graph, shift, toTerminals))
                continue;
            CopyTerminals(graph, toTerminals);
            graph.Finish(scratch);
            return graph;
        }
    }

    /// <summary>Where the vertices of the copy lay when the band was grown.</summary>
    public void WriteOldSides(Buffer<byte> sides)
    {
        sides.Part(0, _countInFirst).Clear();
        sides.From(_countInFirst).Span.Fill(1);
        sides[TerminalOf(0)] = 0;
    }

    /// <summary>Lists the vertices that the sides put in the other block, those of the first block first.</summary>
    public Proposal Propose(Buffer<byte> sides, long gain, NativeList<uint> movers)
    {
        long start = movers.Count;
        int fromFirst = 0;
        for (int index = 0; index < Count; index++)
        {
            int oldSide = index < _countInFirst ? 0 : 1;
            if (sides[index] == oldSide)
                continue;
            movers.Add(_vertices[index]);
            fromFirst += 1 - oldSide;
        }
        return new Proposal(_pair, gain, movers, start, (int)(movers.Count - start), fromFirst);
    }

    public void Clear()
    {
        _places.Clear();
        _vertices.Clear();
        _depths.Clear();
    }

    private uint BlockOf(int side) => side == 0 ? _pair.First : _pair.Second;

    private int TerminalOf(int side) => Count + side;

    /// <summary>A breadth-first search from the cut into one block.</summary>
    private void GrowSide(BlockPairs pairs, int side, BandWidth width)
    {
        uint block = BlockOf(side);
        long weight = partition.Loads.Weight(block);
        long roomInOther = Math.Max(0, partition.Loads.Room(BlockOf(1 - side)));
        _weightLeft = (long)Math.Min(LargestShare * weight, width.Share * weight + roomInOther);
        _bytesLeft = mostBytes / 2;

        int start = Count;
        int step = 1 - 2 * side;
        for (int i = 0; i < _pair.Count; i++)
            TryAdd(pairs.VertexOf(_pair, i), block, step);
        for (int head = start; head < Count; head++)
        {
            int depth = _depths[head];
            if (Math.Abs(depth) >= width.Hops || _weightLeft <= 0)
                break;
            for (int count = Reader.First(_vertices[head]); count > 0; count = Reader.Next())
            {
                for (int i = 0; i < count; i++)
                    TryAdd(Reader.Targets[i], block, depth + step);
            }
        }
    }

    private void TryAdd(uint vertex, uint block, int depth)
    {
        if (partition.Blocks[vertex] != block || _places.IndexOf(vertex) != BandPlaces.None)
            return;
        long weight = _graph.Weight(vertex);
        if (weight > _weightLeft || partition.IsPinned(vertex))
            return;
        long degree = _graph.Degree(vertex);
        long bytes = _bytesPerVertex + BytesPerArc * degree;
        if (_arcs + degree > MostArcs || bytes > _bytesLeft)
            return;

        _weightLeft -= weight;
        _bytesLeft -= bytes;
        _arcs += degree;
        _vertices.Add(vertex);
        _depths.Add(depth);
        _places.Add(vertex);
    }

    /// <summary>
    /// Writes the arcs of all but the terminals. Those of a vertex into the rest of a side are summed into one, whose
    /// weight is kept in <paramref name="toTerminals"/> at 2 * index + side. False if the weights do not fit.
    /// </summary>
    private bool TryCopyBand(in SmallGraph graph, int shift, Buffer<int> toTerminals)
    {
        var output = graph.Arcs;
        long arcCount = 0;
        long arcWeight = 0;
        var tariff = partition.Tariff;
        for (int index = 0; index < Count; index++)
        {
            var toTerminal = toTerminals.Part(2 * index, 2);
            long tie = tariff?.GainOfTie(_vertices[index], _pair.First, _pair.Second) ?? 0;
            long scaledTie = SmallGraph.ScaleDown(Math.Abs(tie), shift);
            arcWeight += scaledTie;
            if (arcWeight > SmallGraph.MostArcWeight)
                return false;
            toTerminal[tie < 0 ? 0 : 1] = (int)scaledTie;
            for (int count = Reader.First(_vertices[index]); count > 0; count = Reader.Next())
            {
                Reader.GatherLabels(partition.Blocks, count, Graph.None);
                for (int i = 0; i < count; i++)
                {
                    // On a machine even an edge to a third block draws the vertex to the side that is nearer to it.
                    long toSecond = tariff.GainOfEdge(_pair.First, _pair.Second, Reader.Labels[i]);
                    long weight = SmallGraph.ScaleDown(Reader.Weights[i] * Math.Abs(toSecond), shift);
                    if (weight == 0)
                        continue;
                    arcWeight += weight;
                    if (arcWeight > SmallGraph.MostArcWeight)
                        return false;
                    int place = _places.IndexOf(Reader.Targets[i]);
                    if (place != BandPlaces.None)
                        output[arcCount++] = new SmallArc(place, (int)weight);
                    else
                        toTerminal[toSecond < 0 ? 0 : 1] += (int)weight;
                }
            }
            for (int side = 0; side < 2; side++)
            {
                if (toTerminal[side] > 0)
                    output[arcCount++] = new SmallArc(TerminalOf(side), toTerminal[side]);
            }
            graph.EndVertex(index, arcCount);
        }
        return true;
    }

    private void CopyTerminals(in SmallGraph graph, Buffer<int> toTerminals)
    {
        var output = graph.Arcs;
        long arcCount = graph.FirstArc[TerminalOf(0)];
        for (int side = 0; side < 2; side++)
        {
            for (int index = 0; index < Count; index++)
            {
                int weight = toTerminals[2 * index + side];
                if (weight > 0)
                    output[arcCount++] = new SmallArc(index, weight);
            }
            graph.EndVertex(TerminalOf(side), arcCount);
        }
    }

    public void Dispose()
    {
        _vertices.Dispose();
        _depths.Dispose();
        _places.Dispose();
        Reader.Dispose();
    }
}
