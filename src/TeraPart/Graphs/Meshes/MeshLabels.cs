using TeraPart.Collections;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>What a Gmsh file says of an element besides its nodes.</summary>
/// <param name="Group">The physical group in version 2, which gives one for each element. Otherwise 0.</param>
/// <param name="Type">Gmsh's number for it.</param>
internal readonly record struct ElementLabel(long Tag, int Entity, int Group, byte Type, byte Dimension);

/// <summary>A point, curve, surface or volume of the geometry.</summary>
/// <param name="Tag">For a piece of a partitioned one, that of the whole.</param>
/// <param name="Groups">The physical ones. A minus says that the group has the entity turned over.</param>
/// <param name="IsSeam">It only lies between the blocks of the file's own partition.</param>
internal sealed record MeshEntity(int Tag, int[] Groups, bool IsSeam = false);

/// <summary>What it takes to write a Gmsh file again. A place counts all elements of the file.</summary>
/// <param name="Elements">By place.</param>
/// <param name="Omitted">The places of those that are not in the mesh. It has been ranked.</param>
/// <param name="Rest">Those elements.</param>
internal sealed record MeshLabels(
    NativeArray<ElementLabel> Elements, RankedSet Omitted, Mesh Rest, NativeArray<long> NodeTags) : IDisposable
{
    public required Dictionary<(int Dimension, int Tag), MeshEntity> Entities { get; init; }

    /// <summary>The names of the groups, as a section of version 2.</summary>
    public required NativeList<byte> Names { get; init; }

    /// <summary>The same for the periodic nodes.</summary>
    public required NativeList<byte> Periods { get; init; }

    /// <summary>The sections that hold more, such as values at the nodes.</summary>
    public required string[] OtherSections { get; init; }

    public MeshEntity? EntityOf(ElementLabel label) => Entities.GetValueOrDefault((label.Dimension, label.Entity));

    /// <summary>Its first physical group, or 0.</summary>
    public int GroupOf(ElementLabel label) =>
        EntityOf(label) is { Groups: [var first, ..] } ? Math.Abs(first) : label.Group;

    public void Park(Parking parking)
    {
        parking.Park(Elements);
        parking.Park(NodeTags);
        Rest.Park(parking);
    }

    public void Dispose()
    {
        Elements.Dispose();
        Omitted.Dispose();
        Rest.Dispose();
        NodeTags.Dispose();
        Names.Dispose();
        Periods.Dispose();
    }
}
