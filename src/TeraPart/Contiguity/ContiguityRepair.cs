using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Contiguity;

/// <summary>Makes every block of a connected graph connected, and then balances the blocks by moves that keep them so.</summary>
internal static unsafe class ContiguityRepair
{
    public static void Run(RunContext run, Partition partition, int mostPasses)
    {
        using var raters = Rater.ByBlock(run, partition.Graph, partition.Blocks, partition.BlockCount);
        AbsorbStrays(run, partition, raters[0]);
        using var detacher = new Detacher(partition, run.Memory);
        var balancer = new NegotiatingBalancer(run, partition, raters, (vertex, pass, group) => detacher.TryDetach(vertex, 1000L * (1 + pass), group));
        balancer.Run(mostPasses, new float[partition.BlockCount]);
    }

    /// <summary>Each block keeps its heaviest piece. Every other piece joins a kept one that it is tied to, with room if possible.</summary>
    private static void AbsorbStrays(RunContext run, Partition partition, Rater rater)
    {
        using var strays = ListStrays(run, partition);
        var waiting = new Queue<(long Start, long End)>();
        for (long start = 0, end = 0; start < strays.Count; start = end)
        {
            for (; end < strays.Count && strays[end] >> 32 == strays[start] >> 32; end++)
            {
                uint vertex = (uint)strays[end];
                for (int constraint = 0; constraint < partition.ConstraintCount; constraint++)
                    partition.LoadsOf(constraint).Add(partition.Blocks[vertex], -partition.Graph.WeightsOf(constraint)[vertex]);
                partition.Blocks[vertex] = Graph.None;
            }
            waiting.Enqueue((start, end));
        }

        var ties = new Dictionary<uint, long>();
        while (waiting.TryDequeue(out var piece))
        {
            long weight = 0;
            ties.Clear();
            for (long i = piece.Start; i < piece.End; i++)
            {
                weight += partition.Graph.Weight((uint)strays[i]);
                for (int count = rater.Open((uint)strays[i], Graph.None, out _); count > 0; count = rater.Next())
                {
                    for (int arc = 0; arc < count; arc++)
                        ties[rater.Reader.Labels[arc]] = ties.GetValueOrDefault(rater.Reader.Labels[arc]) + rater.Reader.Weights[arc];
                }
            }
            ties.Remove(Graph.None);
            // A piece among other strays waits until one of them has a block.
            if (ties.Count == 0)
            {
                waiting.Enqueue(piece);
                continue;
            }
            uint block = ties.MaxBy(tie => (tie.Value * (partition.Loads.Room(tie.Key) >= weight ? 2.0 : 1), partition.Loads.Room(tie.Key))).Key;
            for (long i = piece.Start; i < piece.End; i++)
            {
                uint vertex = (uint)strays[i];
                for (int constraint = 0; constraint < partition.ConstraintCount; constraint++)
                    partition.LoadsOf(constraint).Add(block, partition.Graph.WeightsOf(constraint)[vertex]);
                (partition.Blocks[vertex], partition.Attention[vertex]) = (block, Attention.Active);
                partition.WakeAround(rater.Reader, vertex);
            }
        }
    }

    /// <summary>Each stray vertex below the name of its piece, sorted.</summary>
    private static NativeList<ulong> ListStrays(RunContext run, Partition partition)
    {
        using var pieces = new Pieces(run, partition.Graph, partition.Blocks);
        using var census = pieces.Census(run, partition.Graph.VertexWeights);
        var kept = new long[partition.BlockCount];
        Array.Fill(kept, -1);
        for (uint piece = 0; piece < pieces.Count; piece++)
        {
            ref long best = ref kept[partition.Blocks[pieces.FirstVertexOf(piece)]];
            best = best < 0 || census.Weights[piece] > census.Weights[best] ? piece : best;
        }

        var strays = new NativeList<ulong>(run.Memory);
        run.Team.For(partition.Graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (kept[partition.Blocks[vertex]] == pieces.Labels[vertex])
                    continue;
                lock (strays)
                    strays.Add((ulong)pieces.Labels[vertex] << 32 | vertex);
            }
        });
        strays.AsSpan().Sort();
        return strays;
    }
}
