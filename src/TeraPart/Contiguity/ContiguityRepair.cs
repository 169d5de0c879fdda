using System.Diagnostics;
using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Contiguity;

/// <summary>
/// Makes every block of a connected graph connected, and then balances the blocks by moves that keep them so.
/// </summary>
internal static class ContiguityRepair
{
    /// <summary>The search for what a move would cut off may scan so many more arcs with each pass.</summary>
    private const long SearchedArcsPerPass = 1000;

    /// <summary>The ties to a block that has room for a piece count so many times.</summary>
    private const double RoomBonus = 2;

    private const int MostPassesOnACoarseLevel = 60;

    /// <summary>On a coarse level whole regions move at once, and the finer levels smooth what that leaves.</summary>
    public static void RunOnCoarseLevel(RunContext run, Partition partition, double patience) =>
        Run(run, partition, MostPassesOnACoarseLevel, patience);

    /// <param name="isMended">
    /// If given, the other blocks keep their pieces, and the graph need not be connected.
    /// </param>
    public static void Run(
        RunContext run, Partition partition, int mostPasses, double patience, Func<uint, bool>? isMended = null)
    {
        using var raters = partition.NewRaters(run);
        AbsorbStrays(run, partition, raters[0], isMended ?? (_ => true));

        using var detacher = new Detacher(partition, run.Memory);
        var allowance = Allowance.For(partition.Graph, patience);
        bool KeepsConnected(uint vertex, int pass, NativeList<uint> group)
        {
            if (allowance.IsSpent)
                return false;
            bool isSettled = detacher.TryDetach(vertex, SearchedArcsPerPass * (1 + pass), group);
            allowance.Spend(detacher.LastCost);
            return isSettled;
        }

        var balancer = new NegotiatingBalancer(run, partition, raters, KeepsConnected);
        balancer.Run(mostPasses, allowance, new float[partition.BlockCount]);
        allowance = Allowance.For(partition.Graph, patience);
        if (partition.Deficit() > 0)
            new Feeder(run, partition, raters, KeepsConnected).Run(mostPasses, allowance);
    }

    /// <summary>
    /// Each block keeps its heaviest piece. Every other piece joins a kept one that it is tied to, with room if
    /// possible.
    /// </summary>
    private static void AbsorbStrays(RunContext run, Partition partition, Rater rater, Func<uint, bool> isMended)
    {
        using var strays = ListStrays(run, partition, isMended);
        using var formerBlocks = run.Memory.Allocate<uint>(strays.Count);
        for (long place = 0; place < strays.Count; place++)
            formerBlocks[place] = partition.Blocks[VertexOf(strays[place])];
        foreach (ulong stray in strays.AsSpan())
            SetAside(partition, VertexOf(stray));

        using var waiting = new NativeList<Buffer<ulong>>(run.Memory);
        foreach (var piece in SplitIntoPieces(strays.All))
            waiting.Add(piece);
        var ties = new Dictionary<uint, long>();
        // A ring, in which a piece that must wait takes a place that has become free.
        long inVain = 0;
        for (long next = 0, end = waiting.Count; inVain < end - next; next++)
        {
            var piece = waiting[next % waiting.Count];
            SumTies(rater, piece, ties);
            // A piece among other strays waits until one of them has a block.
            if (ties.Count == 0)
            {
                waiting[end++ % waiting.Count] = piece;
                inVain++;
                continue;
            }
            inVain = 0;
            uint block = BestBlock(partition.Loads, ties, WeightOf(partition.Graph, piece));
            foreach (ulong stray in piece.Span)
                Join(partition, rater.Reader, VertexOf(stray), block);
        }

        // In a component of their own they have nothing to join.
        for (long place = 0; place < strays.Count && inVain > 0; place++)
        {
            if (partition.Blocks[VertexOf(strays[place])] == Graph.None)
                Join(partition, rater.Reader, VertexOf(strays[place]), formerBlocks[place]);
        }
    }

