using TeraPart.Formats;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Only rank 0 has the output, but all ranks must make each of these calls.</summary>
internal static class DistributedOutput
{
    /// <summary>So many vertices travel at a time.</summary>
    private const long VerticesPerPiece = 1 << 18;

    /// <summary>As <see cref="PartitionFile.Check"/>, where each rank knows only its own ids.</summary>
    public static void Check(RunContext run, DistributedGraph graph, OutputFile? output)
    {
        var ranks = graph.Ranks;
        var ids = graph.Local.Ids;
        if (!IsArray(ranks, output) || !OnAnyRank(ranks, ids != null))
            return;
        bool areNames = OnAnyRank(ranks, ids is { AreNames: true });
        var own = ids is { AreNames: false, Count: > 0 } ? ids : null;

        // Ids ascend from rank to rank, so the first and the last show whether there are gaps.
        bool hasFirst = own != null && graph.Owners.First == graph.Owners.Origin;
        bool hasLast = own != null && graph.Owners.First + own.Count == graph.Owners.StartOf(ranks.Size);
        ulong first = FromOneRank(ranks, hasFirst ? own!.NumberOf(0) : 0);
        ulong last = FromOneRank(ranks, hasLast ? own!.NumberOf(own.Count - 1) : 0);
        if (output == null)
            return;
        if (areNames || last - first != (ulong)graph.Owners.VertexCount - 1)
            throw NpyWriter.Unsuited(output, areNames ? null : last);
        NpyWriter.NoteFirstId(run, output, first);
    }

    /// <summary>The ranks send their parts in turn, a piece at a time.</summary>
    public static void Write(RunContext run, DistributedGraph graph, NativeArray<uint> blocks, OutputFile? output)
    {
        run.Clock.Enter(Phase.Writing);
        var ranks = graph.Ranks;
        bool isArray = IsArray(ranks, output);
        if (output != null)
            PartitionFile.Begin(graph.Owners.VertexCount, output);

        using var bytes = new NativeList<byte>(run.Memory);
        void AddOwn(long first, long count)
        {
            if (isArray)
                bytes.AddRange(NpyWriter.Elements(blocks.Slice(first, count)));
            else
                PartitionFile.AddLines(bytes, graph.Local.Ids, (uint)first, blocks.Slice(first, count));
        }

        for (int rank = 0; rank < ranks.Size; rank++)
        {
            long count = (long)(graph.Owners.StartOf(rank + 1) - graph.Owners.StartOf(rank));
            for (long first = 0; first < count; first += VerticesPerPiece)
            {
                bytes.Clear();
                if (rank == ranks.Rank)
                    AddOwn(first, Math.Min(VerticesPerPiece, count - first));
                long[] allToRank0 = [bytes.Count, .. new long[ranks.Size - 1]];
                using var piece = ranks.Exchange(run.Memory, bytes.All, allToRank0).Items;
                output?.Write(piece.All.Span);
            }
        }
    }

    private static bool IsArray(Communicator ranks, OutputFile? output) =>
        OnAnyRank(ranks, NpyWriter.IsAskedBy(output?.Name));

    /// <summary>All other ranks give 0.</summary>
    private static ulong FromOneRank(Communicator ranks, ulong value) =>
        (ulong)ranks.Reduce((long)value, Reduction.Sum);

    private static bool OnAnyRank(Communicator ranks, bool holds) => ranks.Reduce(holds ? 1 : 0, Reduction.Max) == 1;
}
