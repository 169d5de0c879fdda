using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TeraPart.Distributed;

namespace TeraPart.Native;

/// <summary>Where parmetis.c sends all of ParMETIS's functions.</summary>
internal static unsafe class ParmetisApi
{
    [UnmanagedCallersOnly(EntryPoint = "engine_parmetis")]
    private static int Export(ParmetisArguments* arguments) => Serve(arguments);

    /// <summary>Kept apart from the export, whose frame is made before the runtime has set the stack cookie.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Serve(ParmetisArguments* given)
    {
        int status = HostsRanks.Serve(
            given->Comm,
            given->IsFortran != 0,
            ranks => Serve(*given, ranks),
            report: error => MetisApi.Say(error.Message));
        return status == Status.Ok ? MetisApi.Ok : MetisApi.OtherError;
    }

    private static int Serve(ParmetisArguments given, Communicator ranks)
    {
        var abi = MetisAbi.Parse(Marshal.PtrToStringUTF8((nint)given.Declared));
        bool isNarrowHere = abi.HasWideIndices is { } isWide ? !isWide : given.ShowNarrowIndices(ranks.Size);
        if (ranks.Reduce(isNarrowHere ? 1 : 0, Reduction.Max) == 1)
            Serve<int>(given, abi, ranks);
        else
            Serve<long>(given, abi, ranks);
        return Status.Ok;
    }

    private static void Serve<T>(ParmetisArguments given, MetisAbi abi, Communicator ranks)
        where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        // The first rank orders alone, so it may plan with all of its node's memory.
        var settings = RunSettings.OnRanks(ranks.Size);
        if (given.Function == ParmetisFunction.NodeND && ranks.Rank == 0)
            settings = settings with { MemorySharers = 1 };
        using var workspace = new Workspace(settings.Start(CancellationToken.None));
        ParmetisCall<T> call = given.Function switch
        {
            ParmetisFunction.NodeND => new ParmetisOrderCall<T>(workspace, ranks, given, abi),
            ParmetisFunction.Mesh2Dual => new ParmetisDualCall<T>(workspace, ranks, given, abi),
            ParmetisFunction.PartGeom => new ParmetisGeometryCall<T>(workspace, ranks, given, abi),
            _ => new ParmetisPartitionCall<T>(workspace, ranks, given, abi),
        };
        call.Serve();
    }
}
