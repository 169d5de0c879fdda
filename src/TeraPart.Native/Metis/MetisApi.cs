using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace TeraPart.Native;

/// <summary>Where metis.c sends all of METIS's functions. Having no place for a message, they use stderr.</summary>
internal static unsafe partial class MetisApi
{
    public const int Ok = 1;
    private const int InputError = -2;
    private const int MemoryError = -3;
    public const int OtherError = -4;

    /// <summary>System.Console would install signal handlers in the host.</summary>
    public static void Say(string message)
    {
        const int StandardError = 2;
        byte[] line = Encoding.UTF8.GetBytes($"terapart: {message}\n");
        _ = Write(StandardError, line, line.Length);
    }

    [UnmanagedCallersOnly(EntryPoint = "engine_metis")]
    private static int Export(MetisArguments* arguments) => Serve(arguments);

    /// <summary>Kept apart from the export, whose frame is made before the runtime has set the stack cookie.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Serve(MetisArguments* arguments)
    {
        try
        {
            var abi = MetisAbi.Parse(Marshal.PtrToStringUTF8((nint)arguments->Declared));
            if (abi.UsesWideIndices(arguments->Count, arguments->Offsets))
                Serve<long>(*arguments, abi);
            else
                Serve<int>(*arguments, abi);
            return Ok;
        }
        catch (Exception error)
        {
            Say(error.Message);
            return CodeOf(error);
        }
    }

    private static void Serve<T>(MetisArguments given, MetisAbi abi)
        where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        var settings = RunSettings.InPlaceOfMetis;
        if (IsSmall<T>(given))
            settings = settings with { Threads = 1 };
        using var workspace = new Workspace(settings.Start(CancellationToken.None));
        MetisCall<T> call = given.Function switch
        {
            MetisFunction.NodeND or MetisFunction.NodeNDP => new MetisOrderCall<T>(workspace, given, abi),
            _ when given.IsForMatrix => new MetisSeparatorCall<T>(workspace, given, abi),
            _ => new MetisPartitionCall<T>(workspace, given, abi),
        };
        call.Serve();
    }

    /// <summary>Such an input is one worker's job, and starting the others would take longer than that job.</summary>
    private static bool IsSmall<T>(MetisArguments given) where T : unmanaged, IBinaryInteger<T>
    {
        const long MostVertices = 1 << 12, MostArcs = 1 << 15;
        return given.Count != null && given.Offsets != null
            && long.CreateTruncating(*(T*)given.Count) is >= 0 and <= MostVertices and var vertices
            && long.CreateTruncating(((T*)given.Offsets)[vertices]) <= MostArcs;
    }

    private static int CodeOf(Exception error) => error switch
    {
        InvalidInputException or OverflowException => InputError,
        OutOfMemoryException => MemoryError,
        _ => OtherError,
    };

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(int descriptor, byte[] bytes, nint count);
}
