using TeraPart.Runs;

namespace TeraPart.Tests.Cluster;

public class LaunchTests
{
    /// <summary>The node has 64 cores.</summary>
    [Theory]
    [InlineData("", 64, null, 64)]
    [InlineData("OMPI_COMM_WORLD_LOCAL_SIZE=4", 64, 4, 16)]
    [InlineData("OMPI_COMM_WORLD_LOCAL_SIZE=2 SLURM_STEP_TASKS_PER_NODE=1(x8)", 1, 2, 1)]
    [InlineData("MPI_LOCALNRANKS=3", 64, 3, 21)]
    [InlineData("SLURM_STEP_TASKS_PER_NODE=2(x3),1,4 SLURM_NODEID=2", 64, 2, 32)]
    [InlineData("SLURM_STEP_TASKS_PER_NODE=2(x3),1,4 SLURM_NODEID=3", 64, 1, 64)]
    [InlineData("SLURM_STEP_TASKS_PER_NODE=2(x3),1,4 SLURM_NODEID=4 SLURM_CPUS_PER_TASK=6", 64, 4, 6)]
    [InlineData("PALS_LOCAL_SIZE=8 PALS_DEPTH=4", 64, 8, 4)]
    [InlineData("PMI_LOCAL_SIZE=128", 64, 128, 1)]
    [InlineData("SLURM_STEP_TASKS_PER_NODE=x MPI_LOCALNRANKS=0", 64, null, 64)]
    public void RanksShareTheirNode(string variables, int boundCores, int? ranks, int threads)
    {
        var launch = Of(variables, boundCores);
        Assert.Equal((ranks, threads), (launch.RanksOnNode, launch.CoresOfRank));
    }

    [Theory]
    [InlineData("OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_LOCAL_SIZE=2", 1, "only 2 of this node's 64.*--bind-to none")]
    [InlineData("SLURM_STEP_TASKS_PER_NODE=4", 2, "only 8 of .*srun -c 16")]
    [InlineData("PALS_RANKID=0 PALS_LOCAL_SIZE=2", 1, "a depth of 32")]
    [InlineData("OMPI_COMM_WORLD_SIZE=2 OMPI_COMM_WORLD_LOCAL_SIZE=2", 32, "^$")]
    public void IdleCoresAreNamedWithTheLaunchersRemedy(string variables, int boundCores, string pattern) =>
        Assert.Matches(pattern, Of(variables, boundCores).DescribeIdleCores(threads: 32) ?? "");

    [Theory]
    [InlineData("", null)]
    [InlineData("TERAPART_THREADS=5 OMP_NUM_THREADS=3", 5)]
    [InlineData("OMP_NUM_THREADS=3,2 OMPI_COMM_WORLD_LOCAL_SIZE=2", 3)]
    [InlineData("OMP_NUM_THREADS=many OMPI_COMM_WORLD_LOCAL_SIZE=16", 4)]
    public void MetisCallsTakeTheirThreadsFromTheEnvironment(string variables, int? threads) =>
        Assert.Equal(threads, Of(variables, boundCores: 64).ThreadsInPlaceOfMetis);

    [Fact]
    public void OnlyOurOwnVariableSetsTheCommandsThreads()
    {
        using var folder = new TempFolder();
        const string Info = "terapart generate grid2d,n=16 g.graph --json";
        Assert.Equal(7, folder.Run($"TERAPART_THREADS=7 {Info}").Succeeded()["threads"]);
        Assert.Equal(3, folder.Run($"TERAPART_THREADS=7 {Info} -t 3").Succeeded()["threads"]);
        Assert.Equal(Environment.ProcessorCount, folder.Run($"OMP_NUM_THREADS=1 {Info}").Succeeded()["threads"]);
        folder.Run($"TERAPART_THREADS=all {Info}").Failed(2, "TERAPART_THREADS is 'all'");
    }

    [Fact]
    public void RanksOnOneNodeShareItsMemory()
    {
        using var alone = new RunSettings().Start(default);
        using var oneOfEight = new RunSettings { MemorySharers = 8 }.Start(default);
        Assert.InRange(oneOfEight.Memory.Limit, 1, alone.Memory.Limit / 4);
    }

    /// <summary>Open MPI binds a small job's ranks to one core each.</summary>
    [WithToolsFact("mpirun.openmpi")]
    public void TheRemedyForABoundRankWorks()
    {
        using var folder = new TempFolder();
        string cores = $"SLURM_CPUS_ON_NODE={Math.Max(2, Environment.ProcessorCount)}";
        Outcome Launch(string binding) => folder.Run($"{cores} mpirun.openmpi --allow-run-as-root -n 1 {binding} "
            + "terapart --distributed --generate grid2d,n=100 -k 2 --no-output --json").Succeeded();

        Assert.Contains("give mpirun --bind-to none", Launch("--bind-to hwthread").Error, StringComparison.Ordinal);
        Assert.Equal(Environment.ProcessorCount, Launch("--bind-to none")["threads"]);
    }

    private static Launch Of(string variables, int boundCores)
    {
        var values = $"SLURM_CPUS_ON_NODE=64 {variables}".Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(setting => setting.Split('='))
            .ToDictionary(pair => pair[0], pair => pair[1]);
        return new Launch(values.GetValueOrDefault, boundCores);
    }
}
