using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// Fiduccia-Mattheyses refinement of a bisection: move the best vertex, even at a loss, and rewind to the best state.
/// </summary>
internal struct TwoWayFm
{
    /// <summary>Another pass follows only if the last one changed the overload, or saved a part of the cut.</summary>
    private const int MostPasses = 4, CutPerWorthwhileGain = 1000;

    /// <summary>A pass ends after a tenth of the vertices have moved in vain, within these bounds.</summary>
    private const int VerticesPerVainMove = 10, LeastPatience = 12, MostPatience = 100;

    /// <summary>A pass starts with random ranks of so many bits, and its clock starts above them.</summary>
    private const int RandomRankBits = 16;

    private readonly SmallGraph _graph;
    private readonly Buffer<int> _gains, _degrees, _moves;
    private readonly int _movable;
    private MoveQueues _queues;
    private SideLoads _loads;
    private Buffer<byte> _sides;
    private long _cut;

    /// <summary>Among equal gains the latest goes first, which keeps a pass at work in one place.</summary>
    private uint _clock;

    /// <summary>The last <paramref name="fixedVertices"/> never move.</summary>
    public TwoWayFm(ScratchStack scratch, in SmallGraph graph, in BisectionGoal goal, int fixedVertices = 0)
    {
        int n = graph.VertexCount;
        _graph = graph;
        _movable = n - fixedVertices;
        _gains = scratch.Take<int>(n);
        _degrees = scratch.Take<int>(n);
        _moves = scratch.Take<int>(n);
        _loads = new SideLoads(scratch, goal);
        _queues = new MoveQueues(scratch, graph.Weights, goal, fixedVertices);
    }

