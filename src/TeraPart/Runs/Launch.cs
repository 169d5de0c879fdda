using System.Globalization;

namespace TeraPart.Runs;

/// <summary>What mpirun, Slurm, Cray's launchers and the user tell a process through its environment.</summary>
/// <param name="usableCores">Those that this process is bound to.</param>
internal sealed class Launch(Func<string, string?> variable, int usableCores)
{
    public const string ThreadsVariable = "TERAPART_THREADS", PresetVariable = "TERAPART_PRESET";

    private const string KernelStatistics = "/proc/stat";

    public static Launch OfProcess => new(Environment.GetEnvironmentVariable, Environment.ProcessorCount);

    // In each list mpirun's variables come first. Within a Slurm job, Slurm's then describe only its helpers.
    public int Rank => First("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PALS_RANKID", "ALPS_APP_PE", "SLURM_PROCID") ?? 0;

    public int? Ranks => First("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS");

    public bool IsByOpenMpi => First("OMPI_COMM_WORLD_SIZE") != null;

    public bool IsByMpich => !IsByOpenMpi && First("PMI_SIZE") != null;

    /// <summary>Null if no launcher has started this process.</summary>
    public int? RanksOnNode =>
        Count("OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS", "PALS_LOCAL_SIZE", "PMI_LOCAL_SIZE") ?? SlurmTasksOnNode;

    /// <summary>The job's, and not only those that this process is bound to.</summary>
    public int CoresOnNode => Count("SLURM_CPUS_ON_NODE") ?? CoresOfMachine();

    /// <summary>A launcher that binds ranks has shared out the cores already. Otherwise each takes its part.</summary>
    public int CoresOfRank
    {
        get
        {
            int asked = Count("PALS_DEPTH", "ALPS_APP_DEPTH", "SLURM_CPUS_PER_TASK") ?? int.MaxValue;
            return Math.Clamp(Math.Min(asked, CoresOnNode / (RanksOnNode ?? 1)), 1, usableCores);
        }
    }

    /// <summary>What the user has set for every call and command that is given no number of threads.</summary>
    public int? AskedThreads => variable(ThreadsVariable) is { Length: > 0 } text
        ? Count(ThreadsVariable)
            ?? throw new InvalidInputException($"{ThreadsVariable} is '{text}', but it must be a whole number above 0")
        : null;

    /// <summary>METIS has no argument for this.</summary>
    public Preset? PresetInPlaceOfMetis => variable(PresetVariable) switch
    {
        null or "" => null,
        "fast" => Preset.Fast,
        "default" => Preset.Default,
        "strong" => Preset.Strong,
        var text => throw new InvalidInputException(
            $"{PresetVariable} is '{text}', but it must be fast, default or strong"),
    };

    /// <summary>METIS has no argument for this, and its callers often run on every core already.</summary>
    public int? ThreadsInPlaceOfMetis =>
        AskedThreads ?? Count("OMP_NUM_THREADS") ?? (RanksOnNode == null ? null : CoresOfRank);

    /// <summary>Slurm writes the counts of all nodes as in "2(x3),1".</summary>
    private int? SlurmTasksOnNode
    {
        get
        {
            int node = First("SLURM_NODEID") ?? 0;
            foreach (string stretch in variable("SLURM_STEP_TASKS_PER_NODE")?.Split(',') ?? [])
            {
                string[] numbers = stretch.TrimEnd(')').Split("(x");
                node -= NumberIn(numbers.ElementAtOrDefault(1)) ?? 1;
                if (node < 0)
                    return NumberIn(numbers[0]) is > 0 and var tasks ? tasks : null;
            }
            return null;
        }
    }

    /// <summary>Null unless ranks with so many threads leave half of the node's cores or more without work.</summary>
    public string? DescribeIdleCores(int threads)
    {
        int ranks = RanksOnNode ?? 1;
        int used = Math.Min(threads, usableCores) * ranks;
        int cores = CoresOnNode;
        if (2 * used > cores)
            return null;
        string remedy = First("OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS") != null ? "mpirun --bind-to none"
            : First("PALS_RANKID", "ALPS_APP_PE") != null ? $"the launcher a depth of {cores / ranks} with -d"
            : $"srun -c {cores / ranks}";
        return $"only {used} of this node's {cores} cores are used, since each rank has been given "
            + $"{Math.Min(threads, usableCores)}; to use them all, give {remedy}";
    }

    /// <summary>OpenMP takes a list, whose first number is for the outermost level.</summary>
    private static int? NumberIn(string? text) =>
        int.TryParse(text?.Split(',')[0], CultureInfo.InvariantCulture, out int number) ? number : null;

    private int? First(params string[] names) =>
        names.Select(name => NumberIn(variable(name))).FirstOrDefault(number => number != null);

    private int? Count(params string[] names) => First(names) is > 0 and var count ? count : null;

    private int CoresOfMachine() => File.Exists(KernelStatistics)
        ? File.ReadLines(KernelStatistics).Count(line => line is ['c', 'p', 'u', >= '0' and <= '9', ..])
        : usableCores;
}
