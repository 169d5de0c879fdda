using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>The labels of an element in Gmsh 2.2.</summary>
internal readonly record struct GmshLabels(int PhysicalGroup, int Entity);

/// <summary>
/// Gmsh 2.2 writes an element once for each physical group that it is in, with a new tag and maybe turned over. The
/// first stands for them all. Within one group, or in two entities, elements with the same nodes stay apart.
/// </summary>
internal static class RepeatedElements
{
    /// <summary>What the labels take, and <see cref="Find"/> for its table.</summary>
    public static long BytesFor(long elements) =>
        SlotsFor(elements) * (sizeof(ulong) + sizeof(uint)) + elements * sizeof(ulong);

    public static RankedSet Find(RunContext run, Mesh mesh, NativeArray<GmshLabels> labels)
    {
        using var slots = new HashSlots<BareHash>(run.Memory, SlotsFor(mesh.ElementCount));
        // Inverted, so that the first element is the largest and a fresh slot has none.
        using var firstInSlot = run.NewShared<uint>(slots.Length);
        run.Team.ForEach(mesh.ElementCount, element =>
        {
            slots.TryAdd(new BareHash(HashOf(mesh, element, labels[element].Entity)), out long place);
            Atomic.Max(ref firstInSlot[place], ~element);
        });

        var repeats = new RankedSet(run.Memory, mesh.ElementCount);
        run.Team.ForEach(mesh.ElementCount, element =>
        {
            var (group, entity) = labels[element];
            uint first = ~firstInSlot[slots.Find(HashOf(mesh, element, entity))];
            if (labels[first].PhysicalGroup != group && labels[first].Entity == entity && AreSame(mesh, first, element))
                repeats.Add(element);
        });
        return repeats;
    }

    private static long SlotsFor(long elements) => elements + elements / 3 + 1;

    /// <summary>The same in any order of the nodes, and never 0.</summary>
    private static ulong HashOf(Mesh mesh, uint element, int entity)
    {
        ulong sum = Rng.Hash((ulong)entity, 0);
        foreach (uint node in mesh.Elements[element].Span)
            sum += Rng.Hash((ulong)mesh.Shapes![element], node);
        return sum | 1;
    }

    private static bool AreSame(Mesh mesh, uint first, uint second)
    {
        Buffer<uint> nodes = mesh.Elements[first], others = mesh.Elements[second];
        return mesh.Shapes![first] == mesh.Shapes[second] && nodes.Length == others.Length
            && (nodes.Span.SequenceEqual(others.Span) || (HasAll(nodes, others) && HasAll(others, nodes)));
    }

    private static bool HasAll(Buffer<uint> nodes, Buffer<uint> wanted)
    {
        foreach (uint node in wanted.Span)
        {
            if (!nodes.Span.Contains(node))
                return false;
        }
        return true;
    }
}
