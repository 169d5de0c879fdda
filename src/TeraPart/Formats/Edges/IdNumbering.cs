using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Numbers the vertices of an edge list: numbers in ascending order, names in order of first appearance. Numbers that
/// lie close together need a bit each. Scattered ones need a table, as names do.
/// </summary>
internal sealed class IdNumbering : IDisposable
{
    private readonly RankedSet? _dense;
    private readonly NameTable? _names;
    private readonly ScatteredIds? _scattered;
    private readonly ulong _smallest;

    /// <summary>With <paramref name="names"/>, the spool holds its handles.</summary>
    public IdNumbering(RunContext run, EdgeSpool spool, NameTable? names)
    {
        var (first, declared) = spool.Declared;
        _smallest = declared > 0 ? first : spool.SmallestId;
        ulong span = declared > 0 ? declared - 1 : spool.LargestId - _smallest;
        if (names != null)
        {
            (_names, Ids) = (names, names.Rank());
        }
        else if (declared > 0 || span < (ulong)Math.Min(Math.Min(16 * spool.Count + (1 << 16), Graph.MostVertices), 4 * Math.Min(run.Memory.Room, Graph.MostVertices)))
        {
            _dense = new RankedSet(run.Memory, (long)span + 1);
            spool.ForEach((_, edges) =>
            {
                foreach (var edge in edges)
                {
                    _dense.Add((long)(edge.Source - _smallest));
                    _dense.Add((long)(edge.Target - _smallest));
                }
            });
            run.Team.For((long)declared, ParallelArrays.LightGrain, (_, begin, end) =>
            {
                for (long id = begin; id < end; id++)
                    _dense.Add(id);
            });
            Ids = ListDense(run, _dense, (long)span + 1);
        }
        else
        {
            _scattered = new ScatteredIds(run, spool);
            Ids = new VertexIds(_scattered.Numbers, null);
        }
    }

    public VertexIds Ids { get; }

    /// <summary>Replaces what the spool holds by vertices.</summary>
    public void Translate(Span<RawEdge> edges)
    {
        _names?.ToRanks(edges);
        _scattered?.ToRanks(edges);
        for (int i = 0; _dense != null && i < edges.Length; i++)
            (edges[i].Source, edges[i].Target) = (_dense.RankOf((long)(edges[i].Source - _smallest)), _dense.RankOf((long)(edges[i].Target - _smallest)));
    }

    private VertexIds ListDense(RunContext run, RankedSet present, long span)
    {
        uint count = present.Rank(run.Team);
        if (count == span)
            return VertexIds.Consecutive(count, _smallest);
        var numbers = run.Memory.Allocate<ulong>(count);
        run.Team.For(span, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (long id = begin; id < end; id++)
            {
                if (present.Contains(id))
                    numbers[present.RankOf(id)] = _smallest + (ulong)id;
            }
        });
        return new VertexIds(numbers, null);
    }

    public void Dispose()
    {
        _dense?.Dispose();
        _names?.Dispose();
        _scattered?.Dispose();
    }
}
