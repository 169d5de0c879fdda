using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Memory;
using TeraPart.Ordering;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>terapart_order.</summary>
internal static unsafe class OwnOrderApi
{
    [UnmanagedCallersOnly(EntryPoint = "engine_order")]
    private static int Export(Call* call) => Serve(call);

    /// <summary>Kept apart from the export, whose frame is made before the runtime has set the stack cookie.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Serve(Call* call)
    {
        try
        {
            OwnApi.CheckArguments(call->Graph, call->Options);
            Order(*call, *call->Options);
            return Status.Ok;
        }
        catch (Exception error)
        {
            OwnApi.SetMessage(call->Result->Message, error.Message);
            return Status.Of(error);
        }
    }

    private static void Order(Call call, OwnApi.Options options)
    {
        var caller = new Caller(new Job { Context = options.Context, Tell = options.Tell });
        using var workspace = new Workspace(OwnApi.SettingsOf(options, caller).Start(CancellationToken.None));
        var request = new OrderRequest(OwnApi.SourceOf(*call.Graph))
        {
            Preset = (Preset)int.CreateSaturating(options.Preset),
            Seed = options.Seed,
            HeedsWeights = true,
        };
        var (_, order, positions, summarize) = OrderPipeline.Serve(workspace, request);
        Widen(workspace.Run, order.Vertices, call.Perm);
        Widen(workspace.Run, positions, call.Iperm);
        call.Result->FactorEntries = order.Size.Entries;
        call.Result->Operations = (double)order.Size.Operations;
        call.Result->TreeNodes = order.Tree.Length;
        caller.Tell(summarize);

        // Last, so that no failure leaves the caller with something to free.
        if (call.Tree != null)
            *call.Tree = CopyForCaller(SeparatorTree.RowsOf(workspace.Run, order.Tree));
    }

    private static void Widen(RunContext run, NativeArray<uint> numbers, long* output)
    {
        if (output != null)
            run.Team.ForEach(numbers.Length, index => output[index] = numbers[index]);
    }

    private static TreeRow* CopyForCaller(NativeArray<TreeRow> rows)
    {
        var copy = (TreeRow*)NativeMemory.Alloc((nuint)rows.Length, (nuint)sizeof(TreeRow));
        rows.All.Span.CopyTo(new Span<TreeRow>(copy, (int)rows.Length));
        return copy;
    }

    /// <summary>Mirrors order_call in library.c.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Call
    {
        public OwnApi.Graph* Graph;
        public OwnApi.Options* Options;
        public long* Perm, Iperm;
        public TreeRow** Tree;
        public Result* Result;
    }

    /// <summary>Mirrors terapart_order_result.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Result
    {
        public long FactorEntries;
        public double Operations;
        public long TreeNodes;
        public fixed byte Message[OwnApi.MessageBytes];
    }
}
