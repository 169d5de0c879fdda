using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>A level that is coarser than another, and each finer vertex's place in it.</summary>
internal readonly record struct CoarseRows(Rows Rows, Buffer<int> Places);

/// <summary>Makes the coarse levels of a piece.</summary>
internal static class Levels
{
    /// <summary>A level that keeps more of its vertices is of no use.</summary>
    private const double Stalled = 0.9;

    /// <summary>A cluster holds at most this share of the piece, and this many average vertices.</summary>
    private const double MostShare = 0.018, MostGrowth = 5;

    /// <summary>Null if it would hardly shrink.</summary>
    /// <param name="aside">Is left as it was.</param>
    public static CoarseRows? Coarsen(Crew crew, ScratchStack store, ScratchStack aside, Rows fine, uint salt)
    {
        long mark = store.Top;
        int limit = (int)Math.Max(2, Math.Min(MostShare * fine.Total, MostGrowth * fine.Total / fine.Count));
        var places = store.Take<int>(fine.Count);
        int count = Aggregates.Find(crew, aside, fine, limit, places, salt);
        if (count <= Stalled * fine.Count)
            return new CoarseRows(Contract(crew, store, aside, fine, places, count), places);
        store.Top = mark;
        return null;
    }

    private static Rows Contract(
        Crew crew, ScratchStack store, ScratchStack aside, Rows fine, Buffer<int> places, int count)
    {
        long mark = aside.Top;
        var members = new Members(aside.Take<int>(count), aside.Take<int>(fine.Count), places);
        members.Link(crew);
        var weights = new PerVertex<int>(store, count, shared: null);
        var costs = new PerVertex<int>(store, count, shared: null);
        var halos = new PerVertex<float>(store, count, shared: fine.Halos.Varies ? null : 0);

        long MostOf(int begin, int end)
        {
            long arcs = 0;
            for (int cluster = begin; cluster < end; cluster++)
            {
                members.First[cluster] = Sorted(members.First[cluster], members.Next);
                for (int member = members.First[cluster]; member >= 0; member = members.Next[member])
                    arcs += fine.Degree(member);
            }
            return arcs;
        }
        var (first, arcs) = crew.Write(store, count, fine.ArcCount, MostOf, (bench, begin, end, output, ends) =>
        {
            var marks = bench.Marks(count);
            for (int cluster = begin, at = 0; cluster < end; cluster++)
            {
                var merged = Merge(fine, members, cluster, marks, output.From(at));
                ends[cluster - begin] = at += merged.Arcs;
                weights[cluster] = merged.Weight;
                costs[cluster] = CostOf(merged.Weight);
                if (halos.Varies)
                    halos[cluster] = merged.Halo;
            }
        });
        aside.Top = mark;
        return new Rows(first, arcs, weights, halos, fine.Total, fine.Halo)
        {
            Costs = costs,
            UsualCost = CostOf(fine.Total / count),
        };
    }

    /// <summary>
    /// A separator on the piece will take only a slice of a cluster, so the cost grows more slowly than the weight. The
    /// factor keeps small ones apart, and leaves the sum within an int.
    /// </summary>
    private static int CostOf(float weight) => (int)(3.5f * MathF.Sqrt(weight * MathF.Sqrt(weight)));

    /// <summary>Workers link members in any order, and the order of the arcs must not depend on that.</summary>
    private static int Sorted(int first, Buffer<int> next)
    {
        int sorted = -1;
        while (first >= 0)
        {
            int member = first;
            first = next[member];
            ref int link = ref sorted;
            while (link >= 0 && link < member)
                link = ref next[link];
            (next[member], link) = (link, member);
        }
        return sorted;
    }

    /// <summary>Writes a cluster's arcs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (int Arcs, int Weight, float Halo) Merge(
        in Rows fine, Members members, int cluster, Buffer<int> marks, Buffer<int> output)
    {
        // Weights add up in the marks. A target is always listed, and counts only if it was new, which spares a branch.
        var (count, weight, halo) = (0, 0, 0f);
        var (places, mask, fineBits) = (members.Places, fine.Mask, fine.TargetBits);
        marks[cluster] = 1;
        for (int member = members.First[cluster]; member >= 0; member = members.Next[member])
        {
            weight += fine.Weights[member];
            halo += fine.Halos[member];
            foreach (int arc in fine.ArcsOf(member))
            {
                int target = output[count] = places[arc & mask];
                int sum = marks[target];
                count += (sum - 1) >>> 31;
                marks[target] = sum + (arc >> fineBits) + 1;
            }
        }
        marks[cluster] = 0;
        int bits = Rows.BitsFor((int)marks.Length);
        foreach (ref int arc in output.Slice(0, count))
        {
            ref int sum = ref marks[arc];
            arc |= Math.Min(sum - 1, int.MaxValue >> bits) << bits;
            sum = 0;
        }
        return (count, weight, halo);
    }

    /// <summary>Of each cluster, as a linked list that ends with -1.</summary>
    private sealed record Members(Buffer<int> First, Buffer<int> Next, Buffer<int> Places)
    {
        public void Link(Crew crew)
        {
            crew.For((int)First.Length, (_, begin, end) => First.Slice(begin, end - begin).Fill(-1));
            crew.For((int)Next.Length, (_, begin, end) =>
            {
                var (firsts, next, places, isAlone) = (First, Next, Places, crew.IsAlone);
                for (int vertex = end - 1; vertex >= begin; vertex--)
                {
                    ref int first = ref firsts[places[vertex]];
                    if (isAlone)
                        (next[vertex], first) = (first, vertex);
                    else
                        next[vertex] = Interlocked.Exchange(ref first, vertex);
                }
            });
        }
    }
}
