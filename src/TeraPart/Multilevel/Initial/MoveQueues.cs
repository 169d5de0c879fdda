using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// The vertices that <see cref="TwoWayFm"/> may move, by gain. There is a queue for each side and constraint, numbered
/// 2 * constraint + side, and a vertex waits in that of the weight that it has the largest share of.
/// </summary>
internal struct MoveQueues
{
    public const int None = -1;

    /// <summary>The position of a vertex that may not move.</summary>
    private const int Locked = MaxHeap.Absent - 1;

    private readonly Buffer<MaxHeap> _heaps;
    private readonly Buffer<int> _positions;

    /// <summary>The queue of each vertex while it is on side 0.</summary>
    private readonly Buffer<byte> _homes;

    /// <summary>The last vertex that <see cref="TryOfferAny"/> looked at.</summary>
    private int _cursor;

    /// <summary>The last <paramref name="fixedVertices"/> are locked for good.</summary>
    public MoveQueues(ScratchStack scratch, in SmallWeights weights, in BisectionGoal goal, int fixedVertices)
    {
        int n = weights.VertexCount;
        _positions = scratch.TakeFilled(n, MaxHeap.Absent);
        _positions.From(n - fixedVertices).Span.Fill(Locked);
        _heaps = scratch.Take<MaxHeap>(2 * weights.ConstraintCount);
        _homes = scratch.TakeFilled(n, (byte)0);
        if (HasSeveralPerSide)
        {
            for (int vertex = 0; vertex < n; vertex++)
                _homes[vertex] = (byte)(2 * goal.DominantConstraint(weights, vertex));
        }
        for (int home = 0; home < _heaps.Length; home += 2)
        {
            int capacity = HasSeveralPerSide ? _homes.Span.Count((byte)home) : n;
            _heaps[home] = new MaxHeap(scratch.Take<MaxHeap.Entry>(capacity), _positions);
            _heaps[home + 1] = new MaxHeap(scratch.Take<MaxHeap.Entry>(capacity), _positions);
        }
    }

    private readonly bool HasSeveralPerSide => _heaps.Length > 2;

    /// <summary>Queues a vertex that is in no queue. Among equal gains, the highest rank goes first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Push(int vertex, int side, int gain, uint rank) =>
        _heaps[QueueOf(vertex, side)].Push(vertex, Key(gain, rank));

    /// <summary>Queues the vertex, or changes its gain and rank.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Set(int vertex, int side, int gain, uint rank) =>
        _heaps[QueueOf(vertex, side)].Set(vertex, Key(gain, rank));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly long TopGain(int queue) => _heaps[queue].TopKey >> 32;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int PopAndLock(int queue)
    {
        int vertex = _heaps[queue].Pop();
        _positions[vertex] = Locked;
        return vertex;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly bool IsLocked(int vertex) => _positions[vertex] == Locked;

    /// <summary>Empties the queues, and unlocks the vertices that were popped.</summary>
    public readonly void Reset(Buffer<int> popped)
    {
        for (int queue = 0; queue < _heaps.Length; queue++)
            _heaps[queue].Clear();
        var positions = _positions;
        for (long i = 0; i < popped.Length; i++)
            positions[popped[i]] = MaxHeap.Absent;
    }

    /// <summary>Sets where the search begins when a side has no boundary and must offer just any vertex.</summary>
    public void SearchAfter(int vertex) => _cursor = vertex;

    /// <summary>The side's queue with the best gain, or None if all are empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int BestOf(int side)
    {
        int best = _heaps[side].Count > 0 ? side : None;
        for (int queue = side + 2; queue < _heaps.Length; queue += 2)
        {
            if (_heaps[queue].Count == 0)
                continue;
            if (best == None || _heaps[queue].TopKey > _heaps[best].TopKey)
                best = queue;
        }
        return best;
    }

    /// <summary>A queue that takes weight off the side, or None if all its vertices are locked.</summary>
    public int ToRelieve(int side, Buffer<byte> sides, Buffer<int> gains)
    {
        int best = BestOf(side);
        if (best != None)
            return best;
        for (int queue = side; queue < _heaps.Length; queue += 2)
        {
            if (TryOfferAny(queue, sides, gains))
                return queue;
        }
        return None;
    }

    /// <summary>The same, but the queue of this constraint if it has anything to give.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ToRelieve(int side, int constraint, Buffer<byte> sides, Buffer<int> gains)
    {
        int wanted = 2 * constraint + side;
        if (_heaps[wanted].Count > 0)
            return wanted;
        if (HasSeveralPerSide && TryOfferAny(wanted, sides, gains))
            return wanted;
        return ToRelieve(side, sides, gains);
    }

    /// <summary>A side without a boundary, as in a disconnected graph, offers any vertex.</summary>
    private bool TryOfferAny(int queue, Buffer<byte> sides, Buffer<int> gains)
    {
        int n = (int)_positions.Length;
        int vertex = _cursor;
        for (int tried = 0; tried < n; tried++)
        {
            vertex = vertex + 1 == n ? 0 : vertex + 1;
            if (QueueOf(vertex, sides[vertex]) != queue || IsLocked(vertex))
                continue;
            _heaps[queue].Push(vertex, Key(gains[vertex], rank: 0));
            _cursor = vertex;
            return true;
        }
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int QueueOf(int vertex, int side) => _homes[vertex] + side;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Key(int gain, uint rank) => (long)gain << 32 | rank;
}
