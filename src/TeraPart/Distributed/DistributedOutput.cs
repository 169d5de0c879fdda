using TeraPart.Formats;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>Only rank 0 has the output, but all ranks must make each of these calls.</summary>
internal static class DistributedOutput
{
    /// <summary>So many vertices travel at a time.</summary>
    private const long VerticesPerPiece = 1 << 18;

    private const int LinesPerWrite = 1 << 16;

    /// <summary>As <see cref="PartitionFile.Check"/>, where each rank knows only its own ids.</summary>
    public static void CheckArray(RunContext run, DistributedGraph graph, OutputFile? output)
    {
        var ranks = graph.Ranks;
        var ids = graph.Local.Ids;
        if (!OnAnyRank(ranks, ids != null))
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

    /// <summary>Each rank writes its own range into the first rank's draft, if all of them can reach that.</summary>
    public static void Write(
        RunContext run, DistributedGraph graph, PartitionFile file, NativeArray<uint> blocks, OutputFile? output)
    {
        run.Clock.Enter(Phase.Writing);
        var ranks = graph.Ranks;
        long before = (long)(graph.Owners.First - graph.Owners.Origin);
        if (output != null)
            file.Begin(graph.Owners.VertexCount, output);
        void Format(int worker, long begin, long end, NativeList<byte> bytes) =>
            file.Add(bytes, (uint)begin, blocks.Slice(begin, end - begin), position: before + begin);

        string name = FromFirstRank(run, ranks, output?.Name);
        string draft = FromFirstRank(run, ranks, output?.NameDraft());
        using (var joined = output == null && draft != "" ? TryJoin(name, draft) : null)
        {
            bool isShared = !OnAnyRank(ranks, draft == "" || (output ?? joined) == null);
            run.LogStep(() => isShared ? "each rank writes its own range" : "the first rank writes all ranges");
            if (isShared)
                WriteOwnRange(run, graph, output ?? joined!, Format);
            else
                WriteThroughFirstRank(run, graph, output, Format);
            joined?.Commit();
        }
        // The draft must not take its name before every rank has closed it.
        ranks.Agree();
    }

    /// <summary>A draft has a random name, so a rank that finds it shares the file system.</summary>
    private static OutputFile? TryJoin(string name, string draft)
    {
        try
        {
            return new OutputFile(name, OutputFile.OpenUnbuffered(draft, FileMode.Open));
        }
        catch (Exception error) when (FileErrors.IsOne(error))
        {
            return null;
        }
    }

    private static void WriteOwnRange(
        RunContext run, DistributedGraph graph, OutputFile output, Action<int, long, long, NativeList<byte>> format)
    {
        // Lines differ in length, so they are formatted twice, first to learn where each range starts.
        using var buffers = run.PerWorker(() => new NativeList<byte>(run.Memory));
        long length = run.Team.Sum(graph.OwnCount, LinesPerWrite, (worker, begin, end) =>
        {
            buffers[worker].Clear();
            format(worker, begin, end, buffers[worker]);
            return buffers[worker].Count;
        });
        Span<long> rangeEnd = [output.Stream.Position + length];
        graph.Ranks.Scan(rangeEnd);
        using var range = new SharedRange(run, output, start: rangeEnd[0] - length, end: rangeEnd[0]);
        OrderedWriter.Write(run, range.Write, graph.OwnCount, LinesPerWrite, format);
        range.WriteSeams(graph.Ranks);
    }

    /// <summary>The ranks send their parts in turn, a piece at a time.</summary>
    private static void WriteThroughFirstRank(
        RunContext run, DistributedGraph graph, OutputFile? output, Action<int, long, long, NativeList<byte>> format)
    {
        var ranks = graph.Ranks;
        using var bytes = new NativeList<byte>(run.Memory);
        for (int rank = 0; rank < ranks.Size; rank++)
        {
            long count = (long)(graph.Owners.StartOf(rank + 1) - graph.Owners.StartOf(rank));
            for (long first = 0; first < count; first += VerticesPerPiece)
            {
                bytes.Clear();
                if (rank == ranks.Rank)
                    format(0, first, Math.Min(first + VerticesPerPiece, count), bytes);
                long[] allToRank0 = [bytes.Count, .. new long[ranks.Size - 1]];
                using var piece = ranks.Exchange(run.Memory, bytes.All, allToRank0).Items;
                output?.Write(piece.All.Span);
            }
        }
    }

    /// <summary>The other ranks give null.</summary>
    private static string FromFirstRank(RunContext run, Communicator ranks, string? text)
    {
        using var own = new NativeList<char>(run.Memory);
        own.AddRange(text);
        using var letters = ranks.Concatenate(run.Memory, own.All);
        return new string(letters.All.Span);
    }

    /// <summary>All other ranks give 0.</summary>
    private static ulong FromOneRank(Communicator ranks, ulong value) =>
        (ulong)ranks.Reduce((long)value, Reduction.Sum);

    private static bool OnAnyRank(Communicator ranks, bool holds) => ranks.Reduce(holds ? 1 : 0, Reduction.Max) == 1;
}
