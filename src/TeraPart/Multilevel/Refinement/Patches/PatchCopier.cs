using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Pairs;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// One worker's way from a level to a <see cref="Patch"/> and back. A patch grows breadth first along the boundary,
/// through the vertices that no other has claimed. The rest of its neighbours are its rim.
/// </summary>
internal sealed class PatchCopier : IDisposable
{
    /// <summary>A patch has room for so many arcs, and so many vertices in all, for each that may move.</summary>
    private const int ArcsPerMovable = 16, VerticesPerMovable = 3;

    private readonly Partition _partition;
    private readonly Graph _graph;
    private readonly ArcBatch _batch;
    private readonly BandPlaces _places, _sides;
    private readonly int _mostDepth, _mostMovable;
    private readonly uint _firstGhost;

    /// <summary>By place in the patch: the vertex, its first side, and its hops from the boundary.</summary>
    private readonly Buffer<uint> _vertices;
    private readonly Buffer<ushort> _oldSides;
    private readonly Buffer<byte> _depths;

    /// <summary>The vertices that may move, in the order in which they are copied.</summary>
    private readonly Buffer<uint> _queue;
    private readonly Buffer<int> _queuedPlaces;

    /// <summary>By side: the room of the block that this patch holds.</summary>
    private readonly Buffer<long> _held;
    private RankedSet? _claimed;
    private int _queued, _copied, _arcCount, _sideCount;

    public PatchCopier(RunContext run, Partition partition, ScratchStack scratch, int depth, int scale)
    {
        var memory = run.Memory;
        (_partition, _graph, _firstGhost) = (partition, partition.Graph, partition.Ranks.Own.Count);
        int mostMovable = (int)Math.Min(scale * run.Thresholds.PatchVertices, _graph.VertexCount);
        long degree = _graph.Totals.MaxDegree;
        (_mostDepth, _mostMovable) = (depth, mostMovable);
        int mostArcs = (int)(Math.Min(ArcsPerMovable * mostMovable, _graph.ArcCount) + degree + 1);
        int mostVertices = (int)(Math.Min(VerticesPerMovable * mostMovable, _graph.VertexCount) + degree + 2);
        int mostBlocks = Math.Min(mostVertices, partition.BlockCount);
        Patch = new Patch(scratch, mostVertices, mostArcs, mostBlocks, partition.Tariff);
        _batch = new ArcBatch(_graph, memory);
        (_places, _sides) = (new BandPlaces(memory), new BandPlaces(memory));
        _vertices = scratch.Take<uint>(mostVertices);
        _oldSides = scratch.Take<ushort>(mostVertices);
        _depths = scratch.Take<byte>(mostVertices);
        _queue = scratch.Take<uint>(mostMovable);
        _queuedPlaces = scratch.Take<int>(mostMovable);
        _held = scratch.Take<long>(Patch.Blocks.Length);
    }

    public Patch Patch { get; }

    /// <summary>With the rim.</summary>
    public int Size { get; private set; }

    /// <summary>What the copying has taken, in arcs.</summary>
    public long Cost => _arcCount + (long)LevelShape.VisitCost * _copied;

    public bool IsFull => _queued == _mostMovable || !HasRoomForArcs;

    private bool HasRoomForArcs =>
        Size + _graph.Totals.MaxDegree + 1 < _vertices.Length
        && _arcCount + _graph.Totals.MaxDegree < Patch.Arcs.Length;

    /// <summary>Adds a vertex of the boundary, and all that can be reached from it, until the patch is full.</summary>
    public void GrowFrom(uint seed, RankedSet claimed)
    {
        _claimed = claimed;
        int place = _places.IndexOrAdd(seed);
        if (place == Size)
            Add(seed, SideOf(_partition.Blocks[seed]));
        Approach(place, depth: 0);
        while (_copied < _queued && HasRoomForArcs)
        {
            int taken = _batch.Load(_queue.Part(_copied, _queued - _copied));
            _batch.GatherLabels(_partition.Blocks);
            for (int index = 0; index < taken && HasRoomForArcs; index++)
                Copy(_queuedPlaces[_copied++], _batch.StartOf(index), _batch.StartOf(index + 1));
        }
    }

    /// <summary>Takes its share of each block's room, so that patches cannot overload a block together.</summary>
    public void HoldRoom(int workers)
    {
        var loads = _partition.Loads;
        double sharers = 1 + (workers - 1.0) * _sideCount / loads.Count;
        for (int side = 0; side < _sideCount; side++)
        {
            uint block = Patch.Blocks[side].Number;
            long surplus = Math.Min(loads.Surplus(block), loads.Weight(block) - 1);
            long room = (long)Math.Ceiling(Math.Max(0, loads.Room(block)) / sharers);
            room = loads.TryAdd(block, room, mayOverload: false) ? room : 0;
            _held[side] = room;
            long leeway = room + (long)Math.Ceiling(Math.Max(0, surplus) / sharers);
            (Patch.Blocks[side].Room, Patch.Blocks[side].Leeway) = (room, leeway);
        }
    }

