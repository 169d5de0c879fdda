using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using TeraPart.Formats;
using TeraPart.Partitions;

namespace TeraPart.Native;

/// <summary>The functions of terapart.h, whose structs these mirror.</summary>
internal static unsafe class OwnApi
{
    private const int Ok = 0, MachineFailed = 1, BadInput = 2, LimitNotMet = 3, MessageBytes = 512;

    private static Options Defaults => new() { Size = sizeof(Options), Epsilon = 0.03, EdgeEpsilon = -1, Preset = (long)Preset.Default };

    [UnmanagedCallersOnly(EntryPoint = "terapart_default_options")]
    private static void SetDefaults(Options* options, long size)
    {
        if (options != null && size == sizeof(Options))
            *options = Defaults;
    }

    [UnmanagedCallersOnly(EntryPoint = "terapart_partition")]
    private static int Export(Graph* graph, long k, Options* options, long* blocks, Result* result) => Partition(graph, k, options, blocks, result);

    /// <summary>The first call starts the runtime, which sets the stack cookie. A frame that was guarded before that would abort.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Partition(Graph* graph, long k, Options* options, long* blocks, Result* result)
    {
        Result ignored;
        *(result = result == null ? &ignored : result) = default;
        int Fail(int code, string message)
        {
            Utf8.FromUtf16(message, new Span<byte>(result->Message, MessageBytes - 1), out _, out _);
            return code;
        }

        try
        {
            var given = options == null ? Defaults : *options;
            if (graph == null || blocks == null || given.Size != sizeof(Options) || graph->WeightsPerVertex < 0)
                throw new InvalidInputException("the graph and the blocks must not be NULL, and the options must start from terapart_default_options");
            var arrays = new CsrArrays<long>(graph->Vertices, graph->Offsets, graph->Neighbors)
            {
                VertexWeights = graph->VertexWeights,
                WeightCount = Math.Max(1, int.CreateSaturating(graph->WeightsPerVertex)),
                EdgeWeights = graph->EdgeWeights,
            };
            Problem.CheckBlockCount(int.CreateSaturating(k), (long)Math.Min((ulong)graph->Vertices, int.MaxValue - 1));
            var settings = new RunSettings { Threads = given.Threads == 0 ? null : int.CreateSaturating(given.Threads), MemoryLimit = given.MemoryLimit == 0 ? null : given.MemoryLimit };
            var found = GraphPartitioner.Partition(new GraphSource(arrays.Load), OptionsOf(given, (int)k), settings);
            for (int vertex = 0; vertex < found.Blocks.Count; vertex++)
                blocks[vertex] = found.Blocks[vertex];
            (result->Cut, result->Imbalance) = (found.Cut, found.Imbalance);
            return found.Shortfall == null ? Ok : Fail(LimitNotMet, found.Shortfall);
        }
        catch (Exception error)
        {
            return Fail(error is InvalidInputException or OverflowException ? BadInput : MachineFailed, error.Message);
        }
    }

    private static PartitionOptions OptionsOf(Options given, int k) => new(k)
    {
        Epsilon = (decimal)given.Epsilon,
        EdgeEpsilon = given.EdgeEpsilon < 0 ? null : (decimal)given.EdgeEpsilon,
        Shares = given.Shares == null ? null : new Span<double>(given.Shares, k).ToArray(),
        Preset = (Preset)int.CreateSaturating(given.Preset),
        Objective = (Objective)int.CreateSaturating(given.Objective),
        Contiguous = given.Contiguous != 0,
        Deterministic = given.Deterministic != 0,
        Seed = given.Seed,
    };

    [StructLayout(LayoutKind.Sequential)]
    private struct Graph
    {
        public long Vertices;
        public long* Offsets, Neighbors, EdgeWeights, VertexWeights;
        public long WeightsPerVertex;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Options
    {
        public long Size;
        public double Epsilon, EdgeEpsilon;
        public double* Shares;
        public long Preset, Objective, Contiguous, Deterministic, Seed, Threads, MemoryLimit;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Result
    {
        public long Cut;
        public double Imbalance;
        public fixed byte Message[MessageBytes];
    }
}
