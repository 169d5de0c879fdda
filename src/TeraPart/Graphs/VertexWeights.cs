using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>Vertex weights in as few bytes as their range allows: none when all are 1, else 4 or 8.</summary>
internal readonly struct VertexWeights : IDisposable
{
    private readonly NativeArray<uint>? _narrow;
    private readonly NativeArray<long>? _wide;

    /// <summary>
    /// The ledger hears of the memory through <see cref="MarkUsed"/>, since a header may lie about the count.
    /// </summary>
    public VertexWeights(MemoryLedger memory, uint count, long heaviestPossible)
    {
        if (heaviestPossible <= uint.MaxValue)
            _narrow = memory.ReserveDense<uint>(count);
        else
            _wide = memory.ReserveDense<long>(count);
    }

    public static VertexWeights Unit => default;

    public bool AreUnit => _narrow == null && _wide == null;

    /// <summary>The largest weight that it can hold.</summary>
    public long Capacity => _wide == null ? uint.MaxValue : long.MaxValue;

    public long SizeInBytes => _narrow?.UsedBytes ?? _wide?.UsedBytes ?? 0;

    public long this[uint vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (_narrow != null)
                return _narrow[vertex];
            return _wide != null ? _wide[vertex] : 1;
        }
    }

    public void Set(uint vertex, long weight)
    {
        if (_narrow != null)
            _narrow[vertex] = (uint)weight;
        else if (_wide != null)
            _wide[vertex] = weight;
    }

    /// <summary>From any thread.</summary>
    public void Add(uint vertex, long weight)
    {
        if (_narrow != null)
            Interlocked.Add(ref _narrow[vertex], (uint)weight);
        else
            Interlocked.Add(ref _wide![vertex], weight);
    }

    public static VertexWeights From(RunContext run, uint count, long heaviestPossible, Func<uint, long> weightOf)
    {
        var weights = new VertexWeights(run.Memory, count, heaviestPossible);
        weights.MarkUsed(count);
        run.Team.ForEach(count, vertex => weights.Set(vertex, weightOf(vertex)));
        return weights;
    }

    /// <summary>Stops at <see cref="GraphTotals.MostWeight"/>.</summary>
    public long Sum(WorkerTeam team, uint count) => Fold(team, count, GraphTotals.AddWeights);

    public long Max(WorkerTeam team, uint count) => Fold(team, count, Math.Max);

    private long Fold(WorkerTeam team, uint count, Func<long, long, long> combine)
    {
        // A lambda cannot capture a struct's this.
        var self = this;
        var results = new long[team.Size];
        team.For(count, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            long result = results[worker];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                result = combine(result, self[vertex]);
            results[worker] = result;
        });
        return results.Aggregate(combine);
    }

    public void Park(Parking parking)
    {
        parking.Park(_narrow);
        parking.Park(_wide);
    }

    public void MarkUsed(long count)
    {
        _narrow?.MarkUsed(count);
        _wide?.MarkUsed(count);
    }

    public void Dispose()
    {
        _narrow?.Dispose();
        _wide?.Dispose();
    }
}
