namespace TeraPart.Tests.Support;

/// <summary>The two MPIs, whose ranks talk through shared memory only.</summary>
internal static class Launchers
{
    public const string OpenMpi = "mpirun.openmpi", Mpich = "mpirun.mpich";

    public static string CommandFor(string launcher, int ranks)
    {
        string options = launcher == Mpich
            ? "-launcher fork -hosts 127.0.0.1 -genv UCX_TLS sm,self"
            : $"--oversubscribe --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1{(Environment.IsPrivilegedProcess ? " --allow-run-as-root" : "")}";
        return $"{launcher} {options} -n {ranks}";
    }
}
