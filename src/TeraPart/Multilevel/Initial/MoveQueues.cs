using System.Numerics;
using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// The vertices that <see cref="TwoWayFm"/> may move, by gain. There is a queue for each side and constraint, numbered
/// 2 * constraint + side, and a vertex waits in that of the weight that it has the largest share of.
/// <para>
/// A move changes the gains of all its neighbours, and is followed by one search for the best. So the queues are
/// stretches of one <see cref="KeyBoard"/>, on which a change is a plain store. Each vertex has a slot on either side.
/// </para>
/// </summary>
internal struct MoveQueues
{
    /// <summary>A key is a gain above a rank. Gains lose their lowest bits only if the rank would have fewer.</summary>
    private const int KeyBits = 30, FewestRankBits = 10, MostRankBits = 20;

    /// <summary>A pass starts with random ranks of so many bits, and its clock starts above them.</summary>
    private const int RandomRankBits = 8;

    private readonly KeyBoard _board;

    /// <summary>Each vertex's slot on side 0. That on side 1 is <see cref="_sideSlots"/> further.</summary>
    private readonly Buffer<int> _homes;

    /// <summary>Each vertex's slot on its side, or the board's spare slot if it is locked.</summary>
    private readonly Buffer<int> _slots;

    /// <summary>By the slot on side 0.</summary>
    private readonly Buffer<int> _vertices;

    /// <summary>Where each constraint's slots start on side 0, and where the last one's end.</summary>
    private readonly Buffer<int> _starts;
    private readonly int _sideSlots, _movable;
    private int _gainShift, _rankBits;

    /// <summary>Among equal gains the latest goes first, which keeps a pass at work in one place.</summary>
    private int _clock;

    /// <summary>The last vertex that <see cref="OfferAny"/> looked at.</summary>
    private int _cursor;

    /// <summary>The last <paramref name="fixedVertices"/> are locked for good.</summary>
    public MoveQueues(ScratchStack scratch, in SmallWeights weights, in BisectionGoal goal, int fixedVertices)
    {
        _movable = weights.VertexCount - fixedVertices;
        int groupSize = KeyBoard.GroupSizeFor(_movable / weights.ConstraintCount);
        _starts = scratch.TakeFilled(weights.ConstraintCount + 1, 0);
        _homes = scratch.Take<int>(_movable);
        _slots = scratch.Take<int>(weights.VertexCount);

        // Until the starts are known, a home counts from its constraint's start, and a slot holds the constraint.
        for (int vertex = 0; vertex < _movable; vertex++)
        {
            int constraint = weights.ConstraintCount == 1 ? 0 : goal.DominantConstraint(weights, vertex);
            _slots[vertex] = constraint;
            _homes[vertex] = _starts[constraint + 1]++;
        }
        for (int constraint = 0; constraint < weights.ConstraintCount; constraint++)
            _starts[constraint + 1] = _starts[constraint] + (_starts[constraint + 1] + groupSize - 1 & -groupSize);
        _sideSlots = _starts[weights.ConstraintCount];
        _vertices = scratch.Take<int>(_sideSlots);
        for (int vertex = 0; vertex < _movable; vertex++)
        {
            _homes[vertex] += _starts[_slots[vertex]];
            _vertices[_homes[vertex]] = vertex;
        }
        _board = new KeyBoard(scratch, 2 * _sideSlots, groupSize);
        _slots.From(_movable).Span.Fill(_board.SpareSlot);
    }

    private readonly int ConstraintCount => (int)_starts.Length - 1;

    /// <summary>Before the first pass: no gain will be further from 0 than this.</summary>
    public void ScaleFor(int largestGain)
    {
        int gainBits = BitOperations.Log2((uint)largestGain) + 1;
        _rankBits = Math.Clamp(KeyBits - gainBits, FewestRankBits, MostRankBits);
        _gainShift = Math.Max(0, gainBits + _rankBits - KeyBits);
    }

