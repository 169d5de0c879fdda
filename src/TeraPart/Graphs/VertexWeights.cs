using System.Runtime.CompilerServices;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>Vertex weights in as few bytes as their range allows: none when all are 1, else 4 or 8.</summary>
internal readonly struct VertexWeights : IDisposable
{
    private readonly NativeArray<uint>? _narrow;
    private readonly NativeArray<long>? _wide;

    /// <summary>The ledger hears of the memory through <see cref="MarkUsed"/>, since a header may lie about the count.</summary>
    public VertexWeights(MemoryLedger memory, uint count, long heaviestPossible)
    {
        if (heaviestPossible <= uint.MaxValue)
            _narrow = memory.ReserveDense<uint>(count);
        else
            _wide = memory.ReserveDense<long>(count);
    }

    public static VertexWeights Unit => default;

    public bool AreUnit => _narrow == null && _wide == null;

    public long SizeInBytes => _narrow?.UsedBytes ?? _wide?.UsedBytes ?? 0;

    public long this[uint vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _narrow != null ? _narrow[vertex] : _wide != null ? _wide[vertex] : 1;
    }

    public void Set(uint vertex, long weight)
    {
        if (_narrow != null)
            _narrow[vertex] = (uint)weight;
        else if (_wide != null)
            _wide[vertex] = weight;
    }

    /// <summary>Stops at <see cref="GraphTotals.MostWeight"/>.</summary>
    public long Sum(WorkerTeam team, uint count)
    {
        var (self, sums) = (this, new long[team.Size]);
        team.For(count, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            long sum = sums[worker];
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                sum = GraphTotals.AddWeights(sum, self[vertex]);
            sums[worker] = sum;
        });
        return sums.Aggregate(GraphTotals.AddWeights);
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
