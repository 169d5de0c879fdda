using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Runs;

namespace TeraPart.Distributed;

/// <summary>
/// Open MPI's handles are addresses of exported objects, and those of MPICH and its relatives are fixed integers. Both
/// travel in a register or a word of the stack.
/// </summary>
internal readonly record struct MpiHandles(
    bool AreAddresses, nint World, nint Null, nint Byte, nint Int64, nint Sum, nint Max);

/// <summary>Finds the MPI library that belongs to the launcher, and tells its kind before it gets a handle.</summary>
internal static unsafe class MpiLoader
{
    /// <summary>A wrapper script or two may stand between the launcher and us.</summary>
    private const int MostAncestors = 8;

    /// <summary>MPICH's limit, which is the largest.</summary>
    private const int LongestVersion = 8192;

    private static readonly MpiHandles OfMpich = new(
        AreAddresses: false, World: 0x44000000, Null: 0x04000000,
        Byte: 0x4c00010d, Int64: 0x4c00083a, Sum: 0x58000003, Max: 0x58000001);

    private static readonly string[] OpenMpiNames = ["libmpi.so.40"];
    private static readonly string[] MpichNames = ["libmpich.so.12", "libmpi.so.12", "libmpi_cray.so.12"];
    private static readonly string[] Launchers = ["hydra_", "mpiexec", "mpirun", "orte", "prte"];

    public static (nint Library, MpiHandles Handles) Load()
    {
        string? chosen = Environment.GetEnvironmentVariable("TERAPART_MPI") is { Length: > 0 } path ? path : null;
        string[] names = chosen != null ? [chosen] : NamesOfLaunchersKind();
        foreach (string name in chosen != null ? names : BesideLauncher(names).Concat(names))
        {
            if (!NativeLibrary.TryLoad(name, out nint library) || !Has(library, "MPI_Init_thread"))
                continue;
            return (library, HandlesOf(library) ?? throw new IOException(
                $"{name} has neither the binary interface of Open MPI nor that of MPICH, and only those are known; "
                + "set TERAPART_MPI to this MPI's own library, such as libmpi.so.12 or libmpi.so.40"));
        }
        throw new IOException(
            $"--distributed needs MPI, and {string.Join(" or ", names)} cannot be loaded; "
            + "install Open MPI or MPICH (Debian: openmpi-bin or mpich), or set TERAPART_MPI to the library's path");
    }

    /// <summary>Null for any other kind, such as the standard interface of MPI 5.</summary>
    public static MpiHandles? HandlesOf(nint library)
    {
        nint Export(string name) => NativeLibrary.GetExport(library, name);

        if (HasStandardInterface(library))
            return null;
        if (NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out nint world))
        {
            var (sum, max) = (Export("ompi_mpi_op_sum"), Export("ompi_mpi_op_max"));
            var (oneByte, int64) = (Export("ompi_mpi_byte"), Export("ompi_mpi_int64_t"));
            return new MpiHandles(AreAddresses: true, world, Export("ompi_mpi_comm_null"), oneByte, int64, sum, max);
        }
        string version = VersionOf(library);
        string[] relatives = ["MPICH", "MVAPICH", "Intel(R) MPI", "ParaStation"];
        bool isMpich = Has(library, "MPIR_Dup_fn")
            && relatives.Any(name => version.Contains(name, StringComparison.Ordinal));
        return isMpich ? OfMpich : null;
    }

    private static bool Has(nint library, string export) => NativeLibrary.TryGetExport(library, export, out _);

    /// <summary>The standard lets anyone ask this before MPI starts. Other interfaces answer -1.</summary>
    private static bool HasStandardInterface(nint library)
    {
        int major = -1, minor = -1;
        if (NativeLibrary.TryGetExport(library, "MPI_Abi_get_version", out nint ask))
            ((delegate* unmanaged<int*, int*, int>)ask)(&major, &minor);
        return major > 0;
    }

    private static string VersionOf(nint library)
    {
        byte* text = stackalloc byte[LongestVersion];
        int length = 0;
        if (NativeLibrary.TryGetExport(library, "MPI_Get_library_version", out nint ask))
            ((delegate* unmanaged<byte*, int*, int>)ask)(text, &length);
        return Encoding.Latin1.GetString(text, Math.Clamp(length, 0, LongestVersion));
    }

    /// <summary>Slurm's srun can start either kind, and speaks like MPICH's launcher.</summary>
    private static string[] NamesOfLaunchersKind() => Launch.OfProcess switch
    {
        { IsByOpenMpi: true } => OpenMpiNames,
        { IsByMpich: true } => [.. MpichNames, .. OpenMpiNames],
        _ => [.. OpenMpiNames, .. MpichNames],
    };

    /// <summary>An environment of conda, Spack or a module has its library beside its programs.</summary>
    private static IEnumerable<string> BesideLauncher(string[] names) =>
        from program in AncestorPrograms()
        where Launchers.Any(launcher => Path.GetFileName(program).StartsWith(launcher, StringComparison.Ordinal))
        from folder in (string[])["lib", "lib64", "lib/release"]
        from name in names
        let path = Path.Join(Path.GetDirectoryName(program), "..", folder, name)
        where File.Exists(path)
        select path;

    private static List<string> AncestorPrograms()
    {
        const string ParentLabel = "PPid:";
        var programs = new List<string>();
        try
        {
            for (int process = Environment.ProcessId; programs.Count < MostAncestors;)
            {
                string line = File.ReadLines($"/proc/{process}/status")
                    .First(each => each.StartsWith(ParentLabel, StringComparison.Ordinal));
                process = int.Parse(line.AsSpan(ParentLabel.Length), CultureInfo.InvariantCulture);
                programs.Add(new FileInfo($"/proc/{process}/exe").LinkTarget ?? "");
            }
        }
        catch (Exception error) when (FileErrors.IsOne(error))
        {
            // The line ends at the first process, or at one of another user.
        }
        return programs;
    }
}
