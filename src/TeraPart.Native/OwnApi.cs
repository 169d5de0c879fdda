using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using TeraPart.Formats;
using TeraPart.Partitions;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>The functions of terapart.h, whose structs these mirror.</summary>
internal static unsafe class OwnApi
{
    private const int MessageBytes = 512;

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
            if (graph == null || blocks == null || options == null || graph->WeightsPerVertex < 0)
            {
                throw new InvalidInputException(
                    "the graph and the blocks must not be NULL, " +
                    "and the options must start from terapart_default_options");
            }
            CheckBlockCount(k, graph->Vertices);

            var given = *options;
            var chosen = OptionsOf(given, (int)k) with { Fixed = PinsOf(given.Fixed, graph->Vertices) };
            var found = GraphPartitioner.Partition(SourceOf(graph), chosen, SettingsOf(given), null, (run, _, own) =>
            {
                run.Team.ForEach(own.Blocks.Length, vertex => blocks[vertex] = own.Blocks[vertex]);
                return own.Quality;
            }, CancellationToken.None);
            result->Cut = found.Cut;
            result->Imbalance = found.Imbalance;
            if (found.Shortfall == null)
                return Status.Ok;
            SetMessage(result, found.Shortfall);
            return Status.LimitNotMet;
        }
        catch (Exception error)
        {
            SetMessage(result, error.Message);
            return Status.Of(error);
        }
    }

    /// <summary>Before k shares are read, and so that no k passes by being cut down to 32 bits.</summary>
    private static void CheckBlockCount(long k, long vertices)
    {
        // A negative number of vertices counts as a large one, and is refused when the graph is loaded.
        long mostBlocks = (long)Math.Min((ulong)vertices, int.MaxValue - 1);
        Problem.CheckBlockCount(int.CreateSaturating(k), mostBlocks);
    }

    /// <summary>Cuts a long message short. The result was zeroed, so the message stays terminated.</summary>
    private static void SetMessage(Result* result, string message) =>
        Utf8.FromUtf16(message, new Span<byte>(result->Message, MessageBytes - 1), out _, out _);

    private static GraphSource SourceOf(Graph* graph)
    {
        var arrays = new CsrArrays<long>(graph->Vertices, graph->Offsets, graph->Neighbors)
        {
            VertexWeights = graph->VertexWeights,
            WeightCount = Math.Max(1, int.CreateSaturating(graph->WeightsPerVertex)),
            EdgeWeights = graph->EdgeWeights,
        };
        return new GraphSource(arrays.Load);
    }

    /// <summary>A number of vertices that no array can have is refused when the graph is loaded.</summary>
    private static Pins? PinsOf(long* pins, long vertices) =>
        pins == null || vertices < 0 || vertices > Array.MaxLength ? null : new Pins(pins, (int)vertices);

    private static RunSettings SettingsOf(Options given) => new()
    {
        Threads = given.Threads == 0 ? null : int.CreateSaturating(given.Threads),
        MemoryLimit = given.MemoryLimit == 0 ? null : given.MemoryLimit,
    };

    private static PartitionOptions OptionsOf(Options given, int k) => new(k)
    {
        Epsilon = (decimal)given.Epsilon,
        EdgeEpsilon = given.EdgeEpsilon < 0 ? null : (decimal)given.EdgeEpsilon,
        MinEpsilon = given.MinEpsilon < 0 ? null : (decimal)given.MinEpsilon,
        Shares = given.Shares == null ? null : new Span<double>(given.Shares, k).ToArray(),
        Preset = (Preset)int.CreateSaturating(given.Preset),
        Objective = (Objective)int.CreateSaturating(given.Objective),
        Contiguous = given.Contiguous != 0,
        Deterministic = given.Deterministic != 0,
        Seed = given.Seed,
    };

    /// <summary>A view, since under an address limit the managed heap is too small for a copy.</summary>
    private sealed class Pins(long* blocks, int count) : IReadOnlyList<int>
    {
        public int Count => count;

        public int this[int vertex] => int.CreateSaturating(blocks[vertex]);

        public IEnumerator<int> GetEnumerator() => Enumerable.Range(0, count).Select(At).GetEnumerator();

        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();

        private int At(int vertex) => this[vertex];
    }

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
    private struct Graph
    {
        public long Vertices;
        public long* Offsets;
        public long* Neighbors;
        public long* EdgeWeights;
        public long* VertexWeights;
        public long WeightsPerVertex;
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Options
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
    }

    [StructLayout(LayoutKind.Sequential)]
    private struct Result
    {
        public long Cut;
        public double Imbalance;
        public fixed byte Message[MessageBytes];
    }
}
