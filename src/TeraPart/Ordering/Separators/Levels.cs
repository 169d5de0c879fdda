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
    private const double MostShare = 0.025, MostGrowth = 5;

    /// <summary>Null if it would hardly shrink.</summary>
    /// <param name="isLarge">Whether the piece may be a whole team's job, which decides how it is clustered.</param>
    public static CoarseRows? Coarsen(Crew crew, ScratchStack store, Rows fine, bool isLarge, uint salt)
    {
        long mark = store.Top;
        int limit = (int)Math.Max(2, Math.Min(MostShare * fine.Total, MostGrowth * fine.Total / fine.Count));
        var places = store.Take<int>(fine.Count);
        int count = isLarge ? Aggregates.AtOnce(crew, store, fine, limit, places, salt) : InOrder(store, fine, limit, places, salt);
        if (count <= Stalled * fine.Count)
            return new CoarseRows(Contract(crew, store, fine, places, count), places);
        store.Top = mark;
        return null;
    }

    private static int InOrder(ScratchStack scratch, in Rows fine, int limit, Buffer<int> places, uint salt)
    {
        long mark = scratch.Top;
        int count = Aggregates.InOrder(fine, limit, places, scratch.Take<int>(fine.Count), salt);
        scratch.Top = mark;
        return count;
    }

    private static Rows Contract(Crew crew, ScratchStack store, Rows fine, Buffer<int> places, int count)
    {
        // The members of each cluster are a linked list. Its first link is kept where the weight will be.
        var weights = store.Take<int>(count);
        var next = store.Take<int>(fine.Count);
        crew.For(count, (_, begin, end) => weights.Slice(begin, end - begin).Fill(-1));
        bool isAlone = crew.IsAlone;
        crew.For(fine.Count, (_, begin, end) =>
        {
            for (int vertex = end - 1; vertex >= begin; vertex--)
            {
                ref int first = ref weights[places[vertex]];
                next[vertex] = isAlone ? first : Interlocked.Exchange(ref first, vertex);
                if (isAlone)
                    first = vertex;
            }
        });

        long MostOf(int begin, int end)
        {
            long arcs = 0;
            for (int cluster = begin; cluster < end; cluster++)
            {
                weights[cluster] = Sorted(weights[cluster], next);
                for (int member = weights[cluster]; member >= 0; member = next[member])
                    arcs += fine.Degree(member);
            }
            return 2 * arcs;
        }
        var (first, arcs) = crew.Write(store, count, 2L * fine.ArcCount, MostOf, (bench, begin, end, output, ends) =>
        {
            var marks = bench.Marks(count);
            for (int cluster = begin, at = 0; cluster < end; cluster++)
                ends[cluster - begin] = at = Merge(fine, cluster, ref weights[cluster], next, places, marks, output, at);
        });
        return new Rows(first, arcs, Stride: 2, weights, fine.Total);
    }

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

    /// <summary>Writes a cluster's arcs from there on, and returns where they end.</summary>
    /// <param name="firstThenWeight">Comes as the first member, and leaves as the weight.</param>
    private static int Merge(
        in Rows fine,
        int cluster,
        ref int firstThenWeight,
        Buffer<int> next,
        Buffer<int> places,
        Buffer<int> marks,
        Buffer<int> output,
        int start)
    {
        // Weights add up in the marks. A target is always listed, and counts only if it was new, which spares a branch.
        int end = start, weight = 0;
        marks[cluster] = 1;
        for (int member = firstThenWeight; member >= 0; member = next[member])
        {
            weight += fine.Weights[member];
            var arcs = fine.ArcsOf(member);
            for (int arc = 0; arc < arcs.Length; arc += fine.Stride)
            {
                int target = places[arcs[arc]];
                int sum = marks[target];
                output[end] = target;
                end += sum == 0 ? 2 : 0;
                marks[target] = sum + (fine.Stride == 1 ? 1 : arcs[arc + 1]);
            }
        }
        marks[cluster] = 0;
        for (int arc = start; arc < end; arc += 2)
            (output[arc + 1], marks[output[arc]]) = (marks[output[arc]], 0);
        firstThenWeight = weight;
        return end;
    }
}
