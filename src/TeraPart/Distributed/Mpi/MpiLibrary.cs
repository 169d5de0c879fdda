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

/// <summary>The few calls that we need of the MPI that the machine has, on one communicator.</summary>
internal sealed unsafe class MpiLibrary
{
    /// <summary>MPI_THREAD_FUNNELED: there are many threads, but only the first calls MPI.</summary>
    private const int ThreadsFunneled = 1;

    private readonly nint _library, _communicator;
    private readonly Dictionary<string, nint> _exports = [];
    private readonly MpiHandles _handles;

    private MpiLibrary(nint library, MpiHandles handles, nint communicator)
    {
        (_library, _handles, _communicator) = (library, handles, communicator);
        Rank = Ask(library, "MPI_Comm_rank", communicator);
        Size = Ask(library, "MPI_Comm_size", communicator);
    }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>Loads and starts MPI, for all the ranks that were launched.</summary>
    public static MpiLibrary Start()
    {
        var (library, handles) = MpiLoader.Load();
        var initialize = (delegate* unmanaged<void*, void*, int, int*, int>)Export(library, "MPI_Init_thread");
        int provided;
        Check(initialize(null, null, ThreadsFunneled, &provided));
        var world = new MpiLibrary(library, handles, handles.World);

        // With the wrong library each process would take itself for the only one, and all would write the output.
        if (Launch.OfProcess.Ranks is { } launched && launched != world.Size)
        {
            throw new IOException(
                $"{launched} ranks were started, but the MPI library sees {world.Size}; "
                + "set TERAPART_MPI to the library that belongs to this launcher");
        }
        return world;
    }

    /// <summary>On a duplicate of the host's communicator, so that our messages never meet its own.</summary>
    /// <param name="given">Points to an MPI_Comm, or to Fortran's integer.</param>
    public static MpiLibrary Join(void* given, bool isFortran)
    {
        var (library, handles) = HostsMpi.Find();
        nint communicator = given == null ? handles.Null
            : !handles.AreAddresses ? *(int*)given
            : isFortran ? ((delegate* unmanaged<int, nint>)Export(library, "MPI_Comm_f2c"))(*(int*)given)
            : *(nint*)given;
        if (communicator == 0 || communicator == handles.Null || Ask(library, "MPI_Comm_test_inter", communicator) != 0)
            throw new InvalidInputException("comm must point to a communicator, and not to a null or inter one");

        // A narrow handle fills the low half.
        nint duplicate = 0;
        Check(((delegate* unmanaged<nint, nint*, int>)Export(library, "MPI_Comm_dup"))(communicator, &duplicate));
        return new MpiLibrary(library, handles, duplicate);
    }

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
            Check(allToAll(from, 1, _handles.Int64, to, 1, _handles.Int64, _communicator));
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
                _communicator));
        }
    }

    /// <summary>After <see cref="Start"/>.</summary>
    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    /// <summary>After <see cref="Join"/>.</summary>
    public void Leave()
    {
        nint duplicate = _communicator;
        Check(((delegate* unmanaged<nint*, int>)Export("MPI_Comm_free"))(&duplicate));
    }

    private static int Ask(nint library, string function, nint communicator)
    {
        var ask = (delegate* unmanaged<nint, int*, int>)Export(library, function);
        int answer;
        Check(ask(communicator, &answer));
        return answer;
    }

    private void Reduce(string function, ReadOnlySpan<long> input, Span<long> output, nint operation)
    {
        Debug.Assert(input.Length == output.Length && !input.Overlaps(output));
        var reduce = (delegate* unmanaged<long*, long*, int, nint, nint, nint, int>)Export(function);
        fixed (long* from = input, to = output)
            Check(reduce(from, to, input.Length, _handles.Int64, operation, _communicator));
    }

    private static int[] StartsOf(int[] counts)
    {
        var starts = new int[counts.Length];
        for (int rank = 1; rank < counts.Length; rank++)
            starts[rank] = starts[rank - 1] + counts[rank - 1];
        return starts;
    }

    /// <summary>A large program has hundreds of libraries to search, so each name is looked up once.</summary>
    private nint Export(string name) =>
        _exports.TryGetValue(name, out nint known) ? known : _exports[name] = Export(_library, name);

    private static nint Export(nint library, string name) => NativeLibrary.GetExport(library, name);

    private static void Check(int code)
    {
        if (code != 0)
            throw new IOException($"MPI failed with error code {code}");
    }
}