    /// <summary>Unlocks all vertices, and queues those with a gain above that of an interior one.</summary>
    public void Fill(Buffer<byte> sides, Buffer<int> gains, Buffer<int> degrees, uint salt)
    {
        _board.Clear();
        var (homes, slots, keys) = (_homes, _slots, _board.Keys);
        var (sideSlots, gainShift, rankBits) = (_sideSlots, _gainShift, _rankBits);
        for (int vertex = 0; vertex < homes.Length; vertex++)
        {
            int slot = homes[vertex] + sides[vertex] * sideSlots;
            int key = gains[vertex] >> gainShift << rankBits | (int)Scatter.ToBits((uint)vertex ^ salt, RandomRankBits);
            int isBoundary = (-degrees[vertex] - gains[vertex]) >> 31;
            slots[vertex] = slot;
            keys[slot] = (key & isBoundary) | (KeyBoard.Empty & ~isBoundary);
        }
        _clock = 1 << RandomRankBits;
    }

    /// <summary>Sets where the search begins when a side has no boundary and must offer just any vertex.</summary>
    public void SearchAfter(int vertex) => _cursor = vertex;

    /// <summary>What the neighbours of one move are queued through.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Updater BeginMove()
    {
        _clock = Math.Min(_clock + 1, (1 << _rankBits) - 1);
        return new Updater(_board, _slots, _gainShift, _rankBits, _clock);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int GainOf(Top top) => top.Key >> _rankBits;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int PopAndLock(Top top)
    {
        int slot = _board.SlotOf(top.Key, FirstSlotOf(top.Queue));
        _board.Set(slot, KeyBoard.Empty);
        int vertex = _vertices[slot - (top.Queue & 1) * _sideSlots];
        _slots[vertex] = _board.SpareSlot;
        return vertex;
    }

    /// <summary>The best of the side's queues.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Top BestOf(int side)
    {
        var best = TopOf(side);
        for (int queue = side + 2; queue < 2 * ConstraintCount; queue += 2)
        {
            var top = TopOf(queue);
            if (top.Key > best.Key)
                best = top;
        }
        return best;
    }

    /// <summary>A move that takes weight off the side. It is empty if all the side's vertices are locked.</summary>
    public Top ToRelieve(int side, Buffer<int> gains)
    {
        var best = BestOf(side);
        for (int queue = side; best.IsEmpty && queue < 2 * ConstraintCount; queue += 2)
            best = OfferAny(queue, gains);
        return best;
    }

    /// <summary>The same, but from the queue of this constraint if that has anything to give.</summary>
    public Top ToRelieve(int side, int constraint, Buffer<int> gains)
    {
        int queue = 2 * constraint + side;
        var top = TopOf(queue);
        if (top.IsEmpty)
            top = OfferAny(queue, gains);
        return top.IsEmpty && ConstraintCount > 1 ? ToRelieve(side, gains) : top;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int FirstSlotOf(int queue) => _starts[queue >> 1] + (queue & 1) * _sideSlots;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int SlotCountOf(int queue) => _starts[(queue >> 1) + 1] - _starts[queue >> 1];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly Top TopOf(int queue) => new(queue, _board.Largest(FirstSlotOf(queue), SlotCountOf(queue)));

    /// <summary>A side without a boundary, as in a disconnected graph, offers any vertex.</summary>
    private Top OfferAny(int queue, Buffer<int> gains)
    {
        int firstSlot = FirstSlotOf(queue);
        int slotCount = SlotCountOf(queue);
        for (int tried = 0; tried < _movable; tried++)
        {
            _cursor = _cursor + 1 >= _movable ? 0 : _cursor + 1;
            if ((uint)(_slots[_cursor] - firstSlot) >= slotCount)
                continue;
            _board.Set(_slots[_cursor], gains[_cursor] >> _gainShift << _rankBits);
            break;
        }
        return TopOf(queue);
    }

    /// <summary>The best key of a queue.</summary>
    internal readonly record struct Top(int Queue, int Key)
    {
        public bool IsEmpty => Key == KeyBoard.Empty;
    }

    /// <summary>A copy of what a change needs, which the compiler keeps in registers.</summary>
    internal readonly struct Updater(KeyBoard board, Buffer<int> slots, int gainShift, int rankBits, int rank)
    {
        /// <summary>Queues the vertex or changes its gain. A locked one goes to the spare slot.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Set(int vertex, int gain) => board.Set(slots[vertex], gain >> gainShift << rankBits | rank);
    }
}
