using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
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
    private MaxHeap _heap0, _heap1;
    private byte* _sides;
    private long _weight0, _cut;
    private uint _clock;

    public TwoWayFm(ScratchStack scratch, in SmallGraph graph, BisectionGoal goal)
    {
        int n = graph.VertexCount;
        (_graph, _goal) = (graph, goal);
        _gains = scratch.Take<int>(n);
        _degrees = scratch.Take<int>(n);
        _moves = scratch.Take<int>(n);
        _positions = scratch.TakeFilled(n, MaxHeap.Absent);
        _heap0 = new MaxHeap(scratch.Take<MaxHeap.Entry>(n), _positions);
        _heap1 = new MaxHeap(scratch.Take<MaxHeap.Entry>(n), _positions);
    }

    private readonly BisectionScore Score => _goal.Score(_weight0, _cut);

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
        while (_weight0 < _goal.Share0 && (_heap1.Count > 0 || PushAny(1, ref cursor)))
            Move(_moves[moves++] = _heap1.Pop());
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
        for (int vertex = 0; vertex < _graph.VertexCount; vertex++)
        {
            if (_gains[vertex] > -_degrees[vertex])
                HeapOf(_sides[vertex]).Push(vertex, (long)_gains[vertex] << 32 | ((uint)vertex ^ salt) * 0x9E3779B1 >> 16);
        }
        _clock = 1 << 16;
        var best = Score;
        int moves = 0, bestMoves = 0, patience = Math.Clamp(_graph.VertexCount / 10, LeastPatience, MostPatience);
        int cursor = rng.Below(_graph.VertexCount);
        while (moves - bestMoves < patience && ChooseSide(ref cursor) is >= 0 and int side)
        {
            Move(_moves[moves++] = HeapOf(side).Pop());
            if (Score.Beats(best))
                (best, bestMoves) = (Score, moves);
        }
        for (int move = moves - 1; move >= bestMoves; move--)
            Undo(_moves[move]);
        Unlock(moves);
    }

    /// <summary>An overloaded side must give. Otherwise the better gain does, and on a tie the heavier side.</summary>
    private int ChooseSide(ref int cursor)
    {
        int overloaded = _weight0 > _goal.Limit0 ? 0 : _graph.TotalWeight - _weight0 > _goal.Limit1 ? 1 : -1;
        if (overloaded >= 0)
            return HeapOf(overloaded).Count > 0 || PushAny(overloaded, ref cursor) ? overloaded : -1;
        if (_heap0.Count == 0 || _heap1.Count == 0)
            return _heap0.Count > 0 ? 0 : _heap1.Count > 0 ? 1 : -1;
        long lead = (_heap0.TopKey >> 32) - (_heap1.TopKey >> 32);
        return (lead != 0 ? lead > 0 : _weight0 > _goal.Share0) ? 0 : 1;
    }

    /// <summary>A side without a boundary, as in a disconnected graph, offers any vertex.</summary>
    private bool PushAny(int side, ref int cursor)
    {
        for (int tried = 0; tried < _graph.VertexCount; tried++)
        {
            cursor = cursor + 1 == _graph.VertexCount ? 0 : cursor + 1;
            if (_sides[cursor] != side || _positions[cursor] == Locked)
                continue;
            HeapOf(side).Push(cursor, (long)_gains[cursor] << 32);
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
                HeapOf(neighborSide).Set(neighbor, (long)gain << 32 | _clock++);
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
        _cut -= _gains[vertex];
        _gains[vertex] = -_gains[vertex];
        return side;
    }

    private void Unlock(int moves)
    {
        _heap0.Clear();
        _heap1.Clear();
        for (int move = 0; move < moves; move++)
            _positions[_moves[move]] = MaxHeap.Absent;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    [UnscopedRef]
    private ref MaxHeap HeapOf(int side) => ref side == 0 ? ref _heap0 : ref _heap1;
}
