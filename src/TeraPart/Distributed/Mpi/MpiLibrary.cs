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
internal sealed unsafe class MpiLibrary
{
    /// <summary>MPI_THREAD_FUNNELED: there are many threads, but only the first calls MPI.</summary>
    private const int ThreadsFunneled = 1;

    private readonly nint _library;
    private readonly MpiHandles _handles;

    public MpiLibrary()
    {
        (_library, _handles) = MpiLoader.Load();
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

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);

    private static void Check(int code)
    {
        if (code != 0)
            throw new IOException($"MPI failed with error code {code}");
    }
}
