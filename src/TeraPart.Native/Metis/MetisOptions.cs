namespace TeraPart.Native;

/// <summary>METIS's array of options. Version 5.2 has moved most of them up by one place.</summary>
internal sealed class MetisOptions
{
    /// <summary>METIS_SetDefaultOptions fills so many even of an undeclared 64-bit array.</summary>
    public const int UsedLength = 20;

    private const long Unset = -1;

    private readonly long[] _values;

    /// <summary>Null if the options make sense in both versions. They are then read as those of 5.1.</summary>
    private readonly bool? _isVersion52;

    /// <param name="values">Empty if the caller gives none.</param>
    /// <param name="firstOffset">Shows what the caller counts from.</param>
    public MetisOptions(long[] values, MetisAbi abi, long firstOffset)
    {
        _values = values;
        _isVersion52 = abi.IsVersion52 ?? ShowVersion52(firstOffset);
        if (At(Place.Numbering) is not (null or 0 or 1) || At(Place.ObjectiveType) is not (null or 0 or 1))
            throw new InvalidInputException("the options for numbering and objtype must be 0 or 1");
    }

    /// <summary>The places in the array, as metis.h of METIS 5.1 has them.</summary>
    private enum Place
    {
        PartitioningType = 0,
        ObjectiveType = 1,
        Cuts = 7,
        Seed = 8,
        MinimumConnectivity = 10,
        Contiguous = 11,
        UnbalanceFactor = 16,
        Numbering = 17,
    }

    /// <summary>What vertices and parts count from: 0 as in C, or 1 as in Fortran.</summary>
    public int FirstIndex => (int)(At(Place.Numbering) ?? 0);

    /// <summary>Only the calls for meshes look at this.</summary>
    public bool AskForRecursion => At(Place.PartitioningType) == 0;

    /// <summary>In 5.1 the place of 5.2's contig is for orderings alone, so in doubt it is honoured too.</summary>
    private bool AskForContiguity =>
        IsOn(Place.Contiguous) || (_isVersion52 == null && At52(Place.Contiguous) == 1);

    /// <param name="columns">How many weights each vertex has.</param>
    public PartitionOptions ToPartitionOptions(int blocks, int columns, bool isRecursive) => new(blocks)
    {
        Epsilon =
            (At(Place.UnbalanceFactor) ?? MetisDefaults.Ufactor(isRecursive, columns)) / MetisDefaults.UfactorScale,
        MirrorsEpsilon = true,
        Objective = At(Place.ObjectiveType) == 1 ? Objective.Volume : Objective.Cut,
        Contiguous = AskForContiguity,
        MinimizesNeighbors = IsOn(Place.MinimumConnectivity),
        Attempts = int.CreateSaturating(At(Place.Cuts) ?? 1),
        Seed = At(Place.Seed) ?? 0,
        // Callers count on METIS to give the same answer every time, often on every rank of a job.
        Deterministic = true,
    };

    /// <summary>Only values count that are invalid or idle in the other version.</summary>
    private bool? ShowVersion52(long firstOffset)
    {
        const int DropEdgesOf52 = 19;
        long? numberingOf51 = Raw((int)Place.Numbering);
        bool countsAs52 = firstOffset == 1 && At52(Place.Numbering) == 1;
        if (countsAs52 || numberingOf51 > 1 || (numberingOf51 == 1 && firstOffset == 0))
            return true;
        if (numberingOf51 != null || Raw((int)Place.UnbalanceFactor) != null)
            return false;
        bool setsLaterPlaces = At52(Place.Numbering) == 0 || Raw(DropEdgesOf52) is 0 or 1;
        // In 5.1 that place holds a truth value.
        bool setsSeed = At52(Place.Seed) > 1;
        return setsLaterPlaces || setsSeed ? true : null;
    }

    private bool IsOn(Place place) => At(place) is not (null or 0);

    private long? At(Place place) => _isVersion52 == true ? At52(place) : Raw((int)place);

    private long? At52(Place place) => Raw(place < Place.Cuts ? (int)place : (int)place + 1);

    private long? Raw(int index) => index < _values.Length && _values[index] != Unset ? _values[index] : null;
}
