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

    /// <summary>A pass ends after a tenth of the vertices have moved in vain, within bounds.</summary>
    private const int VerticesPerVainMove = 10, MostPatience = 100;

    private readonly SmallGraph _graph;
    private readonly Buffer<int> _gains, _degrees, _moves;
    private readonly int _movable, _patience;
    private MoveQueues _queues;
    private SideLoads _loads;
    private Buffer<byte> _sides;
    private long _cut;

    /// <summary>The last <paramref name="fixedVertices"/> never move.</summary>
    public TwoWayFm(
        ScratchStack scratch, in SmallGraph graph, in BisectionGoal goal, BisectionCare care, int fixedVertices = 0)
    {
        int n = graph.VertexCount;
        _graph = graph;
        _movable = n - fixedVertices;
        _patience = Math.Clamp(n / VerticesPerVainMove, care.LeastPatience, MostPatience);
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
        _queues.Fill(_sides, _gains, _degrees, salt: 0);
        _queues.SearchAfter(rng.Below(_graph.VertexCount));
        while (_loads.Surplus < 0)
        {
            var top = _queues.ToRelieve(side: 1, _gains);
            if (top.IsEmpty)
                break;
            Move(_queues.PopAndLock(top));
        }
        return Improve(ref rng);
    }

    private void Load(Buffer<byte> sides)
    {
        Debug.Assert(sides.Length == _graph.VertexCount);
        long cutArcs = 0;
        // Only its highest bit matters.
        int degreeBits = 0;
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
            degreeBits |= vertex < _movable ? degree : 0;
        }
        _queues.ScaleFor(largestGain: degreeBits);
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
        _queues.Fill(_sides, _gains, _degrees, salt: (uint)rng.Next());
        _queues.SearchAfter(rng.Below(_graph.VertexCount));
        int moves = 0;
        int bestMoves = 0;
        while (moves - bestMoves < _patience)
        {
            var top = ChooseMove();
            if (top.IsEmpty)
                break;
            int vertex = _queues.PopAndLock(top);
            _moves[moves++] = vertex;
            Move(vertex);
            var score = Score;
            if (score.Beats(best))
                (best, bestMoves) = (score, moves);
        }
        for (int move = moves - 1; move >= bestMoves; move--)
            Undo(_moves[move]);
        Debug.Assert(Score == best, "A pass rewinds to its best state.");
        return best;
    }

    /// <summary>
    /// An overloaded side must give, of the weight that it has most too much of. Otherwise the better gain does, and on
    /// a tie the heavier side.
    /// </summary>
    private MoveQueues.Top ChooseMove()
    {
        var (constraint, excess) = _loads.MostPressing();
        if (excess != 0)
            return _queues.ToRelieve(side: excess > 0 ? 0 : 1, constraint, _gains);

        // An empty queue has a lower gain than any move.
        var from0 = _queues.BestOf(0);
        var from1 = _queues.BestOf(1);
        long lead = (long)_queues.GainOf(from0) - _queues.GainOf(from1);
        if (lead == 0)
            lead = _loads.Surplus;
        return lead > 0 ? from0 : from1;
    }

    private void Move(int vertex)
    {
        int side = Flip(vertex);
        var (gains, sides) = (_gains, _sides);
        var queues = _queues.BeginMove();
        foreach (var arc in _graph.ArcsOf(vertex))
        {
            int gain = gains[arc.Target] + GainChange(arc.Weight, side, sides[arc.Target]);
            gains[arc.Target] = gain;
            queues.Set(arc.Target, gain);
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
