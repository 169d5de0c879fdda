using System.Runtime.CompilerServices;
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
internal sealed class GreedyStream(RunContext run, Graph graph, uint movable, VertexOrder? order)
{
    /// <summary>How many random parts a vertex tries when no part next to it has room.</summary>
    private const int MostTrials = 256;

    /// <summary>How far the disk works in front of the workers.</summary>
    private const long RangesAhead = 64;

    /// <summary>Lets a full part still attract weightless vertices, and a limit of 0 be divided by.</summary>
    private const double Sliver = 1e-9;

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
        int rangeSize = graph.RangeSize(run.Thresholds);
        for (int pass = 0; pass < passes; pass++)
        {
            run.Team.ForEach(loads.Count, part => loads.SetWeight(part, startWeights[part]));
            ulong passSeed = Rng.Hash(seed, (ulong)pass);
            run.Team.For(movable, rangeSize, (worker, begin, end) =>
            {
                long ahead = begin + RangesAhead * rangeSize;
                if (ahead < movable)
                    graph.Pages?.ReadAhead(ahead);

                var rater = raters[worker];
                var rng = new Rng(passSeed, begin);
                var scratch = Buffer<long>.Over(stackalloc long[PartTally.ScratchLength]);
                using var tally = new PartTally(loads, run.Team.Size, scratch);
                for (long index = begin; index < end; index++)
                {
                    uint vertex = shuffled?[index] ?? (uint)index;
                    labels[vertex] = Place(rater, tally, loads, vertex, ref rng);
                }
            });
        }
    }

    private uint Place(Rater rater, in PartTally tally, BlockLoads loads, uint vertex, ref Rng rng)
    {
        long weight = graph.Weight(vertex);
        uint parts = (uint)loads.Count;
        RateParts(rater, vertex, parts);
        uint part = MostAttractive(rater.Map, tally, loads, weight);
        if (part == Graph.None)
            part = AnyWithRoom(tally, parts, weight, ref rng);
        tally.Add(part, weight);
        return part;
    }

    /// <summary>Sums the vertex's edge weight by part. All labels beyond the parts count as one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RateParts(Rater rater, uint vertex, uint parts)
    {
        var ties = rater.Map;
        ties.Clear();
        ties.Prepare(Math.Min(graph.Degree(vertex), rater.MostLabels));
        for (int count = rater.Open(vertex, Graph.None, out _); count > 0; count = rater.Next())
        {
            var labels = rater.Reader.Labels;
            for (int i = 0; i < count; i++)
                labels[i] = Math.Min(labels[i], parts);
            ties.AddArcs(rater.Reader, count);
        }
    }

    /// <summary>The greedy rule. None if no part next to the vertex has room for its weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint MostAttractive(RatingMap ties, in PartTally tally, BlockLoads loads, long weight)
    {
        uint parts = (uint)loads.Count;
        uint best = Graph.None;
        double bestScore = 0;
        for (int position = 0; position < ties.Count; position++)
        {
            uint part = ties.LabelAt(position);
            if (part >= parts)
                continue;
            long room = tally.Room(part);
            if (room < weight)
                continue;
            double score = ties.RatingAt(position) * (room + Sliver) / (loads.Limit(part) + Sliver);
            if (score > bestScore)
            {
                best = part;
                bestScore = score;
            }
        }
        return best;
    }

    /// <summary>Or else the roomiest of those that were tried.</summary>
    private static uint AnyWithRoom(in PartTally tally, uint parts, long weight, ref Rng rng)
    {
        uint best = rng.Below(parts);
        for (int trial = 0; trial < MostTrials && tally.Room(best) < weight; trial++)
        {
            uint part = rng.Below(parts);
            if (tally.Room(part) > tally.Room(best))
                best = part;
        }
        return best;
    }

    /// <summary>Fills and shuffles in one pass: each vertex takes a random place, whose holder goes last.</summary>
    private NativeArray<uint> Shuffled(ulong seed)
    {
        var vertices = run.Memory.Allocate<uint>(movable);
        var rng = new Rng(seed);
        for (uint vertex = 0; vertex < movable; vertex++)
        {
            uint place = rng.Below(vertex + 1);
            vertices[vertex] = vertices[place];
            vertices[place] = vertex;
        }
        return vertices;
    }
}