    /// <summary>Whether the patch's moves are within the size that may still leave home. If so, it is spent.</summary>
    public bool TryPay()
    {
        if (_partition.Tariff is not { } tariff)
            return true;
        long size = 0;
        foreach (int place in _queuedPlaces.Slice(0, _copied))
        {
            var (from, to) = (Patch.Blocks[_oldSides[place]].Number, Patch.Blocks[Patch.Sides[place]].Number);
            size += from == to ? 0 : tariff.SizeSent(_vertices[place], from, to);
        }
        return tariff.TrySpend(size);
    }

    /// <summary>Gives the room back and empties the patch. The moves go to the level if they are to be kept.</summary>
    public void Return(bool keepsMoves)
    {
        for (int side = 0; side < _sideCount; side++)
            _partition.Loads.Add(Patch.Blocks[side].Number, -(keepsMoves ? Patch.Blocks[side].Room : _held[side]));
        for (int index = 0; index < _copied && keepsMoves; index++)
        {
            int place = _queuedPlaces[index];
            int side = Patch.Sides[place];
            if (side == _oldSides[place])
                continue;
            _partition.Blocks[_vertices[place]] = Patch.Blocks[side].Number;
            _partition.Attention[_vertices[place]] = Attention.Active;
            foreach (var arc in Patch.ArcsOf(place).Span)
            {
                if (Patch.Sides[arc.Target] != side)
                    _partition.Attention[_vertices[arc.Target]] = Attention.Active;
            }
        }
        _places.Clear();
        _sides.Clear();
        (Size, _queued, _copied, _arcCount, _sideCount) = (0, 0, 0, 0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Copy(int place, int begin, int end)
    {
        var patch = Patch;
        var (targets, labels, weights) = (_batch.Targets, _batch.Labels, _batch.Weights);
        var arcs = patch.Arcs.Part(_arcCount, end - begin);
        int ownSide = patch.Sides[place];
        uint own = patch.Blocks[ownSide].Number;
        int pull = 0, differences = 0;
        long allWeights = 0;
        for (int arc = begin; arc < end; arc++)
        {
            int target = _places.IndexOrAdd(targets[arc]);
            if (target == Size)
                Add(targets[arc], labels[arc] == own ? ownSide : SideOf(labels[arc]));
            int weight = (ushort)weights[arc];
            allWeights |= weights[arc];
            arcs[arc - begin] = new PatchArc((ushort)target, (ushort)weight);
            int difference = patch.Sides[target] ^ ownSide;
            differences |= difference;
            pull += weight + (-2 * weight & ((difference - 1) >> 31));
        }

        // A vertex with an edge too heavy for the copy stays on the rim.
        if (allWeights > ushort.MaxValue)
            return;

        if (_partition.Tariff is { } tariff)
        {
            patch.Homes[place] = new PatchHome(tariff.HomeOf(_vertices[place]), tariff.TieOf(_vertices[place]));
            pull += patch.PullOfTie(place, ownSide);
        }
        patch.Pulls[place] = pull;
        patch.Vertices[place] = new PatchVertex(_arcCount, (ushort)arcs.Length, _graph.Weight(_vertices[place]));
        _arcCount += end - begin;
        int depth = differences != 0 ? 0 : _depths[place];
        for (int arc = 0; arc < arcs.Length; arc++)
        {
            int target = arcs[arc].Target;
            int nextDepth = patch.Sides[target] != ownSide ? 0 : depth + 1;
            if (nextDepth < _depths[target])
                Approach(target, nextDepth);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(uint vertex, int side)
    {
        int place = Size++;
        _vertices[place] = vertex;
        Patch.Sides[place] = _oldSides[place] = (ushort)side;
        Patch.Pulls[place] = Patch.Frozen;
        _depths[place] = (byte)(_mostDepth + 1);
    }

    /// <summary>A vertex is claimed when it is first found to be near enough to the boundary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Approach(int place, int depth)
    {
        bool isNew = _depths[place] > _mostDepth;
        _depths[place] = (byte)depth;
        uint vertex = _vertices[place];
        if (!isNew || _queued == _mostMovable || vertex >= _firstGhost)
            return;
        if (!_claimed!.TryAdd(vertex) || _partition.IsPinned(vertex))
            return;
        _graph.FetchOffset(vertex);
        _queue[_queued] = vertex;
        _queuedPlaces[_queued++] = place;
    }

    private int SideOf(uint block)
    {
        int side = _sides.IndexOrAdd(block);
        if (side == _sideCount)
            Patch.Blocks[_sideCount++].Number = block;
        return side;
    }

    public void Dispose()
    {
        _batch.Dispose();
        _places.Dispose();
        _sides.Dispose();
    }
}
