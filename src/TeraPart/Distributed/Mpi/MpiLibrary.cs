using System.Runtime.InteropServices;

namespace TeraPart.Distributed;

internal enum Reduction
{
    Sum,
    Max,
}

/// <summary>
/// The few calls that we need of the MPI that the machine has. Open MPI's handles are addresses of exported objects,
/// and those of MPICH and its relatives are fixed integers. Both travel in a register or a word of the stack.
/// </summary>
internal sealed unsafe class MpiLibrary
{
    private const int ThreadsFunneled = 1;

    private readonly nint _library, _world, _byte, _int64, _sum, _max;

    public MpiLibrary()
    {
        _library = Load();
        (_world, _byte, _int64, _sum, _max) = NativeLibrary.TryGetExport(_library, "ompi_mpi_comm_world", out nint world)
            ? (world, Export("ompi_mpi_byte"), Export("ompi_mpi_int64_t"), Export("ompi_mpi_op_sum"), Export("ompi_mpi_op_max"))
            : (0x44000000, 0x4c00010d, 0x4c00083a, 0x58000003, 0x58000001);
        int provided, rank, size;
        Check(((delegate* unmanaged<void*, void*, int, int*, int>)Export("MPI_Init_thread"))(null, null, ThreadsFunneled, &provided));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_rank"))(_world, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)Export("MPI_Comm_size"))(_world, &size));
        (Rank, Size) = (rank, size);
        // With the wrong library each process would take itself for the only one, and all would write the output.
        if (NumberFrom("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS") is { } launched && launched != size)
            throw new IOException($"{launched} ranks were started, but the MPI library sees {size}; set TERAPART_MPI to the library that belongs to this launcher");
    }

    public int Rank { get; }

    public int Size { get; }

    /// <summary>As the launcher tells it, before MPI has started.</summary>
    public static int LaunchedRank => NumberFrom("OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID") ?? 0;

    public static int RanksOnThisMachine => NumberFrom("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS") ?? 1;

    public void AllReduce(long* input, long* output, int count, Reduction reduction) => Reduce("MPI_Allreduce", input, output, count, reduction);

    /// <summary>The sums over this rank and those before it.</summary>
    public void Scan(long* input, long* output, int count) => Reduce("MPI_Scan", input, output, count, Reduction.Sum);

    /// <summary>One number to each rank.</summary>
    public void AllToAll(long* input, long* output) =>
        Check(((delegate* unmanaged<long*, int, nint, long*, int, nint, nint, int>)Export("MPI_Alltoall"))(input, 1, _int64, output, 1, _int64, _world));

    /// <summary>The bytes for and from the ranks lie one after another.</summary>
    public void AllToAll(byte* input, int[] sent, byte* output, int[] received)
    {
        fixed (int* sendCounts = sent, sendStarts = StartsOf(sent), receiveCounts = received, receiveStarts = StartsOf(received))
        {
            Check(((delegate* unmanaged<byte*, int*, int*, nint, byte*, int*, int*, nint, nint, int>)Export("MPI_Alltoallv"))(
                input, sendCounts, sendStarts, _byte, output, receiveCounts, receiveStarts, _byte, _world));
        }
    }

    public void Finish() => Check(((delegate* unmanaged<int>)Export("MPI_Finalize"))());

    private void Reduce(string function, long* input, long* output, int count, Reduction reduction) =>
        Check(((delegate* unmanaged<long*, long*, int, nint, nint, nint, int>)Export(function))(input, output, count, _int64, reduction == Reduction.Sum ? _sum : _max, _world));

    private static int[] StartsOf(int[] counts)
    {
        var starts = new int[counts.Length];
        for (int rank = 1; rank < counts.Length; rank++)
            starts[rank] = starts[rank - 1] + counts[rank - 1];
        return starts;
    }

    private static nint Load()
    {
        string[] openMpi = ["libmpi.so.40"], mpich = ["libmpich.so.12", "libmpi.so.12"];
        string[] names = Environment.GetEnvironmentVariable("TERAPART_MPI") is { Length: > 0 } chosen ? [chosen]
            : NumberFrom("OMPI_COMM_WORLD_SIZE") == null && NumberFrom("PMI_SIZE") != null ? [.. mpich, .. openMpi] : [.. openMpi, .. mpich];
        foreach (string name in names)
        {
            if (NativeLibrary.TryLoad(name, out nint library) && NativeLibrary.TryGetExport(library, "MPI_Init_thread", out _))
                return library;
        }
        throw new IOException($"--distributed needs MPI, and {string.Join(" or ", names)} cannot be loaded; install Open MPI or MPICH (Debian: openmpi-bin or mpich), or set TERAPART_MPI to the library's path");
    }

    private static int? NumberFrom(params string[] variables) =>
        variables.Select(name => int.TryParse(Environment.GetEnvironmentVariable(name), out int value) ? value : (int?)null).FirstOrDefault(value => value != null);

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);

    private static void Check(int code)
    {
        if (code != 0)
            throw new IOException($"MPI failed with error code {code}");
    }
}
