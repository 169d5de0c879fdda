using System.Diagnostics;
using System.Runtime.InteropServices;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Distributed;

internal enum Reduction
{
    Sum,
    Max,
}

/// <summary>The few calls that we need of the MPI that the machine has.</summary>
internal sealed unsafe partial class MpiLibrary
{
    /// <summary>MPI_THREAD_FUNNELED: there are many threads, but only the first calls MPI.</summary>
    private const int ThreadsFunneled = 1;

    private readonly nint _library;
    private readonly Handles _handles;

    public MpiLibrary()
    {
        _library = Load();
        _handles = FindHandles();
        Initialize();
        Rank = AskWorld("MPI_Comm_rank");
        Size = AskWorld("MPI_Comm_size");
        // With the wrong library each process would take itself for the only one, and all would write the output.
        if (Launch.OfProcess.Ranks is { } launched && launched != Size)
        {
            throw new IOException(
                $"{launched} ranks were started, but the MPI library sees {Size}; "
                + "set TERAPART_MPI to the library that belongs to this launcher");
        }
    }

    public int Rank { get; }

    public int Size { get; }

    public void AllReduce(ReadOnlySpan<long> input, Span<long> output, Reduction reduction) =>
        Reduce("MPI_Allreduce", input, output, reduction == Reduction.Sum ? _handles.Sum : _handles.Max);

    /// <summary>The sums over this rank and those before it.</summary>
    public void Scan(ReadOnlySpan<long> input, Span<long> output) => Reduce("MPI_Scan", input, output, _handles.Sum);

    /// <summary>One number to each rank.</summary>
    public void AllToAll(ReadOnlySpan<long> input, Span<long> output)
    {
        Debug.Assert(input.Length == Size && output.Length == Size);
        var allToAll = (delegate* unmanaged<long*, int, nint, long*, int, nint, nint, int>)Export("MPI_Alltoall");
        fixed (long* from = input, to = output)
            Check(allToAll(from, 1, _handles.Int64, to, 1, _handles.Int64, _handles.World));
    }

    /// <summary>The bytes for and from the ranks lie one after another.</summary>
    public void AllToAll(Buffer<byte> input, int[] sent, Buffer<byte> output, int[] received)
    {
        Debug.Assert(sent.Sum() <= input.Length && received.Sum() <= output.Length);
        var allToAll =
            (delegate* unmanaged<byte*, int*, int*, nint, byte*, int*, int*, nint, nint, int>)Export("MPI_Alltoallv");
        fixed (int* sendCounts = sent, sendStarts = StartsOf(sent))
        fixed (int* receiveCounts = received, receiveStarts = StartsOf(received))
        {
            Check(allToAll(
                input.Pointer, sendCounts, sendStarts, _handles.Byte,
                output.Pointer, receiveCounts, receiveStarts, _handles.Byte,
                _handles.World));
        }
    }

    public void Finish()
    {
        var finalize = (delegate* unmanaged<int>)Export("MPI_Finalize");
        Check(finalize());
    }

    private void Initialize()
    {
        if (Launch.OfProcess.NeedsNoFabric && OperatingSystem.IsLinux())
            _ = SetVariable("OMPI_MCA_pml\0"u8, "ob1\0"u8, overwrite: 0);
        var initialize = (delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread");
        int provided;
        Check(initialize(null, null, ThreadsFunneled, &provided));
    }

    private int AskWorld(string function)
    {
        var ask = (delegate* unmanaged<nint, int*, int>)Export(function);
        int answer;
        Check(ask(_handles.World, &answer));
        return answer;
    }

    private void Reduce(string function, ReadOnlySpan<long> input, Span<long> output, nint operation)
    {
        Debug.Assert(input.Length == output.Length && !input.Overlaps(output));
        var reduce = (delegate* unmanaged<long*, long*, int, nint, nint, nint, int>)Export(function);
        fixed (long* from = input, to = output)
            Check(reduce(from, to, input.Length, _handles.Int64, operation, _handles.World));
    }

    private static int[] StartsOf(int[] counts)
    {
        var starts = new int[counts.Length];
        for (int rank = 1; rank < counts.Length; rank++)
            starts[rank] = starts[rank - 1] + counts[rank - 1];
        return starts;
    }

    private static nint Load()
    {
        string[] names = LibraryNames();
        foreach (string name in names)
        {
            if (!NativeLibrary.TryLoad(name, out nint library))
                continue;
            if (NativeLibrary.TryGetExport(library, "MPI_Init_thread", out _))
                return library;
        }
        throw new IOException(
            $"--distributed needs MPI, and {string.Join(" or ", names)} cannot be loaded; "
            + "install Open MPI or MPICH (Debian: openmpi-bin or mpich), or set TERAPART_MPI to the library's path");
    }

    /// <summary>The user's choice, or else both kinds, with the launcher's own first.</summary>
    private static string[] LibraryNames()
    {
        if (Environment.GetEnvironmentVariable("TERAPART_MPI") is { Length: > 0 } chosen)
            return [chosen];
        string[] openMpi = ["libmpi.so.40"];
        string[] mpich = ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12"];
        bool isLaunchedByMpich = Launch.OfProcess.IsByMpich;
        return isLaunchedByMpich ? [.. mpich, .. openMpi] : [.. openMpi, .. mpich];
    }

    /// <summary>
    /// Open MPI's handles are addresses of exported objects, and those of MPICH and its relatives are fixed integers.
    /// Both travel in a register or a word of the stack.
    /// </summary>
    private Handles FindHandles()
    {
        if (!NativeLibrary.TryGetExport(_library, "ompi_mpi_comm_world", out nint world))
            return new(World: 0x44000000, Byte: 0x4c00010d, Int64: 0x4c00083a, Sum: 0x58000003, Max: 0x58000001);
        return new Handles(
            world,
            Export("ompi_mpi_byte"),
            Export("ompi_mpi_int64_t"),
            Export("ompi_mpi_op_sum"),
            Export("ompi_mpi_op_max"));
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);

    private static void Check(int code)
    {
        if (code != 0)
            throw new IOException($"MPI failed with error code {code}");
    }

    /// <summary>.NET keeps its own copy of the environment, which MPI would not see.</summary>
    [LibraryImport("libc", EntryPoint = "setenv")]
    private static partial int SetVariable(ReadOnlySpan<byte> name, ReadOnlySpan<byte> value, int overwrite);

    private readonly record struct Handles(nint World, nint Byte, nint Int64, nint Sum, nint Max);
}
