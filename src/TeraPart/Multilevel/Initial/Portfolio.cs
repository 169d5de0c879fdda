using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Initial;

/// <summary>Bisects a tiny graph with several heuristics, refines each result, and keeps the best.</summary>
internal static unsafe class Portfolio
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

    /// <summary>The order in which attempts use the heuristics, so that a short run gets the likeliest winners.</summary>
    private static ReadOnlySpan<Heuristic> Rota =>
    [
        Heuristic.GreedyGrowing, Heuristic.BreadthFirstLighterSide, Heuristic.GreedyGrowing, Heuristic.BreadthFirstOneSide,
        Heuristic.Random, Heuristic.GreedyGrowing, Heuristic.BreadthFirstAlternating,
    ];

    public static BisectionScore Bisect(ScratchStack scratch, in SmallGraph graph, BisectionGoal goal, int attempts, byte* bestSides, ref Rng rng)
    {
        long mark = scratch.Top;
        var fm = new TwoWayFm(scratch, graph, goal);
        byte* sides = scratch.Take<byte>(graph.VertexCount);
        int* queues = scratch.Take<int>(2L * graph.VertexCount);
        var best = BisectionScore.Worst;
        for (int attempt = 0; attempt < attempts; attempt++)
        {
            var heuristic = Rota[attempt % Rota.Length];
            if (heuristic == Heuristic.Random)
                AssignAtRandom(graph, goal, sides, ref rng);
            else if (heuristic != Heuristic.GreedyGrowing)
                GrowBreadthFirst(graph, goal, heuristic, sides, queues, ref rng);
            var score = heuristic == Heuristic.GreedyGrowing ? fm.GrowAndRefine(sides, ref rng) : fm.Refine(sides, ref rng);
            if (!score.Beats(best))
                continue;
            best = score;
            Buffer.MemoryCopy(sides, bestSides, graph.VertexCount, graph.VertexCount);
        }
        scratch.Top = mark;
        return best;
    }

    private static void AssignAtRandom(in SmallGraph graph, BisectionGoal goal, byte* sides, ref Rng rng)
    {
        Span<long> room = [goal.Share0, goal.Share1];
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            int side = rng.Below(2);
            side = room[side] >= graph.Weights[vertex] || room[side] >= room[1 - side] ? side : 1 - side;
            room[sides[vertex] = (byte)side] -= graph.Weights[vertex];
        }
    }

    /// <summary>Grows both sides, from a random vertex and the last one that a search from it reaches.</summary>
    private static void GrowBreadthFirst(in SmallGraph graph, BisectionGoal goal, Heuristic heuristic, byte* sides, int* queues, ref Rng rng)
    {
        int n = graph.VertexCount, start = rng.Below(n), far = Farthest(graph, start, sides, queues);
        new Span<byte>(sides, n).Fill(Unassigned);
        Span<long> room = [goal.Share0, goal.Share1];
        Span<int> heads = [0, n], tails = [0, n], seeds = [far, start];
        for (int assigned = 0, side = 0; assigned < n;)
        {
            side = room[0] <= 0 || room[1] <= 0 || heuristic == Heuristic.BreadthFirstLighterSide ? (room[0] >= room[1] ? 0 : 1)
                : heuristic == Heuristic.BreadthFirstAlternating ? 1 - side : 0;
            if (heads[side] == tails[side])
            {
                while (sides[seeds[side]] != Unassigned)
                    seeds[side] = (seeds[side] + 1) % n;
                room[sides[queues[tails[side]++] = seeds[side]] = (byte)side] -= graph.Weights[seeds[side]];
                assigned++;
                continue;
            }
            int vertex = queues[heads[side]++];
            for (SmallArc* arc = graph.Begin(vertex), end = graph.End(vertex); arc < end && room[side] > 0; arc++)
            {
                if (sides[arc->Target] != Unassigned)
                    continue;
                room[sides[queues[tails[side]++] = arc->Target] = (byte)side] -= graph.Weights[arc->Target];
                assigned++;
            }
        }
    }

    private static int Farthest(in SmallGraph graph, int start, byte* seen, int* queue)
    {
        new Span<byte>(seen, graph.VertexCount).Clear();
        seen[queue[0] = start] = 1;
        int tail = 1;
        for (int head = 0; head < tail && tail < graph.VertexCount; head++)
        {
            for (SmallArc* arc = graph.Begin(queue[head]), end = graph.End(queue[head]); arc < end; arc++)
            {
                queue[tail] = arc->Target;
                tail += 1 - seen[arc->Target];
                seen[arc->Target] = 1;
            }
        }
        return queue[tail - 1];
    }
}
