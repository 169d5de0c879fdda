using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Gmsh 2.2 writes an element once for each physical group that it is in, with a new tag and maybe turned over. So
/// elements of one shape with the same nodes are one, and the first stands for them all.
/// </summary>
internal static class RepeatedElements
{
    /// <summary>Takes over the mesh, and returns it or a smaller one.</summary>
    public static Mesh Merge(RunContext run, Mesh mesh)
    {
        using var kept = FindFirsts(run, mesh);
        uint count = kept.Rank(run.Team);
        if (count == mesh.ElementCount)
            return mesh;

        var old = mesh.Elements;
        var starts = run.NewShared<uint>(count + 1L);
        var shapes = run.NewShared<ElementShape>(count);
        void ForEachKept(Action<uint, uint> visit) => run.Team.ForEach(old.Count, element =>
        {
            if (kept.Contains(element))
                visit(element, kept.RankOf(element));
        });

        ForEachKept((element, rank) => (starts[rank], shapes[rank]) = (old.LengthOf(element), mesh.Shapes![element]));
        var elements = new IndexLists(starts, run.NewShared<uint>(run.Team.ExclusivePrefixSum(starts)), old.Bound);
        ForEachKept((element, rank) => old[element].CopyTo(elements[rank]));
        old.Dispose();
        mesh.Shapes!.Dispose();
        return mesh with { Elements = elements, Shapes = shapes };
    }

    /// <summary>What <see cref="Merge"/> takes for its table.</summary>
    public static long BytesFor(long elements) => SlotsFor(elements) * (sizeof(ulong) + sizeof(uint));

    private static long SlotsFor(long elements) => elements + elements / 3 + 1;

    private static RankedSet FindFirsts(RunContext run, Mesh mesh)
    {
        using var slots = new HashSlots<BareHash>(run.Memory, SlotsFor(mesh.ElementCount));
        // Inverted, so that the first element is the largest and a fresh slot has none.
        using var firstInSlot = run.NewShared<uint>(slots.Length);
        run.Team.ForEach(mesh.ElementCount, element =>
        {
            slots.TryAdd(new BareHash(HashOf(mesh, element)), out long place);
            Atomic.Max(ref firstInSlot[place], ~element);
        });

        var firsts = new RankedSet(run.Memory, mesh.ElementCount);
        run.Team.ForEach(mesh.ElementCount, element =>
        {
            uint first = ~firstInSlot[slots.Find(HashOf(mesh, element))];
            if (first == element || !AreSame(mesh, first, element))
                firsts.Add(element);
        });
        return firsts;
    }

    /// <summary>The same in any order of the nodes, and never 0.</summary>
    private static ulong HashOf(Mesh mesh, uint element)
    {
        ulong sum = 0;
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
