using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Streaming;

/// <summary>
/// Parallel linear deterministic greedy. A vertex joins the part with the most edge weight to it, scaled by the share
/// of the part that is still free. Each pass empties the parts, but remembers where the neighbours went.
/// Only the first <paramref name="movable"/> vertices are placed; the others keep their labels.
/// </summary>
internal sealed unsafe class GreedyStream(RunContext run, Graph graph, uint movable, VertexOrder order)
{
    private const int MostTrials = 256;

    /// <summary>
    /// <paramref name="loads"/> holds the parts' limits, and any weight that they start each pass with. A label beyond
    /// the parts, such as None, attracts nothing. A vertex that fits nowhere overloads a part.
    /// </summary>
    public void Run(NativeArray<uint> labels, BlockLoads loads, int passes, ulong seed)
    {
        using var raters = Rater.ByBlock(run, graph, labels, loads.Count + 1);
        using var shuffled = order == VertexOrder.Random ? Shuffled(seed) : null;
        using var startWeights = run.Memory.Allocate<long>(loads.Count);
        run.Team.ForEach(loads.Count, part => startWeights[part] = loads.Weight(part));
        int range = graph.RangeSize(run.Thresholds);
        for (int pass = 0; pass < passes; pass++)
        {
            run.Team.ForEach(loads.Count, part => loads.SetWeight(part, startWeights[part]));
            ulong passSeed = Rng.Hash(seed, (ulong)pass);
            run.Team.For(movable, range, (worker, begin, end) =>
            {
                if (begin + 64L * range < movable)
                    graph.Pages?.ReadAhead(begin + 64L * range);
                var (rater, rng) = (raters[worker], new Rng(passSeed, begin));
                long* scratch = stackalloc long[Tally.ScratchLength];
                using var tally = new Tally(loads, run.Team.Size, scratch);
                for (long index = begin; index < end; index++)
                {
                    uint vertex = shuffled?[index] ?? (uint)index;
                    labels[vertex] = Place(rater, tally, loads, vertex, ref rng);
                }
            });
        }
    }

    private uint Place(Rater rater, in Tally tally, BlockLoads loads, uint vertex, ref Rng rng)
    {
        var (map, weight, parts) = (rater.Map, graph.Weight(vertex), (uint)loads.Count);
        map.Clear();
        map.Prepare(Math.Min(graph.Degree(vertex), rater.MostLabels));
        for (int count = rater.Open(vertex, Graph.None, out _); count > 0; count = rater.Next())
        {
            for (int i = 0; i < count; i++)
                rater.Reader.Labels[i] = Math.Min(rater.Reader.Labels[i], parts);
            map.AddArcs(rater.Reader, count);
        }

        (uint Part, double Score) best = (Graph.None, 0);
        for (int position = 0; position < map.Count; position++)
        {
            uint part = map.LabelAt(position);
            long room = part < parts ? tally.Room(part) : -1;
            if (room >= weight && map.RatingAt(position) * (room + 1e-9) / (loads.Limit(part) + 1e-9) is var score && score > best.Score)
                best = (part, score);
        }
        uint chosen = best.Part != Graph.None ? best.Part : AnyWithRoom(tally, parts, weight, ref rng);
        tally.Add(chosen, weight);
        return chosen;
    }

    /// <summary>Or else the roomiest of those that were tried.</summary>
    private static uint AnyWithRoom(in Tally tally, uint parts, long weight, ref Rng rng)
    {
        uint best = rng.Below(parts);
        for (uint trial = 0; tally.Room(best) < weight && trial < MostTrials; trial++)
            best = rng.Below(parts) is var part && tally.Room(part) > tally.Room(best) ? part : best;
        return best;
    }

    private NativeArray<uint> Shuffled(ulong seed)
    {
        var (vertices, rng) = (run.Memory.Allocate<uint>(movable), new Rng(seed));
        for (uint vertex = 0; vertex < movable; vertex++)
        {
            uint other = rng.Below(vertex + 1);
            (vertices[vertex], vertices[other]) = (vertices[other], vertex);
        }
        return vertices;
    }

    /// <summary>
    /// With few parts the shared counters would be hot, so a worker gathers small amounts before it adds them. Racing
    /// workers may overload a part by that much, which the balancer mends.
    /// </summary>
    private readonly ref struct Tally : IDisposable
    {
        public const int ScratchLength = RoomAccount.ScratchLength;

        private readonly BlockLoads _loads;
        private readonly long* _room, _pending;
        private readonly long _mostPending;

        public Tally(BlockLoads loads, int workers, long* scratch)
        {
            (_loads, _mostPending) = (loads, loads.Limit(0) / (256 * workers));
            if (loads.Count > RoomAccount.MostBlocks)
                return;
            _room = scratch;
            _pending = scratch + RoomAccount.MostBlocks;
            for (uint part = 0; part < loads.Count; part++)
                (_room[part], _pending[part]) = (loads.Room(part), 0);
        }

        public long Room(uint part) => _room == null ? _loads.Room(part) : _room[part] - _pending[part];

        public void Add(uint part, long weight)
        {
            if (_room == null)
            {
                _loads.Add(part, weight);
            }
            else if ((_pending[part] += weight) > _mostPending)
            {
                _loads.Add(part, _pending[part]);
                (_room[part], _pending[part]) = (_loads.Room(part), 0);
            }
        }

        public void Dispose()
        {
            for (uint part = 0; _room != null && part < _loads.Count; part++)
                _loads.Add(part, _pending[part]);
        }
    }
}
