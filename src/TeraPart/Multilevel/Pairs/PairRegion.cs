using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Initial;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Pairs;

/// <summary>
/// One worker's copy of the band around the cut between two blocks. The rest of each block becomes one terminal vertex,
/// and the two terminals come last. Workers share <paramref name="places"/>, since their blocks differ.
/// The band ends where the work on it would take more than <paramref name="mostBytes"/>.
/// </summary>
internal sealed unsafe class PairRegion(Partition partition, NativeArray<int> places, MemoryLedger memory, long mostBytes) : IDisposable
{
    public const int MostArcs = 1 << 24;
    private const long MostWeight = 1 << 29, BytesPerArc = 24, BytesPerVertex = 192;

    private readonly Graph _graph = partition.Graph;
    private readonly NativeList<uint> _vertices = new(memory);

    /// <summary>Hops from the cut, counting from 1: positive in the first block and negative in the second.</summary>
    private readonly NativeList<int> _depths = new(memory);
    private BlockPair _pair;
    private long _arcs, _bytesLeft;

    public NeighborReader Reader { get; } = new(partition.Graph, memory);

    public int Count => (int)_vertices.Count;

    public int* Depths => _depths.Pointer;

    public uint VertexAt(int index) => _vertices[index];

    public uint BlockOf(int side) => side == 0 ? _pair.First : _pair.Second;

    /// <summary>Each side takes at most <paramref name="share"/> of its block, beyond what the other block has room for.</summary>
    public void Grow(BlockPairs pairs, BlockPair pair, int mostHops, double share)
    {
        (_pair, _arcs) = (pair, 0);
        for (int side = 0; side < 2; side++)
        {
            uint block = BlockOf(side);
            long weight = partition.Loads.Weight(block), room = (long)Math.Min(0.8 * weight, share * weight + Math.Max(0, partition.Loads.Room(BlockOf(1 - side))));
            _bytesLeft = mostBytes / 2;
            int head = Count, step = 1 - 2 * side;
            for (int i = 0; i < pair.Count; i++)
                TryAdd(pairs.VertexOf(pair, i), block, step, ref room);
            for (; head < Count && Math.Abs(_depths[head]) < mostHops && room > 0; head++)
            {
                for (int count = Reader.First(_vertices[head]); count > 0; count = Reader.Next())
                {
                    for (int i = 0; i < count; i++)
                        TryAdd(Reader.Targets[i], block, _depths[head] + step, ref room);
                }
            }
        }
    }

    /// <summary>Edge weights are scaled down if their sum would not fit.</summary>
    public SmallGraph Copy(ScratchStack scratch)
    {
        long mark = scratch.Top;
        for (int shift = 0; ; shift += 4)
        {
            scratch.Top = mark;
            if (TryCopy(scratch, shift, out var graph))
                return graph;
        }
    }

    public void Clear()
    {
        foreach (uint vertex in _vertices.AsSpan())
            places[vertex] = 0;
        _vertices.Clear();
        _depths.Clear();
    }

    private void TryAdd(uint vertex, uint block, int depth, ref long room)
    {
        if (partition.Blocks[vertex] != block || places[vertex] != 0 || _graph.Weight(vertex) > room || _arcs + _graph.Degree(vertex) > MostArcs)
            return;
        long bytes = BytesPerVertex + BytesPerArc * _graph.Degree(vertex) + sizeof(long) * partition.Further.Length;
        if (bytes > _bytesLeft)
            return;
        _bytesLeft -= bytes;
        (room, _arcs) = (room - _graph.Weight(vertex), _arcs + _graph.Degree(vertex));
        _vertices.Add(vertex);
        _depths.Add(depth);
        places[vertex] = Count;
    }

    private bool TryCopy(ScratchStack scratch, int shift, out SmallGraph graph)
    {
        int further = partition.Further.Length;
        int* toTerminals = scratch.TakeFilled(2 * Count, 0);
        long* rest = scratch.Take<long>(2 * (1 + further));
        for (int i = 0; i < 2 * (1 + further); i++)
            rest[i] = partition.LoadsOf(i / 2).Weight(BlockOf(i % 2));
        graph = new SmallGraph(scratch, Count + 2, _arcs + 2L * Count, further);
        var output = graph.Arcs;
        long total = 0, roundUp = (1L << shift) - 1;
        for (int index = 0; index < Count; index++)
        {
            uint vertex = _vertices[index];
            for (int count = Reader.First(vertex); count > 0; count = Reader.Next())
            {
                Reader.GatherLabels(partition.Blocks, count, Graph.None);
                for (int i = 0; i < count; i++)
                {
                    long weight = (Reader.Weights[i] + roundUp) >> shift;
                    if ((Reader.Labels[i] != _pair.First && Reader.Labels[i] != _pair.Second) || weight == 0)
                        continue;
                    if ((total += weight) > MostWeight)
                        return false;
                    if (places[Reader.Targets[i]] is > 0 and int place)
                        *output++ = new SmallArc(place - 1, (int)weight);
                    else
                        toTerminals[2 * index + (Reader.Labels[i] == _pair.First ? 0 : 1)] += (int)weight;
                }
            }
            for (int side = 0; side < 2; side++)
            {
                if (toTerminals[2 * index + side] > 0)
                    *output++ = new SmallArc(Count + side, toTerminals[2 * index + side]);
            }
            int own = _depths[index] > 0 ? 0 : 1;
            for (int i = 0; i < further; i++)
                rest[2 * (i + 1) + own] -= graph.FurtherOf(index)[i] = _graph.FurtherWeights[i][vertex];
            rest[own] -= _graph.Weight(vertex);
            graph.EndVertex(index, _graph.Weight(vertex), output);
        }
        for (int side = 0; side < 2; side++)
        {
            for (int index = 0; index < Count; index++)
            {
                if (toTerminals[2 * index + side] > 0)
                    *output++ = new SmallArc(index, toTerminals[2 * index + side]);
            }
            for (int i = 0; i < further; i++)
                graph.FurtherOf(Count + side)[i] = rest[2 * (i + 1) + side];
            graph.EndVertex(Count + side, rest[side], output);
        }
        graph.Finish(scratch);
        return true;
    }

    public void Dispose()
    {
        _vertices.Dispose();
        _depths.Dispose();
        Reader.Dispose();
    }
}
