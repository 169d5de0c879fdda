using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace TeraPart.Native;

/// <summary>Where metis.c sends all of METIS's functions. Having no place for a message, they use stderr.</summary>
internal static unsafe partial class MetisApi
{
    private const int Ok = 1;
    private const int InputError = -2;
    private const int MemoryError = -3;
    private const int OtherError = -4;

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
            using var workspace = new Workspace(RunSettings.InPlaceOfMetis.Start(CancellationToken.None));
            if (abi.UsesWideIndices(arguments->Count, arguments->Offsets))
                MetisCall<long>.Of(workspace, *arguments, abi).Serve();
            else
                MetisCall<int>.Of(workspace, *arguments, abi).Serve();
            return Ok;
        }
        catch (Exception error)
        {
            Say(error.Message);
            return CodeOf(error);
        }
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
