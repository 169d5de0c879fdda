using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Multilevel.Initial;

/// <summary>Bisects a tiny graph with several heuristics, refines each result, and keeps the best.</summary>
internal static class Portfolio
{
    private const byte Unassigned = 2;

    private enum Heuristic
    {
        GreedyGrowing,
        BreadthFirstLighterSide,
        BreadthFirstOneSide,
        BreadthFirstAlternating,
        Random,
    }

    /// <summary>The order in which attempts use the heuristics, so that a short run gets the likely winners.</summary>
    private static ReadOnlySpan<Heuristic> Rota =>
    [
        Heuristic.GreedyGrowing,
        Heuristic.BreadthFirstLighterSide,
        Heuristic.GreedyGrowing,
        Heuristic.BreadthFirstOneSide,
        Heuristic.Random,
        Heuristic.GreedyGrowing,
        Heuristic.BreadthFirstAlternating,
    ];

    public static BisectionScore Bisect(
        ScratchStack scratch,
        in SmallGraph graph,
        in BisectionGoal goal,
        BisectionCare care,
        int attempts,
        Buffer<byte> bestSides,
        ref Rng rng)
    {
        long mark = scratch.Top;
        var fm = new TwoWayFm(scratch, graph, goal, care);
        var sides = scratch.Take<byte>(graph.VertexCount);
        var queues = scratch.Take<int>(2L * graph.VertexCount);
        var best = BisectionScore.Worst;
        for (int attempt = 0; attempt < attempts; attempt++)
        {
            var heuristic = Rota[attempt % Rota.Length];
            BisectionScore score;
            switch (heuristic)
            {
                case Heuristic.GreedyGrowing:
                    score = fm.GrowAndRefine(sides, ref rng);
                    break;
                case Heuristic.Random:
                    AssignAtRandom(graph, goal.First, sides, ref rng);
                    score = fm.Refine(sides, ref rng);
                    break;
                default:
                    GrowBreadthFirst(graph, goal.First, heuristic, sides, queues, ref rng);
                    score = fm.Refine(sides, ref rng);
                    break;
            }
            if (!score.Beats(best))
                continue;
            best = score;
            sides.CopyTo(bestSides);
        }
        scratch.Top = mark;
        return best;
    }

    private static void AssignAtRandom(in SmallGraph graph, in WeightGoal goal, Buffer<byte> sides, ref Rng rng)
    {
        Span<long> room = [goal.Share0, goal.Share1];
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            long weight = graph.Weights[vertex];
            int side = rng.Below(2);
            if (room[side] < weight && room[side] < room[1 - side])
                side = 1 - side;
            sides[vertex] = (byte)side;
            room[side] -= weight;
        }
    }

    /// <summary>Grows both sides, from a random vertex and the last one that a search from it reaches.</summary>
    private static void GrowBreadthFirst(
        in SmallGraph graph,
        in WeightGoal goal,
        Heuristic heuristic,
        Buffer<byte> sides,
        Buffer<int> queues,
        ref Rng rng)
    {
        int n = graph.VertexCount;
        int start = rng.Below(n);
        int far = Farthest(graph, start, seen: sides, queues);
        sides.Span.Fill(Unassigned);
        var front0 = new Front(side: 0, queues.Part(0, n), seed: far, room: goal.Share0);
        var front1 = new Front(side: 1, queues.Part(n, n), seed: start, room: goal.Share1);
        int side = 0;
        while (front0.Size + front1.Size < n)
        {
            side = NextSide(heuristic, side, front0.Room, front1.Room);
            ref var front = ref side == 0 ? ref front0 : ref front1;
            front.Advance(graph, sides);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int NextSide(Heuristic heuristic, int lastSide, long room0, long room1)
    {
        if (room0 <= 0 || room1 <= 0 || heuristic == Heuristic.BreadthFirstLighterSide)
            return room0 >= room1 ? 0 : 1;
        return heuristic == Heuristic.BreadthFirstAlternating ? 1 - lastSide : 0;
    }

    /// <summary>The queue needs a spare place, since each target is written before it is known to be new.</summary>
    private static int Farthest(in SmallGraph graph, int start, Buffer<byte> seen, Buffer<int> queue)
    {
        seen.Clear();
        seen[start] = 1;
        queue[0] = start;
        int tail = 1;
        for (int head = 0; head < tail && tail < graph.VertexCount; head++)
        {
            foreach (var arc in graph.ArcsOf(queue[head]))
            {
                queue[tail] = arc.Target;
                tail += 1 - seen[arc.Target];
                seen[arc.Target] = 1;
            }
        }
        return queue[tail - 1];
    }

    /// <summary>One side's breadth-first search.</summary>
    private struct Front(byte side, Buffer<int> queue, int seed, long room)
    {
        private int _head;
        private int _seed = seed;

        public int Size { get; private set; }

        /// <summary>What the side lacks of its share.</summary>
        public long Room { get; private set; } = room;

        /// <summary>Claims the next vertex's neighbours while there is room. An empty queue takes a seed.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Advance(in SmallGraph graph, Buffer<byte> sides)
        {
            if (_head == Size)
            {
                while (sides[_seed] != Unassigned)
                    _seed = (_seed + 1) % graph.VertexCount;
                Claim(graph, sides, _seed);
                return;
            }
            int vertex = queue[_head];
            _head++;
            foreach (var arc in graph.ArcsOf(vertex))
            {
                if (Room <= 0)
                    break;
                if (sides[arc.Target] == Unassigned)
                    Claim(graph, sides, arc.Target);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Claim(in SmallGraph graph, Buffer<byte> sides, int vertex)
        {
            sides[vertex] = side;
            queue[Size++] = vertex;
            Room -= graph.Weights[vertex];
        }
    }
}
