namespace TeraPart.Native;

/// <summary>METIS's array of options, which the caller may leave out.</summary>
internal readonly unsafe struct MetisOptions(int* values)
{
    public const int Length = 40;
    public const int Unset = -1;

    /// <summary>The places in the array, as metis.h of METIS 5.1 has them.</summary>
    private enum Place
    {
        ObjectiveType = 1,
        Cuts = 7,
        Seed = 8,
        MinimumConnectivity = 10,
        Contiguous = 11,
        UnbalanceFactor = 16,
        Numbering = 17,
    }

    public bool AreValid => FirstIndex is 0 or 1 && ObjectiveType is 0 or 1;

    /// <summary>What vertices and parts count from: 0 as in C, or 1 as in Fortran.</summary>
    public int FirstIndex => At(Place.Numbering) ?? 0;

    private int ObjectiveType => At(Place.ObjectiveType) ?? 0;

    /// <param name="columns">How many weights each vertex has.</param>
    public PartitionOptions ToPartitionOptions(int blocks, int columns, bool isRecursive) => new(blocks)
    {
        Epsilon = (At(Place.UnbalanceFactor) ?? DefaultUnbalanceFactor(columns, isRecursive)) / 1000m,
        MirrorsEpsilon = true,
        Objective = ObjectiveType == 1 ? Objective.Volume : Objective.Cut,
        Contiguous = IsOn(Place.Contiguous),
        MinimizesNeighbors = IsOn(Place.MinimumConnectivity),
        Attempts = At(Place.Cuts) ?? 1,
        Seed = At(Place.Seed) ?? 0,
        // Callers count on METIS to give the same answer every time, often on every rank of a job.
        Deterministic = true,
    };

    /// <summary>METIS's own defaults, in thousandths.</summary>
    private static int DefaultUnbalanceFactor(int columns, bool isRecursive)
    {
        if (!isRecursive)
            return 30;
        return columns == 1 ? 1 : 10;
    }

    private bool IsOn(Place place) => At(place) is not (null or 0);

    private int? At(Place place) => values == null || values[(int)place] == Unset ? null : values[(int)place];
}
