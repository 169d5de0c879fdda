using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Initial;

/// <summary>Fiduccia-Mattheyses refinement of a bisection: move the best vertex, even at a loss, and rewind to the best state.</summary>
internal unsafe struct TwoWayFm
{
    private const int Locked = -2;
    private const int MostPasses = 4;

    /// <summary>A pass ends after a tenth of the vertices have moved in vain, within these bounds.</summary>
    private const int LeastPatience = 12, MostPatience = 100;

    private readonly SmallGraph _graph;
    private readonly BisectionGoal _goal;
    private readonly int* _gains, _degrees, _positions, _moves;

    /// <summary>One for each side and constraint. A vertex waits in that of the weight that it has the largest share of.</summary>
    private readonly MaxHeap* _heaps;
    private readonly byte* _heapPairs;
    private readonly long* _further0;
    private readonly int _heapCount, _movable;
    private byte* _sides;
    private long _weight0, _cut;
    private uint _clock;

    /// <summary>The last <paramref name="fixedVertices"/> never move.</summary>
    public TwoWayFm(ScratchStack scratch, in SmallGraph graph, BisectionGoal goal, int fixedVertices = 0)
    {
        int n = graph.VertexCount;
        (_graph, _goal, _heapCount, _movable) = (graph, goal, 2 + 2 * graph.FurtherCount, n - fixedVertices);
        _gains = scratch.Take<int>(n);
        _degrees = scratch.Take<int>(n);
        _moves = scratch.Take<int>(n);
        _positions = scratch.TakeFilled(n, MaxHeap.Absent);
        new Span<int>(_positions + _movable, fixedVertices).Fill(Locked);
        _further0 = scratch.Take<long>(graph.FurtherCount);
        _heapPairs = scratch.TakeFilled(n, (byte)0);
        for (int vertex = 0; graph.FurtherCount > 0 && vertex < n; vertex++)
            _heapPairs[vertex] = (byte)(2 * DominantConstraint(vertex));
        _heaps = scratch.Take<MaxHeap>(_heapCount);
        for (int heap = 0; heap < _heapCount; heap++)
            _heaps[heap] = new MaxHeap(scratch.Take<MaxHeap.Entry>(_heapCount == 2 ? n : new Span<byte>(_heapPairs, n).Count((byte)(heap & ~1))), new Buffer<int>(_positions, n));
    }

    private readonly BisectionScore Score => _goal.Score(_weight0, _further0, _cut);

    public BisectionScore Judge(byte* sides)
    {
        Load(sides);
        return Score;
    }

    public BisectionScore Refine(byte* sides, ref Rng rng)
    {
        Load(sides);
        return Improve(ref rng);
    }

    /// <summary>Greedy growing: side 0 starts from a random vertex and takes the best neighbour until it has its share.</summary>
    public BisectionScore GrowAndRefine(byte* sides, ref Rng rng)
    {
        new Span<byte>(sides, _graph.VertexCount).Fill(1);
        Load(sides);
        int moves = 0, cursor = rng.Below(_graph.VertexCount);
        while (_weight0 < _goal.Share0 && HeapToRelieve(1, ref cursor) is >= 0 and int heap)
            Move(_moves[moves++] = _heaps[heap].Pop());
        Unlock(moves);
        return Improve(ref rng);
    }

    private void Load(byte* sides)
    {
        _sides = sides;
        long weight0 = 0, cutArcs = 0;
        for (int vertex = 0; vertex < _graph.VertexCount; vertex++)
        {
            int degree = 0, toSide1 = 0;
            for (SmallArc* arc = _graph.Begin(vertex), end = _graph.End(vertex); arc < end; arc++)
            {
                degree += arc->Weight;
                toSide1 += arc->Weight * sides[arc->Target];
            }
            int side = sides[vertex], external = toSide1 + side * (degree - 2 * toSide1);
            (_degrees[vertex], _gains[vertex]) = (degree, 2 * external - degree);
            cutArcs += external;
            weight0 += _graph.Weights[vertex] * (1 - side);
        }
        (_weight0, _cut) = (weight0, cutArcs / 2);
        for (int index = 0; index < _graph.FurtherCount; index++)
        {
            _further0[index] = 0;
            for (int vertex = 0; vertex < _graph.VertexCount; vertex++)
                _further0[index] += _graph.FurtherOf(vertex)[index] * (1 - sides[vertex]);
        }
    }

    private BisectionScore Improve(ref Rng rng)
    {
        for (int pass = 0; pass < MostPasses; pass++)
        {
            var before = Score;
            Pass(ref rng);
            if (Score.Overload == before.Overload && before.Cut - _cut <= before.Cut / 1000)
                break;
        }
        return Score;
    }

    private void Pass(ref Rng rng)
    {
        uint salt = (uint)rng.Next();
        for (int vertex = 0; vertex < _movable; vertex++)
        {
            if (_gains[vertex] > -_degrees[vertex])
                HeapOf(vertex).Push(vertex, (long)_gains[vertex] << 32 | ((uint)vertex ^ salt) * Scatter.Golden32 >> 16);
        }
        _clock = 1 << 16;
        var best = Score;
        int moves = 0, bestMoves = 0, patience = Math.Clamp(_graph.VertexCount / 10, LeastPatience, MostPatience);
        int cursor = rng.Below(_graph.VertexCount);
        while (moves - bestMoves < patience && ChooseHeap(ref cursor) is >= 0 and int heap)
        {
            Move(_moves[moves++] = _heaps[heap].Pop());
            if (Score.Beats(best))
                (best, bestMoves) = (Score, moves);
        }
        for (int move = moves - 1; move >= bestMoves; move--)
            Undo(_moves[move]);
        Unlock(moves);
    }