    /// <summary>The vertices outside the heaviest piece of their block, sorted by piece.</summary>
    private static NativeList<ulong> ListStrays(RunContext run, Partition partition, Func<uint, bool> isMended)
    {
        using var pieces = new Pieces(run, partition.Graph, partition.Blocks);
        using var census = pieces.Census(run, partition.Graph.VertexWeights);
        uint[] kept = HeaviestPieces(partition, pieces, census);
        var strays = new NativeList<ulong>(run.Memory);
        var gate = new Gate();
        run.Team.For(partition.Graph.VertexCount, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                uint piece = pieces.Labels[vertex];
                uint block = partition.Blocks[vertex];
                if (piece == kept[block] || !isMended(block) || partition.IsPinned(vertex))
                    continue;
                using (gate.Enter())
                    strays.Add(Stray(piece, vertex));
            }
        });
        strays.AsSpan().Sort();
        return strays;
    }

    /// <summary>One for each block, or None if it is empty.</summary>
    private static uint[] HeaviestPieces(Partition partition, Pieces pieces, BlockCensus census)
    {
        var heaviest = new uint[partition.BlockCount];
        Array.Fill(heaviest, Graph.None);
        for (uint piece = 0; piece < pieces.Count; piece++)
        {
            uint block = partition.Blocks[pieces.FirstVertexOf(piece)];
            if (heaviest[block] == Graph.None || census.Weights[piece] > census.Weights[heaviest[block]])
                heaviest[block] = piece;
        }
        return heaviest;
    }

    private static IEnumerable<Buffer<ulong>> SplitIntoPieces(Buffer<ulong> strays)
    {
        long start = 0;
        for (long end = 1; end <= strays.Length; end++)
        {
            if (end < strays.Length && PieceOf(strays[end]) == PieceOf(strays[start]))
                continue;
            yield return strays.Part(start, end - start);
            start = end;
        }
    }

    /// <summary>Fills <paramref name="ties"/> with the piece's edge weight to each block.</summary>
    private static void SumTies(Rater rater, Buffer<ulong> piece, Dictionary<uint, long> ties)
    {
        var reader = rater.Reader;
        ties.Clear();
        foreach (ulong stray in piece.Span)
        {
            for (int count = rater.Open(VertexOf(stray), Graph.None, out _); count > 0; count = rater.Next())
            {
                for (int i = 0; i < count; i++)
                    CollectionsMarshal.GetValueRefOrAddDefault(ties, reader.Labels[i], out _) += reader.Weights[i];
            }
        }
        ties.Remove(Graph.None);
    }

    private static long WeightOf(Graph graph, Buffer<ulong> piece)
    {
        long weight = 0;
        foreach (ulong stray in piece.Span)
            weight += graph.Weight(VertexOf(stray));
        return weight;
    }

    /// <summary>The most strongly tied, and the roomiest among equals.</summary>
    private static uint BestBlock(BlockLoads loads, Dictionary<uint, long> ties, long weight)
    {
        (double Strength, long Room) Appeal(KeyValuePair<uint, long> tie)
        {
            long room = loads.Room(tie.Key);
            return (tie.Value * (room >= weight ? RoomBonus : 1), room);
        }
        return ties.MaxBy(Appeal).Key;
    }

    private static void SetAside(Partition partition, uint vertex)
    {
        partition.Limits.Add(vertex, partition.Blocks[vertex], sign: -1);
        partition.Blocks[vertex] = Graph.None;
    }

    private static void Join(Partition partition, NeighborReader reader, uint vertex, uint block)
    {
        Debug.Assert(partition.Blocks[vertex] == Graph.None);
        partition.Limits.Add(vertex, block);
        partition.Blocks[vertex] = block;
        partition.Attention[vertex] = Attention.Active;
        partition.WakeAround(reader, vertex);
    }

    /// <summary>A vertex and its piece as one number, which sorts by the piece.</summary>
    private static ulong Stray(uint piece, uint vertex) => (ulong)piece << 32 | vertex;

    private static uint PieceOf(ulong stray) => (uint)(stray >> 32);

    private static uint VertexOf(ulong stray) => (uint)stray;
}
