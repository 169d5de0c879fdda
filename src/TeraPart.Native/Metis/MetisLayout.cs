namespace TeraPart.Native;

/// <summary>The places of the options that we read, as metis.h of METIS 5.1 has them.</summary>
internal enum MetisPlace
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

/// <summary>Later versions of METIS put new options between the old ones, and so moved those up.</summary>
/// <param name="EarlyShift">Of the cuts and the seed.</param>
/// <param name="LateShift">Of all after them.</param>
internal sealed record MetisLayout(string Name, int EarlyShift, int LateShift)
{
    public static MetisLayout Of51 { get; } = new("5.1", 0, 0);

    public static MetisLayout Of52 { get; } = new("5.2", 1, 1);

    /// <summary>conda-forge's 5.2.1 has this one too.</summary>
    public static MetisLayout Of511 { get; } = new("5.1.1", 1, 2);

    public static MetisLayout[] All { get; } = [Of51, Of52, Of511];

    public int IndexOf(MetisPlace place) => (int)place + place switch
    {
        < MetisPlace.Cuts => 0,
        <= MetisPlace.Seed => EarlyShift,
        _ => LateShift,
    };
}
