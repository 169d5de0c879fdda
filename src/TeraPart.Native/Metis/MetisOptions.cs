using TeraPart.Objectives;
using Place = TeraPart.Native.MetisPlace;

namespace TeraPart.Native;

/// <summary>METIS's array of options, in the layout that the caller has declared or that its values show.</summary>
internal sealed class MetisOptions
{
    private const long Unset = -1;

    private readonly long[] _values;

    /// <summary>Null if the options make sense in every layout. They are then read as those of 5.1.</summary>
    private readonly MetisLayout? _layout;

    /// <param name="values">Empty if the caller gives none.</param>
    /// <param name="firstOffset">Shows what the caller counts from.</param>
    public MetisOptions(long[] values, MetisAbi abi, long firstOffset)
    {
        _values = values;
        _layout = abi.Layout ?? FindLayout(firstOffset);
        if (At(Place.Numbering) is not (null or 0 or 1))
            throw new InvalidInputException("the option for numbering must be 0 or 1");
    }

    /// <summary>What vertices and parts count from: 0 as in C, or 1 as in Fortran.</summary>
    public int FirstIndex => (int)(At(Place.Numbering) ?? 0);

    public long Seed => At(Place.Seed) ?? 0;

    public long? Ufactor => At(Place.UnbalanceFactor);

    /// <summary>Only the calls for meshes look at this.</summary>
    public bool AskForRecursion => At(Place.PartitioningType) == 0;

    /// <summary>Where others have contig, 5.1 has options for orderings alone. So in doubt each is honoured.</summary>
    private bool AskForContiguity => _layout == null
        ? Array.Exists(MetisLayout.All, layout => In(layout, Place.Contiguous) is not (null or 0))
        : IsOn(Place.Contiguous);

    /// <summary>Where 5.1 has this, the others have a number of iterations. So in doubt it is left out.</summary>
    private long? Cuts => _layout == null ? null : At(Place.Cuts);

    /// <param name="columns">How many weights each vertex has.</param>
    public Request RequestFor(Source source, int blocks, int columns, bool isRecursive)
    {
        if (At(Place.ObjectiveType) is not (null or 0 or 1))
            throw new InvalidInputException("the option for objtype must be 0 or 1");
        long ufactor = Ufactor ?? MetisDefaults.Ufactor(isRecursive, columns);
        var limits = MetisDefaults.LimitsFor(blocks, ufactor) with
        {
            Contiguous = AskForContiguity,
            IsRecursive = isRecursive,
        };
        var objective = At(Place.ObjectiveType) == 1 ? Objective.Volume : Objective.Cut;
        var goal = Goals.Of(objective) with { MinimizesNeighbors = IsOn(Place.MinimumConnectivity) };
        return new Request(source, limits, goal, MetisDefaults.MethodFor(Seed, Cuts));
    }

    /// <summary>Only values count that are invalid or idle in the other layouts.</summary>
    private MetisLayout? FindLayout(long firstOffset)
    {
        var (first, later, latest) = (MetisLayout.Of51, MetisLayout.Of52, MetisLayout.Of511);

        // A layout's ufactor lies where the one before it has the numbering, which must agree with the offsets.
        bool ShowsUfactor(MetisLayout layout) => In(layout, Place.UnbalanceFactor) > firstOffset;
        bool CountsFromOne(MetisLayout layout) => firstOffset == 1 && In(layout, Place.Numbering) == 1;
        if (ShowsUfactor(latest) || (CountsFromOne(latest) && In(later, Place.UnbalanceFactor) == null))
            return latest;
        if (ShowsUfactor(later) || CountsFromOne(later))
            return later;
        if (In(first, Place.Numbering) != null || In(first, Place.UnbalanceFactor) != null)
            return first;

        // 5.1 has no options in the last places, and a truth value where the others have the seed.
        bool setsLastPlaces = _values.Skip(later.IndexOf(Place.Numbering)).Contains(0);
        if (!setsLastPlaces && In(later, Place.Seed) is not > 1)
            return null;
        return In(latest, Place.Contiguous) == null ? later : latest;
    }

    private bool IsOn(Place place) => At(place) is not (null or 0);

    private long? At(Place place) => In(_layout ?? MetisLayout.Of51, place);

    private long? In(MetisLayout layout, Place place) =>
        _values.Length > 0 && _values[layout.IndexOf(place)] is not Unset and var value ? value : null;
}
