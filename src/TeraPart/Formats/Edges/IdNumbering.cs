using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Numbers the vertices of an edge list: numbers in ascending order, names in order of first appearance. Numbers that
/// lie close together need a bit each. Scattered ones go through a table, as names do.
/// </summary>
internal sealed class IdNumbering : IDisposable
{
    private readonly RankedSet? _dense;
    private readonly NameTable? _names, _scattered;
    private readonly ulong _smallest;

    /// <summary>With <paramref name="names"/>, the spool holds its handles.</summary>
    public IdNumbering(RunContext run, EdgeSpool spool, NameTable? names)
    {
        var (first, declared) = spool.Declared;
        _smallest = declared > 0 ? first : spool.SmallestId;
        ulong span = declared > 0 ? declared - 1 : spool.LargestId - _smallest;
        if (names != null)
        {
            Ids = (_names = names).Rank(areNames: true);
        }
        else if (declared > 0 || span < (ulong)Math.Min(16 * spool.Count + (1 << 16), Graph.MostVertices))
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
            _scattered = new NameTable(run);
            spool.ForEach((_, edges) =>
            {
                foreach (var edge in edges)
                {
                    Intern(edge.Source);
                    Intern(edge.Target);
                }
            });
            Ids = _scattered.Rank(areNames: false);
        }
    }

    public VertexIds Ids { get; }

    /// <summary>Replaces ids by vertices.</summary>
    public void Translate(Span<RawEdge> edges)
    {
        foreach (ref var edge in edges)
        {
            (edge.Source, edge.Target) = _dense != null ? (_dense.RankOf((long)(edge.Source - _smallest)), _dense.RankOf((long)(edge.Target - _smallest)))
                : _names != null ? (_names.RankOf(edge.Source), _names.RankOf(edge.Target))
                : (_scattered!.RankOf(Intern(edge.Source)), _scattered.RankOf(Intern(edge.Target)));
        }
    }

    private ulong Intern(ulong id) => _scattered!.Intern(MemoryMarshal.AsBytes(new ReadOnlySpan<ulong>(in id)), id);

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
        _scattered?.Dispose();
    }
}
