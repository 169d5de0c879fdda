using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using TeraPart.Formats;
using TeraPart.Objectives;
using TeraPart.Partitions;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>terapart_partition, and the structs of terapart.h that other calls share with it.</summary>
internal static unsafe class OwnApi
{
    public const int MessageBytes = 512;

    /// <summary>Makes a column of one of the options' arrays, which may be null.</summary>
    public delegate Column? ColumnReader(string name, long* numbers);

    [UnmanagedCallersOnly(EntryPoint = "engine_partition")]
    private static int Export(Call* call) => Partition(call->Graph, call->K, call->Options, call->Blocks, call->Result);

    /// <summary>
    /// The first call starts the runtime, which sets the stack cookie. A frame that was guarded before that would
    /// abort.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Partition(Graph* graph, long k, Options* options, long* blocks, Result* result)
    {
        Result ignored;
        if (result == null)
            result = &ignored;
        *result = default;

        try
        {
            if (blocks == null)
                throw new InvalidInputException("the blocks must not be NULL");
            CheckArguments(graph, options);
            CheckBlockCount(k, graph->Vertices);

            Column? ColumnOf(string name, long* numbers) => numbers == null
                ? null
                : Column.InMemory(new CallersNumbers(name, graph->Vertices, columns: 1, index => numbers[index]));
            var caller = new Caller(new Job { Context = options->Context, Tell = options->Tell });
            using var workspace = new Workspace(SettingsOf(*options, caller).Start(CancellationToken.None));
            var answer = Pipeline.Serve(workspace, RequestOf(SourceOf(*graph), (int)k, *options, ColumnOf));
            workspace.Run.Team.ForEach(graph->Vertices, vertex => blocks[vertex] = answer.Blocks![vertex]);
            result->Cut = answer.Quality.Cut;
            result->Imbalance = answer.Quality.Imbalance;
            SetMessage(result->Message, answer.Quality.Shortfall ?? "");
            return caller.Conclude(answer);
        }
        catch (Exception error)
        {
            SetMessage(result->Message, error.Message);
            return Status.Of(error);
        }
    }

    public static void CheckArguments(Graph* graph, Options* options)
    {
        if (graph == null || options == null || graph->WeightsPerVertex < 0)
        {
            throw new InvalidInputException(
                "the graph must not be NULL, and the options must start from terapart_default_options");
        }
    }

    /// <summary>Before k shares are read, and so that no k passes by being cut down to 32 bits.</summary>
    public static void CheckBlockCount(long k, long vertices)
    {
        // A negative number of vertices counts as a large one, and is refused when the graph is loaded.
        long mostBlocks = (long)Math.Min((ulong)vertices, int.MaxValue - 1);
        Problem.CheckBlockCount(int.CreateSaturating(k), mostBlocks);
    }

    /// <summary>Cuts a long message short. The result was zeroed, so the message stays terminated.</summary>
    public static void SetMessage(byte* field, string message) =>
        Utf8.FromUtf16(message, new Span<byte>(field, MessageBytes - 1), out _, out _);

    public static Source SourceOf(Graph graph)
    {
        var arrays = new CsrArrays<long>(graph.Vertices, graph.Offsets, graph.Neighbors)
        {
            VertexWeights = graph.VertexWeights,
            WeightCount = Math.Max(1, int.CreateSaturating(graph.WeightsPerVertex)),
            EdgeWeights = graph.EdgeWeights,
        };
        return Source.OfArrays(arrays.Load);
    }

    public static Request RequestOf(Source source, int k, Options given, ColumnReader columnOf)
    {
        var limits = new Limits(k)
        {
            Epsilon = (decimal)given.Epsilon,
            EdgeEpsilon = given.EdgeEpsilon < 0 ? null : (decimal)given.EdgeEpsilon,
            MinEpsilon = given.MinEpsilon < 0 ? null : (decimal)given.MinEpsilon,
            Shares = given.Shares == null ? null : TargetWeights.Of(new Span<double>(given.Shares, k).ToArray(), k),
            Contiguous = given.Contiguous != 0,
            Machine = MachineOf(given, k),
            MaxMoved = given.MaxMoved < 0 ? null : (decimal)given.MaxMoved,
        };
        var method = new Method
        {
            Preset = (Preset)int.CreateSaturating(given.Preset),
            Seed = given.Seed,
            Deterministic = given.Deterministic != 0,
            MoveCost = given.MoveCost < 0 ? null : given.MoveCost,
            TimeLimit = given.TimeLimit == 0 ? null : OptionValues.Seconds("time_limit", $"{given.TimeLimit}"),
        };
        var goal = Goals.Of((Objective)int.CreateSaturating(given.Objective));
        return new Request(source, limits, goal, method)
        {
            Pins = columnOf("fixed", given.Fixed),
            Start = columnOf("refine", given.Refine),
            From = columnOf("from", given.From),
        };
    }

    private static Machine? MachineOf(Options given, int k)
    {
        if (given.Levels == 0 && given.Machine == null && given.Distances == null)
            return null;
        if (given.Levels is < 1 or > Machine.MostLevels || given.Machine == null)
            throw new InvalidInputException($"a machine needs 1 to {Machine.MostLevels} levels, and a number for each");
        int levels = (int)given.Levels;
        int[] factors = Array.ConvertAll(new Span<long>(given.Machine, levels).ToArray(), int.CreateSaturating);
        double[]? distances = given.Distances == null ? null : new Span<double>(given.Distances, levels).ToArray();
        return Machine.Of(k, factors, distances);
    }

    public static RunSettings SettingsOf(Options given, Caller caller) => new()
    {
        Threads = given.Threads == 0 ? null : int.CreateSaturating(given.Threads),
        MemoryLimit = given.MemoryLimit == 0 ? null : given.MemoryLimit,
        Logger = caller,
    };

    /// <summary>Mirrors partition_call in library.c.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Call
    {
        public Graph* Graph;
        public long K;
        public Options* Options;
        public long* Blocks;
        public Result* Result;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Graph
    {
        public long Vertices;
        public long* Offsets;
        public long* Neighbors;
        public long* EdgeWeights;
        public long* VertexWeights;
        public long WeightsPerVertex;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Options
    {
        public long Size;
        public double Epsilon;
        public double EdgeEpsilon;
        public double* Shares;
        public long Preset;
        public long Objective;
        public long Contiguous;
        public long Deterministic;
        public long Seed;
        public long Threads;
        public long MemoryLimit;
        public double MinEpsilon;
        public long* Fixed;
        public long* Refine;
        public double TimeLimit;
        public void* Context;
        public delegate* unmanaged<void*, long, byte*, void> Tell;
        public long* From;
        public double MoveCost;
        public double MaxMoved;
        public long Levels;
        public long* Machine;
        public double* Distances;
    }

    [StructLayout(LayoutKind.Sequential)]
    public struct Result
    {
        public long Cut;
        public double Imbalance;
        public fixed byte Message[MessageBytes];
    }
}
