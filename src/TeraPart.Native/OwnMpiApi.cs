using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Distributed;
using TeraPart.Formats;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>terapart_partition_mpi.</summary>
internal static unsafe class OwnMpiApi
{
    [UnmanagedCallersOnly(EntryPoint = "engine_partition_mpi")]
    private static int Export(Call* call) => Serve(call);

    /// <summary>Kept apart from the export, whose frame is made before the runtime has set the stack cookie.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Serve(Call* call)
    {
        // Only the rank that has failed has a message, so the sum hands it to all.
        void ShareMessage(Communicator ranks, int status)
        {
            if (status is not (Status.Ok or Status.LimitNotMet))
                ranks.Reduce(new Span<long>(call->Result->Message, OwnApi.MessageBytes / sizeof(long)), Reduction.Sum);
        }

        return HostsRanks.Serve(
            call->Comm,
            isFortran: false,
            ranks => Partition(*call, ranks),
            report: error => OwnApi.SetMessage(call->Result->Message, error.Message),
            conclude: ShareMessage);
    }

    private static int Partition(Call call, Communicator ranks)
    {
        if (call.Graph == null || call.Graph->Size != sizeof(LocalGraph) || call.Options == null)
        {
            throw new InvalidInputException($"on rank {ranks.Rank} the graph must be there and have its size set, "
                + "and the options must start from terapart_default_options");
        }
        var options = *call.Options;
        var caller = new Caller(new Job { Context = options.Context, Tell = options.Tell });
        var (asked, usual) = (OwnApi.SettingsOf(options, caller), RunSettings.OnRanks(ranks.Size));
        var settings = asked with { Threads = asked.Threads ?? usual.Threads, MemorySharers = usual.MemorySharers };
        using var workspace = new Workspace(settings.Start(CancellationToken.None));

        var (source, count) = SourceOf(*call.Graph, ranks);
        var owners = new Distribution(workspace.Run, ranks, count);
        if (call.Blocks == null && count > 0)
            throw new InvalidInputException($"the blocks are NULL on rank {ranks.Rank}");
        ranks.RequireSame(("k", [call.K]));
        OwnApi.CheckBlockCount(call.K, owners.VertexCount);
        var request = OwnApi.RequestOf(
            source, (int)call.K, options, (name, numbers) => ColumnOf(ranks, owners, name, numbers));
        RequireSame(ranks, options, (int)call.K);

        var answer = Pipeline.Serve(workspace, request with { Ranks = ranks });
        workspace.Run.Team.ForEach(count, vertex => call.Blocks[vertex] = answer.Blocks![vertex]);
        (call.Result->Cut, call.Result->Imbalance) = (answer.Quality.Cut, answer.Quality.Imbalance);
        OwnApi.SetMessage(call.Result->Message, answer.Quality.Shortfall ?? "");
        return caller.Conclude(answer);
    }

    private static (Source Source, long OwnVertices) SourceOf(LocalGraph graph, Communicator ranks)
    {
        NumberColumn? Optional(JobArray array, string name) =>
            array.Type == null ? null : array.ToColumn($"{name} on rank {ranks.Rank}");
        var empty = new NumberColumn(first: null, count: 0, stride: 0, new NumberType(NumberKind.Signed, 1))
        {
            ErrorAt = (_, cause) => new InvalidInputException(cause),
        };

        long weights = Math.Max(1, graph.WeightsPerVertex);
        ranks.RequireSame(("first_index", [graph.FirstIndex]), ("weights_per_vertex", [weights]));
        if (graph.FirstIndex is not (0 or 1) || graph.WeightsPerVertex < 0)
            throw new InvalidInputException("first_index must be 0 or 1, and weights_per_vertex 0 or more");
        var offsets = Optional(graph.Offsets, "offsets") ?? empty;
        var lists = new CallersLists(offsets, Optional(graph.Neighbors, "neighbors") ?? empty, (int)graph.FirstIndex);
        var edgeWeights = Optional(graph.EdgeWeights, "edge_weights");
        var vertexWeights = Optional(graph.VertexWeights, "vertex_weights");
        var columns = new CallersColumns(vertexWeights, int.CreateSaturating(weights), Optional(graph.Sizes, "sizes"));
        var source = Source.OfPart(
            run => columns.ApplyTo(run, CallersRows.Load(run, ranks, lists, edgeWeights, takesRepeats: false)));
        return (source, lists.Count);
    }

    private static Column? ColumnOf(Communicator ranks, Distribution owners, string name, long* numbers)
    {
        if (ranks.Reduce(numbers == null ? 0 : 1, Reduction.Max) == 0)
            return null;
        if (numbers == null && owners.OwnCount > 0)
            throw new InvalidInputException($"{name} is NULL on rank {ranks.Rank}, but other ranks give it");
        return Column.OfOwnVertices(name, owners, vertex => numbers[vertex]);
    }

    /// <summary>The options have been read once, so their arrays are as long as they say.</summary>
    private static void RequireSame(Communicator ranks, OwnApi.Options given, int k)
    {
        static double[] Reals(double* first, long count) =>
            first == null ? [] : new Span<double>(first, (int)count).ToArray();
        long[] machine = given.Machine == null ? [] : new Span<long>(given.Machine, (int)given.Levels).ToArray();
        ranks.RequireSame(
            ("an epsilon", [given.Epsilon, given.EdgeEpsilon, given.MinEpsilon]),
            ("shares", Reals(given.Shares, k)),
            ("preset", [given.Preset]),
            ("objective", [given.Objective]),
            ("seed", [given.Seed >> 32, (uint)given.Seed]),
            ("move_cost or max_moved", [given.MoveCost, given.MaxMoved]),
            ("machine", machine.Select(factor => (double)factor)),
            ("distances", Reals(given.Distances, given.Levels)));
    }

    /// <summary>Mirrors mpi_call in library.c. The result is there, and zeroed.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Call
    {
        public void* Comm;
        public LocalGraph* Graph;
        public long K;
        public OwnApi.Options* Options;
        public long* Blocks;
        public OwnApi.Result* Result;
    }

    /// <summary>Mirrors terapart_local_graph.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct LocalGraph
    {
        public long Size;
        public long FirstIndex;
        public JobArray Offsets, Neighbors, EdgeWeights, VertexWeights;
        public long WeightsPerVertex;
        public JobArray Sizes;
    }
}
