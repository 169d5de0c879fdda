using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// The moves of Jet: all promising vertices move at once, whatever the limits, and the caller then rebalances. That
/// lets dense groups enter full blocks, which no sequence of feasible moves would.
/// </summary>
internal sealed unsafe class JetRefiner(RunContext run, Partition partition, PerWorker<Rater> raters) : IDisposable
{
    private readonly NativeArray<Wish> _wishes = run.Memory.Allocate<Wish>(partition.Graph.VertexCount);

    /// <summary>Starts above 1, so that zeroed memory holds no wish and no lock.</summary>
    private ushort _iteration = 1;

    /// <summary>A vertex may wish to move at a loss of up to <paramref name="temperature"/> times its ties to its own block.</summary>
    public void Iterate(double temperature)
    {
        _iteration++;
        Sweep.Over(run, partition.Graph, partition.Attention, Attention.Boundary, 0, (int worker, Span<uint> vertices, ref Rng _) =>
        {
            foreach (uint vertex in vertices)
            {
                // A vertex that has just moved sits this one out, or neighbours would swap places for ever.
                bool isLocked = _wishes[vertex].Iteration == _iteration - 1 && _wishes[vertex].IsGranted;
                partition.Attention[vertex] = !isLocked && MakeWish(raters[worker], vertex, temperature) ? Attention.Active : Attention.Boundary;
            }
            return 0;
        });
        Sweep.Over(run, partition.Graph, partition.Attention, Attention.Active, 0, (int worker, Span<uint> vertices, ref Rng _) =>
        {
            foreach (uint vertex in vertices)
                _wishes[vertex].IsGranted = GainAfterBetterWishes(raters[worker].Reader, vertex) >= 0;
            return 0;
        });
        Sweep.Over(run, partition.Graph, partition.Attention, Attention.Active, 0, (int worker, Span<uint> vertices, ref Rng _) =>
        {
            long* scratch = stackalloc long[RoomAccount.ScratchLength];
            using var loads = new RoomAccount(partition.Loads, vertices.Length, scratch);
            foreach (uint vertex in vertices)
            {
                if (_wishes[vertex] is not { IsGranted: true } wish || wish.Iteration != _iteration)
                    continue;
                loads.TryMove(partition.Blocks[vertex], wish.Target, partition.Graph.Weight(vertex), mayOverload: true);
                partition.MoveFurther(vertex, partition.Blocks[vertex], wish.Target);
                partition.Blocks[vertex] = wish.Target;
                partition.WakeAround(raters[worker].Reader, vertex);
            }
            return 0;
        });
    }

    private bool MakeWish(Rater rater, uint vertex, double temperature)
    {
        rater.Rate(vertex);
        var map = rater.Map;
        uint own = partition.Blocks[vertex], best = own;
        long ownRating = map.RatingOf(own), bestRating = 0;
        for (int position = 0; position < map.Count; position++)
        {
            if (map.LabelAt(position) != own && map.RatingAt(position) > bestRating)
                (best, bestRating) = (map.LabelAt(position), map.RatingAt(position));
        }
        if (best == own || (bestRating < ownRating && ownRating - bestRating >= Math.Floor(temperature * ownRating)))
            return false;
        _wishes[vertex] = new Wish { Target = best, Gain = bestRating - ownRating, Iteration = _iteration };
        return true;
    }

    /// <summary>The gain if the neighbours with better wishes had moved already.</summary>
    private long GainAfterBetterWishes(NeighborReader reader, uint vertex)
    {
        var (wish, own, gain) = (_wishes[vertex], partition.Blocks[vertex], 0L);
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint neighbor = reader.Targets[i];
                ref var other = ref _wishes[neighbor];
                bool goesFirst = other.Iteration == _iteration && (other.Gain > wish.Gain || (other.Gain == wish.Gain && neighbor < vertex));
                uint block = goesFirst ? other.Target : partition.Blocks[neighbor];
                gain += reader.Weights[i] * ((block == wish.Target ? 1 : 0) - (block == own ? 1 : 0));
            }
        }
        return gain;
    }

    public void Dispose() => _wishes.Dispose();

    private struct Wish
    {
        public uint Target;
        public float Gain;
        public ushort Iteration;
        public bool IsGranted;
    }
}