    private readonly BisectionScore Score
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _loads.Score(_cut);
    }

    public BisectionScore Judge(Buffer<byte> sides)
    {
        Load(sides);
        return Score;
    }

    public BisectionScore Refine(Buffer<byte> sides, ref Rng rng)
    {
        Load(sides);
        return Improve(ref rng);
    }

    /// <summary>Side 0 starts from a random vertex, and takes the best neighbour until it has its share.</summary>
    public BisectionScore GrowAndRefine(Buffer<byte> sides, ref Rng rng)
    {
        sides.Span.Fill(1);
        Load(sides);
        _queues.SearchAfter(rng.Below(_graph.VertexCount));
        int moves = 0;
        while (_loads.Surplus < 0)
        {
            int queue = _queues.ToRelieve(side: 1, _sides, _gains);
            if (queue == MoveQueues.None)
                break;
            int vertex = _queues.PopAndLock(queue);
            _moves[moves++] = vertex;
            Move(vertex);
        }
        _queues.Reset(_moves.Part(0, moves));
        return Improve(ref rng);
    }

    private void Load(Buffer<byte> sides)
    {
        Debug.Assert(sides.Length == _graph.VertexCount);
        long cutArcs = 0;
        for (int vertex = 0; vertex < _graph.VertexCount; vertex++)
        {
            int degree = 0;
            int toSide1 = 0;
            foreach (var arc in _graph.ArcsOf(vertex))
            {
                degree += arc.Weight;
                toSide1 += arc.Weight * sides[arc.Target];
            }
            int external = BySide(sides[vertex], onSide0: toSide1, onSide1: degree - toSide1);
            _degrees[vertex] = degree;
            _gains[vertex] = 2 * external - degree;
            cutArcs += external;
        }
        _sides = sides;
        _cut = cutArcs / 2;
        _loads.Recount(_graph.Weights, sides);
    }

    private BisectionScore Improve(ref Rng rng)
    {
        var score = Score;
        for (int pass = 0; pass < MostPasses; pass++)
        {
            var before = score;
            score = Pass(before, ref rng);
            bool gainedLittle = before.Cut - score.Cut <= before.Cut / CutPerWorthwhileGain;
            if (gainedLittle && score.Overload == before.Overload)
                break;
        }
        _graph.AssertCut(_sides, score.Cut);
        _loads.AssertCounted(_graph.Weights, _sides);
        return score;
    }

    /// <summary>Takes the present score, and returns the new one.</summary>
    private BisectionScore Pass(BisectionScore best, ref Rng rng)
    {
        QueueBoundary(salt: (uint)rng.Next());
        _queues.SearchAfter(rng.Below(_graph.VertexCount));
        int patience = Math.Clamp(_graph.VertexCount / VerticesPerVainMove, LeastPatience, MostPatience);
        int moves = 0;
        int bestMoves = 0;
        while (moves - bestMoves < patience)
        {
            int queue = ChooseQueue();
            if (queue == MoveQueues.None)
                break;
            int vertex = _queues.PopAndLock(queue);
            _moves[moves++] = vertex;
            Move(vertex);
            var score = Score;
            if (score.Beats(best))
                (best, bestMoves) = (score, moves);
        }
        for (int move = moves - 1; move >= bestMoves; move--)
            Undo(_moves[move]);
        _queues.Reset(_moves.Part(0, moves));
        Debug.Assert(Score == best, "A pass rewinds to its best state.");
        return best;
    }

    private void QueueBoundary(uint salt)
    {
        for (int vertex = 0; vertex < _movable; vertex++)
        {
            int gain = _gains[vertex];
            bool isInterior = gain <= -_degrees[vertex];
            if (isInterior)
                continue;
            _queues.Push(vertex, _sides[vertex], gain, rank: Scatter.ToBits((uint)vertex ^ salt, RandomRankBits));
        }
        _clock = 1 << RandomRankBits;
    }

    /// <summary>
    /// An overloaded side must give, of the weight that it has most too much of. Otherwise the better gain does, and on
    /// a tie the heavier side.
    /// </summary>
    private int ChooseQueue()
    {
        var (constraint, excess) = _loads.MostPressing();
        if (excess != 0)
            return _queues.ToRelieve(side: excess > 0 ? 0 : 1, constraint, _sides, _gains);

        int queue0 = _queues.BestOf(0);
        int queue1 = _queues.BestOf(1);
        if (queue0 == MoveQueues.None)
            return queue1;
        if (queue1 == MoveQueues.None)
            return queue0;
        long lead = _queues.TopGain(queue0) - _queues.TopGain(queue1);
        if (lead == 0)
            lead = _loads.Surplus;
        return lead > 0 ? queue0 : queue1;
    }

    private void Move(int vertex)
    {
        int side = Flip(vertex);
        foreach (var arc in _graph.ArcsOf(vertex))
        {
            int neighbor = arc.Target;
            int neighborSide = _sides[neighbor];
            int gain = _gains[neighbor] + GainChange(arc.Weight, side, neighborSide);
            _gains[neighbor] = gain;
            if (_queues.IsLocked(neighbor))
                continue;
            uint now = _clock++;
            _queues.Set(neighbor, neighborSide, gain, rank: now);
        }
    }

    private void Undo(int vertex)
    {
        int side = Flip(vertex);
        var gains = _gains;
        var sides = _sides;
        foreach (var arc in _graph.ArcsOf(vertex))
            gains[arc.Target] += GainChange(arc.Weight, side, sides[arc.Target]);
    }

    /// <summary>Changes all but the neighbours' gains. Returns the vertex's new side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Flip(int vertex)
    {
        int side = _sides[vertex] ^ 1;
        _sides[vertex] = (byte)side;
        _loads.Move(_graph.Weights, vertex, side);
        _cut -= _gains[vertex];
        _gains[vertex] = -_gains[vertex];
        return side;
    }

    /// <summary>Twice the weight for an edge that is now cut, and minus that for one that is no longer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int GainChange(int weight, int side, int otherSide) => (4 * (side ^ otherSide) - 2) * weight;

    /// <summary>Chooses without a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int BySide(int side, int onSide0, int onSide1) => onSide0 + side * (onSide1 - onSide0);
}
