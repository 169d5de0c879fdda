using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// The foreign ids that a rank sees. All workers fill it, and once sealed it gives their places in ascending order.
/// With few ranks a bit for every id takes less than the own vertices do, and is far faster than a hash table.
/// </summary>
internal sealed class GhostIndex : IDisposable
{
    /// <summary>Then the bits take at most 6 bytes for each own vertex.</summary>
    private const long MostIdsPerOwnVertex = 32;

    private readonly RunContext _run;
    private readonly ulong _origin;
    private readonly long _idCount;
    private readonly RankedSet? _bits;
    private readonly PerWorker<IdIndex> _parts;
    private IdIndex? _table;
    private NativeArray<ulong>? _idsOfBits;

    public GhostIndex(RunContext run, Distribution owners)
        : this(run, owners.Origin, owners.VertexCount, owners.OwnCount)
    {
    }

    /// <summary>For so many ids from the origin on, on a rank that has so many things of its own.</summary>
    public GhostIndex(RunContext run, ulong origin, long idCount, long ownCount)
    {
        (_run, _origin, _idCount) = (run, origin, idCount);
        _parts = run.PerWorker(() => new IdIndex(run.Memory));
        if (idCount <= Math.Min(MostIdsPerOwnVertex * ownCount, run.Thresholds.MostIdsAsBits))
            _bits = new RankedSet(run.Memory, idCount);
    }

    /// <summary>In ascending order, once sealed.</summary>
    public Buffer<ulong> Ids { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int worker, ulong id)
    {
        if (_bits != null)
            _bits.Add((long)(id - _origin));
        else
            _parts[worker].Add(id);
    }

    public void AddAll(Buffer<ulong> ids) =>
        _run.Team.For(ids.Length, ParallelArrays.LightGrain, (worker, begin, end) =>
        {
            foreach (ulong id in ids.Slice(begin, end - begin))
                Add(worker, id);
        });

    public void Seal()
    {
        if (_bits == null)
        {
            _table = IdIndex.Union(_parts, _run.Memory);
            Ids = _table.Ids.All;
            return;
        }
        var ids = _run.Memory.Allocate<ulong>(_bits.Rank(_run.Team));
        _bits.ForEach(_run.Team, (number, rank) => ids[rank] = _origin + (ulong)number);
        (_idsOfBits, Ids) = (ids, ids.All);
    }

    /// <summary>None if the id is not in the set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint PlaceOf(ulong id)
    {
        if (_bits == null)
            return _table!.PlaceOf(id);
        ulong number = id - _origin;
        bool isMember = number < (ulong)_idCount && _bits.Contains((long)number);
        return isMember ? _bits.RankOf((long)number) : Graph.None;
    }

    public void Dispose()
    {
        _bits?.Dispose();
        _idsOfBits?.Dispose();
        _parts.Dispose();
        _table?.Dispose();
    }
}
