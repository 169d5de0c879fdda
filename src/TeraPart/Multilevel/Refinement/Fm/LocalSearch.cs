using System.Runtime.CompilerServices;
using TeraPart.Collections;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Refinement;

/// <summary>
/// One worker's localized FM search. It grows from a few seeds, claiming the neighbours of what it moves, and keeps
/// its moves private until they add up to a gain. Then it publishes them; the rest it simply forgets.
/// <para>
/// A claimed vertex remembers only its few best targets, so no step costs O(k). That may misjudge which move is best,
/// but never what a move gains: gains are counted from the edges.
/// </para>
/// </summary>
internal sealed class LocalSearch : IDisposable
{
    // A vertex's owner is one of these, or a worker's number above the index of its claim, or FrozenBase plus a round.
    public const uint Unowned = 0, Immovable = 1;
    private const uint FrozenBase = 1u << 31;
    private const int ClaimBits = 12, MostClaims = 1 << ClaimBits;

    /// <summary>A key is a gain above the time of its last change.</summary>
    private const int ClockBits = 20;
    private const long MostKeyGain = 1L << 42;

    /// <summary>A neighbour with a longer row learns only of the block that the search is moving vertices to.</summary>
    private const int LongestScannedRow = 8;

    /// <summary>A row of so many slots has no more targets than a claim remembers, so full ones are kept too.</summary>
    private const int LongestUnfilteredRow = 4;

    private readonly Partition _partition;
    private readonly Graph _graph;
    private readonly Tariff? _tariff;
    private readonly GainTable _table;
    private readonly NeighborReader _reader;
    private readonly PendingLoads _loads;
    private readonly NativeArray<Claim> _claims;
    private readonly NativeArray<MaxHeap.Entry> _heapEntries;
    private readonly NativeArray<int> _heapPositions, _moves;
    private readonly int _worker;
    private readonly uint _ownerBase;
    private readonly long _hubDegree;
    private MaxHeap _heap;
    private int _claimCount, _moveCount;
    private uint _frozen, _clock;

    public LocalSearch(Partition partition, GainTable table, MemoryLedger memory, int worker)
    {
        (_partition, _graph, _table) = (partition, partition.Graph, table);
        _tariff = partition.Tariff;
        _worker = worker;
        _ownerBase = (uint)(worker + 1) << ClaimBits;
        _hubDegree = LevelShape.Of(_graph).HubDegree;
        _reader = new NeighborReader(_graph, memory);
        _loads = new PendingLoads(partition.Limits, memory);
        _claims = memory.Allocate<Claim>(MostClaims);
        _heapEntries = memory.Allocate<MaxHeap.Entry>(MostClaims);
        _heapPositions = memory.Allocate<int>(MostClaims);
        _moves = memory.Allocate<int>(MostClaims);
        _heap = new MaxHeap(_heapEntries.All, _heapPositions.All);
    }

    /// <summary>The arcs that this worker's searches have looked at.</summary>
    public long Work { get; private set; }

    public int SeedCount => _heap.Count;

    /// <summary>A vertex whose move is published stays put for the rest of its round.</summary>
    public void BeginRound(int round) => _frozen = FrozenBase + (uint)round;

    public void AddSeed(uint vertex)
    {
        if (!TryClaim(vertex, out int index, out var row))
            return;
        Work += LevelShape.VisitCost;
        bool isBoundary = ScanTargets(ref _claims[index], row);
        _partition.Attention[vertex] = isBoundary ? Attention.Boundary : Attention.Interior;
        Requeue(index);
        if (_heapPositions[index] != MaxHeap.Absent)
            return;
        _claimCount--;
        Volatile.Write(ref _table.Owner(vertex), Unowned);
    }

