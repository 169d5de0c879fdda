using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Numbers the vertices of an edge list: numbers in ascending order, names in order of first appearance. Numbers that
/// lie close together need a bit each. Scattered ones need a table, as names do.
/// </summary>
internal sealed class IdNumbering : IDisposable
{
    /// <summary>The ids of a table are sorted as one span.</summary>
    private const long MostTableIds = int.MaxValue;

    /// <summary>Ids lie close together if their range has at most so many for each edge, and so many besides.</summary>
    private const long DenseIdsPerEdge = 16, AlwaysDenseIds = 1 << 16;

    /// <summary>The bits of the range may take half of the memory that is left.</summary>
    private const long DenseIdsPerFreeByte = 4;

    private readonly RankedSet? _dense;
    private readonly NameTable? _names;
    private readonly ScatteredIds? _scattered;
    private readonly ulong _smallest;

    /// <summary>With <paramref name="names"/>, the spool holds its handles.</summary>
    public IdNumbering(RunContext run, EdgeSpool spool, NameTable? names)
    {
        var (first, declared) = spool.Declared;
        _smallest = declared > 0 ? first : spool.SmallestId;
        ulong lastOffset = declared > 0 ? declared - 1 : spool.LargestId - _smallest;
        if (names != null)
        {
            _names = names;
            Ids = names.Rank();
        }
        else if (declared > 0 || lastOffset < (ulong)LongestDenseRange(run, spool))
        {
            long range = (long)lastOffset + 1;
            _dense = MarkDense(run, spool, range);
            Ids = ListDense(run, _dense, range);
        }
        else
        {
            _scattered = new ScatteredIds(run, spool);
            Ids = new VertexIds(_scattered.Numbers, null);
        }
    }

    public VertexIds Ids { get; }

    /// <summary>Refuses more names or scattered ids than can be ranked.</summary>
    public static void RequireSortable(long count)
    {
        if (count > MostTableIds)
        {
            throw new InvalidInputException(
                $"the edge list has {count} vertices, and for names or scattered ids the limit is {MostTableIds}");
        }
    }

    /// <summary>Replaces what the spool holds by vertices.</summary>
    public void Translate(Span<RawEdge> edges)
    {
        _names?.ToRanks(edges);
        _scattered?.ToRanks(edges);
        if (_dense == null)
            return;
        foreach (ref var edge in edges)
        {
            edge.Source = _dense.RankOf((long)(edge.Source - _smallest));
            edge.Target = _dense.RankOf((long)(edge.Target - _smallest));
        }
    }

    public void Dispose()
    {
        _dense?.Dispose();
        _names?.Dispose();
        _scattered?.Dispose();
    }

    private static long LongestDenseRange(RunContext run, EdgeSpool spool)
    {
        long worthwhile = Math.Min(DenseIdsPerEdge * spool.Count + AlwaysDenseIds, Graph.MostVertices);
        // Without a limit the room is so large that the product would overflow.
        long affordable = DenseIdsPerFreeByte * Math.Min(run.Memory.Room, Graph.MostVertices);
        return Math.Min(worthwhile, affordable);
    }

    /// <summary>The ids that occur or are declared, less the smallest.</summary>
    private RankedSet MarkDense(RunContext run, EdgeSpool spool, long range)
    {
        var present = new RankedSet(run.Memory, range);
        spool.ForAllIds(edges =>
        {
            ulong smallest = _smallest;
            foreach (var edge in edges)
            {
                present.Add((long)(edge.Source - smallest));
                present.Add((long)(edge.Target - smallest));
            }
        });
        run.Team.ForEach((long)spool.Declared.Count, offset => present.Add(offset));
        return present;
    }

    private VertexIds ListDense(RunContext run, RankedSet present, long range)
    {
        uint count = present.Rank(run.Team);
        if (count == range)
            return VertexIds.Consecutive(count, _smallest);
        var numbers = run.Memory.Allocate<ulong>(count);
        run.Team.ForEach(range, offset =>
        {
            if (present.Contains(offset))
                numbers[present.RankOf(offset)] = _smallest + offset;
        });
        return new VertexIds(numbers, null);
    }
}