    /// <summary>An overloaded side must give, of the weight that it has most too much of. Otherwise the better gain does, and on a tie the heavier side.</summary>
    private readonly int ChooseHeap(ref int cursor)
    {
        double worst = _heapCount == 2 ? _goal.Excess(_weight0) : _goal.RelativeExcess(_weight0);
        int pair = 0;
        for (int index = 0; index < _graph.FurtherCount; index++)
        {
            if (_goal.Further![index].RelativeExcess(_further0[index]) is var excess && Math.Abs(excess) > Math.Abs(worst))
                (worst, pair) = (excess, 2 * index + 2);
        }
        if (worst != 0)
        {
            int wanted = pair + (worst > 0 ? 0 : 1);
            return _heaps[wanted].Count > 0 || (_heapCount > 2 && PushAny(wanted, ref cursor)) ? wanted : HeapToRelieve(wanted & 1, ref cursor);
        }
        int first = BestHeap(0), second = BestHeap(1);
        if (first < 0 || second < 0)
            return Math.Max(first, second);
        long lead = (_heaps[first].TopKey >> 32) - (_heaps[second].TopKey >> 32);
        return (lead != 0 ? lead > 0 : _weight0 > _goal.Share0) ? first : second;
    }

    /// <summary>The side's heap with the best gain, or -1 if all are empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int BestHeap(int side)
    {
        int best = _heaps[side].Count > 0 ? side : -1;
        for (int heap = side + 2; heap < _heapCount; heap += 2)
            best = _heaps[heap].Count > 0 && (best < 0 || _heaps[heap].TopKey > _heaps[best].TopKey) ? heap : best;
        return best;
    }

    private readonly int HeapToRelieve(int side, ref int cursor)
    {
        int best = BestHeap(side);
        for (int heap = side; best < 0 && heap < _heapCount; heap += 2)
            best = PushAny(heap, ref cursor) ? heap : -1;
        return best;
    }

    /// <summary>A side without a boundary, as in a disconnected graph, offers any vertex.</summary>
    private readonly bool PushAny(int heap, ref int cursor)
    {
        for (int tried = 0; tried < _graph.VertexCount; tried++)
        {
            cursor = cursor + 1 == _graph.VertexCount ? 0 : cursor + 1;
            if (_heapPairs[cursor] + _sides[cursor] != heap || _positions[cursor] == Locked)
                continue;
            _heaps[heap].Push(cursor, (long)_gains[cursor] << 32);
            return true;
        }
        return false;
    }

    private void Move(int vertex)
    {
        int side = Flip(vertex);
        _positions[vertex] = Locked;
        for (SmallArc* arc = _graph.Begin(vertex), end = _graph.End(vertex); arc < end; arc++)
        {
            int neighbor = arc->Target, neighborSide = _sides[neighbor];
            int gain = _gains[neighbor] += (4 * (neighborSide ^ side) - 2) * arc->Weight;
            // Among equal gains the latest goes first, which keeps a pass at work in one place.
            if (_positions[neighbor] != Locked)
                HeapOf(neighbor).Set(neighbor, (long)gain << 32 | _clock++);
        }
    }

    private void Undo(int vertex)
    {
        int side = Flip(vertex);
        for (SmallArc* arc = _graph.Begin(vertex), end = _graph.End(vertex); arc < end; arc++)
            _gains[arc->Target] += (4 * (_sides[arc->Target] ^ side) - 2) * arc->Weight;
    }

    /// <summary>Returns the vertex's new side.</summary>
    private int Flip(int vertex)
    {
        int side = _sides[vertex] ^= 1;
        _weight0 += (1 - 2 * side) * _graph.Weights[vertex];
        for (int index = 0; index < _graph.FurtherCount; index++)
            _further0[index] += (1 - 2 * side) * _graph.FurtherOf(vertex)[index];
        _cut -= _gains[vertex];
        _gains[vertex] = -_gains[vertex];
        return side;
    }

    private void Unlock(int moves)
    {
        for (int heap = 0; heap < _heapCount; heap++)
            _heaps[heap].Clear();
        for (int move = 0; move < moves; move++)
            _positions[_moves[move]] = MaxHeap.Absent;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly ref MaxHeap HeapOf(int vertex) => ref _heaps[_heapPairs[vertex] + _sides[vertex]];

    private readonly int DominantConstraint(int vertex)
    {
        (double Share, int Constraint) best = (_graph.Weights[vertex] / Math.Max(1.0, _graph.TotalWeight), 0);
        foreach (var (index, goal) in _goal.Further!.Index())
            best = _graph.FurtherOf(vertex)[index] / Math.Max(1.0, goal.Share0 + goal.Share1) is var share && share > best.Share ? (share, index + 1) : best;
        return best.Constraint;
    }
}