    /// <summary>Searches from the seeds, and returns the gain of what it has published.</summary>
    public long Run()
    {
        long published = 0;
        long pending = 0;
        var drift = default(Drift);
        while (_heap.Count > 0 && !drift.IsHopeless && !_loads.IsFull && _claimCount < MostClaims)
        {
            if (!TryPopMove(out int index, out uint target))
                continue;
            long gain = MoveLocally(index, target);
            drift.Add(gain);
            pending += gain;
            if (pending < 0)
                continue;
            // Another search has taken the room, and all that this one would do next rests on these moves.
            if (!_loads.TryBook())
                break;
            long savedCut = Publish();
            published += _tariff == null ? savedCut : pending;
            if (pending > 0)
                drift = default;
            pending = 0;
        }
        Release();
        return published;
    }

    private static long Clamp(long gain) => Math.Clamp(gain, -MostKeyGain, MostKeyGain);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryPopMove(out int index, out uint target)
    {
        long queuedGain = _heap.TopKey >> ClockBits;
        index = _heap.Pop();
        (target, long gain) = BestMove(ref _claims[index]);
        if (target == Graph.None)
            return false;
        if (Clamp(gain) < queuedGain)
        {
            Requeue(index);
            return false;
        }
        return gain > 0 || _graph.Degree(_claims[index].Vertex) <= _hubDegree;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryClaim(uint vertex, out int index, out GainRow row)
    {
        (index, row) = (_claimCount, default);
        uint owner = _table.Owner(vertex);
        bool isFree = owner == Unowned || (owner >= FrozenBase && owner != _frozen);
        if (!isFree || index == MostClaims || !_table.TryGetRow(vertex, _worker, out row))
            return false;
        if (Interlocked.CompareExchange(ref _table.Owner(vertex), _ownerBase + (uint)index, owner) != owner)
            return false;
        _claimCount++;
        _claims[index].Reset(vertex, _table.BlockOf(vertex));
        _heapPositions[index] = MaxHeap.Absent;
        return true;
    }

    /// <summary>Fills a fresh claim from the whole row. Returns whether another block is adjacent.</summary>
    private bool ScanTargets(ref Claim claim, GainRow row)
    {
        var blocks = Buffer<uint>.Over(stackalloc uint[GainTable.ScanStep]);
        var weights = Buffer<long>.Over(stackalloc long[GainTable.ScanStep]);
        bool keepsFullBlocks = row.Capacity <= LongestUnfilteredRow;
        bool isBoundary = false;
        for (int slot = 0; slot < row.Capacity; slot += GainTable.ScanStep)
        {
            for (int i = row.Read(slot, blocks, weights) - 1; i >= 0; i--)
            {
                if (blocks[i] == claim.Block)
                {
                    claim.OwnWeight = weights[i];
                    continue;
                }
                isBoundary = true;
                if (keepsFullBlocks || _loads.Room(blocks[i]) >= _graph.Weight(claim.Vertex))
                    claim.Consider(blocks[i], weights[i]);
            }
        }
        return isBoundary;
    }

    /// <summary>The strongest tie wins, and then the most room. The target is None if none admits the vertex.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (uint Target, long Gain) BestMove(ref Claim claim)
    {
        if (_tariff != null)
            return BestMoveUnder(_tariff, ref claim);
        long weight = _graph.Weight(claim.Vertex);
        (uint Block, long Tie, long Room) best = (Graph.None, 0, long.MaxValue);
        for (int i = 0; i < Claim.Targets; i++)
        {
            var (block, tie) = (claim.Target[i], claim.TargetWeight[i]);
            if (tie <= 0 || tie < best.Tie)
                continue;
            long room = _loads.Room(block);
            if ((tie > best.Tie || room > best.Room) && _loads.Admits(claim.Vertex, weight, block, room))
                best = (block, tie, room);
        }
        return (best.Block, best.Tie - claim.OwnWeight);
    }

    /// <summary>The same, as if the vertex had edges only to its own block and to the target.</summary>
    private (uint Target, long Gain) BestMoveUnder(Tariff tariff, ref Claim claim)
    {
        long weight = _graph.Weight(claim.Vertex);
        (uint Target, long Gain) best = (Graph.None, long.MinValue);
        for (int i = 0; i < Claim.Targets; i++)
        {
            var (block, tie) = (claim.Target[i], claim.TargetWeight[i]);
            if (tie <= 0 || !_loads.Admits(claim.Vertex, weight, block, _loads.Room(block)))
                continue;
            long gain = (tie - claim.OwnWeight) * tariff.Distance(claim.Block, block);
            gain += tariff.GainOfTie(claim.Vertex, claim.Block, block);
            if (gain > best.Gain)
                best = (block, gain);
        }
        return best;
    }

    /// <summary>Among equal gains the latest goes first, which keeps the search at work in one place.</summary>
    private void Requeue(int index)
    {
        var (target, gain) = BestMove(ref _claims[index]);
        if (target == Graph.None)
            return;
        _heap.Set(index, Clamp(gain) << ClockBits | (_clock & ((1 << ClockBits) - 1)));
        _clock++;
    }

    /// <summary>Returns the gain.</summary>
    private long MoveLocally(int index, uint to)
    {
        ref var claim = ref _claims[index];
        var (vertex, from) = (claim.Vertex, claim.Block);
        if (!_loads.CanSpare(vertex, _graph.Weight(vertex), from))
            return 0;
        claim.Block = to;
        claim.HasMoved = true;
        _moves[_moveCount++] = index;
        _loads.Move(vertex, from, to);
        long gain = _tariff?.GainOfTie(vertex, from, to) ?? 0;
        for (int count = _reader.First(vertex); count > 0; count = _reader.Next())
        {
            Work += LevelShape.VisitCost + 2 * count;
            for (int i = 0; i < count; i++)
            {
                uint block = NotifyNeighbor(_reader.Targets[i], from, to, _reader.Weights[i]);
                gain += _reader.Weights[i] * _tariff.GainOfEdge(from, to, block);
            }
        }
        return gain;
    }

    /// <summary>Returns the neighbour's block as this search sees it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint NotifyNeighbor(uint neighbor, uint from, uint to, long weight)
    {
        int index = (int)(_table.Owner(neighbor) - _ownerBase);
        bool isClaimed = (uint)index < MostClaims;
        if (!isClaimed)
        {
            // A neighbour in the target block has only become harder to move, so it is not worth a claim.
            uint block = _table.BlockOf(neighbor);
            if (block == to || !TryClaim(neighbor, out index, out var row))
                return block;
            if (row.Capacity <= LongestScannedRow)
                ScanTargets(ref _claims[index], row);
            else
                _claims[index].OwnWeight = row.Get(_claims[index].Block);
        }
        ref var claim = ref _claims[index];
        if (claim.HasMoved)
            return claim.Block;
        claim.TryAdd(from, -weight);
        if (!claim.TryAdd(to, weight))
            claim.Consider(to, PublishedTie(neighbor, to) + weight);
        Requeue(index);
        return claim.Block;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long PublishedTie(uint vertex, uint block) =>
        _table.TryGetRow(vertex, _worker, out var row) ? row.Get(block) : 0;

    /// <summary>For moves whose weights are booked. Returns by how much they lower the cut.</summary>
    private long Publish()
    {
        long gain = 0;
        for (int move = 0; move < _moveCount; move++)
        {
            ref var claim = ref _claims[_moves[move]];
            gain += _table.Move(claim.Vertex, claim.Block, _worker);
            Volatile.Write(ref _table.Owner(claim.Vertex), _frozen);
            claim.Vertex = Graph.None;
        }
        _moveCount = 0;
        return gain;
    }

    private void Release()
    {
        for (int index = 0; index < _claimCount; index++)
        {
            if (_claims[index].Vertex != Graph.None)
                Volatile.Write(ref _table.Owner(_claims[index].Vertex), Unowned);
        }
        _heap.Clear();
        _loads.Clear();
        (_claimCount, _moveCount, _clock) = (0, 0, 0);
    }

    public void Dispose()
    {
        _reader.Dispose();
        _loads.Dispose();
        _claims.Dispose();
        _heapEntries.Dispose();
        _heapPositions.Dispose();
        _moves.Dispose();
    }
}
