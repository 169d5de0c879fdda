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
internal sealed unsafe class LocalSearch : IDisposable
{
    /// <summary>An owner that no search has and none frees.</summary>
    public const uint OwnedElsewhere = 1;

    private const int ClaimBits = 12, MostClaims = 1 << ClaimBits, Targets = 3, MostTouchedBlocks = 120;
    private const uint FrozenBase = 1u << 31;

    /// <summary>A neighbour with a longer row learns only of the block that the search is moving vertices to.</summary>
    private const int LongestScannedRow = 8;

    private readonly Partition _partition;
    private readonly GainTable _table;
    private readonly NeighborReader _reader;
    private readonly RatingMap _weightChanges;
    private readonly RatingMap[] _furtherChanges;
    private readonly NativeArray<Claim> _claims;
    private readonly NativeArray<MaxHeap.Entry> _heapEntries;
    private readonly NativeArray<int> _heapPositions, _moves;
    private readonly int _worker;
    private readonly uint _ownerBase;
    private readonly long _hubDegree;
    private MaxHeap _heap;
    private int _claimCount, _moveCount, _publishedCount;
    private uint _frozen, _clock;

    public LocalSearch(Partition partition, GainTable table, MemoryLedger memory, int worker)
    {
        (_partition, _table, _worker, _ownerBase) = (partition, table, worker, (uint)(worker + 1) << ClaimBits);
        _hubDegree = (long)(4 * partition.Graph.AverageDegree) + 16;
        _reader = new NeighborReader(partition.Graph, memory);
        RatingMap NewChanges()
        {
            var changes = new RatingMap(memory, MostTouchedBlocks + 2, (uint)partition.BlockCount);
            changes.Prepare(MostTouchedBlocks + 2);
            return changes;
        }
        (_weightChanges, _furtherChanges) = (NewChanges(), Array.ConvertAll(partition.Further, _ => NewChanges()));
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
        if (!TryClaim(vertex, out int index))
            return;
        Work += LabelPropagationRefiner.VisitCost;
        ref var claim = ref _claims[index];
        bool isBoundary = ScanTargets(ref claim, _table.RowOf(vertex, _worker));
        _partition.Attention[vertex] = isBoundary ? Attention.Boundary : Attention.Interior;
        Requeue(index);
        if (_heapPositions[index] < 0)
            Volatile.Write(ref _table.Owner(_claims[--_claimCount].Vertex), 0);
    }

    /// <summary>Searches from the seeds, and returns by how much the cut fell.</summary>
    public long Run()
    {
        long published = 0, pending = 0;
        var drift = default(Drift);
        while (_heap.Count > 0 && !drift.IsHopeless && _weightChanges.Count < MostTouchedBlocks && _claimCount < MostClaims)
        {
            long queuedGain = _heap.TopKey >> 20;
            int index = _heap.Pop();
            var (target, expected) = BestMove(ref _claims[index]);
            if (target == Graph.None)
                continue;
            if (Clamp(expected) < queuedGain)
            {
                Requeue(index);
                continue;
            }
            // A hub's move disturbs too many others to be tried at a loss.
            if (expected <= 0 && _partition.Graph.Degree(_claims[index].Vertex) > _hubDegree)
                continue;
            long gain = MoveLocally(index, target);
            drift.Add(gain);
            if ((pending += gain) < 0)
                continue;
            published += Publish();
            if (pending > 0)
                drift = default;
            pending = 0;
        }
        Release();
        return published;
    }

    private static long Clamp(long gain) => Math.Clamp(gain, -1L << 42, 1L << 42);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryClaim(uint vertex, out int index)
    {
        index = _claimCount;
        uint owner = _table.Owner(vertex);
        bool isFree = owner == 0 || (owner >= FrozenBase && owner != _frozen);
        if (!isFree || index == MostClaims || Interlocked.CompareExchange(ref _table.Owner(vertex), _ownerBase + (uint)index, owner) != owner)
            return false;
        ref var claim = ref _claims[_claimCount++];
        (claim.Vertex, claim.Block, claim.HasMoved, claim.OwnWeight) = (vertex, _table.BlockOf(vertex), false, 0);
        for (int i = 0; i < Targets; i++)
            (claim.Target[i], claim.TargetWeight[i]) = (Graph.None, 0);
        _heapPositions[index] = MaxHeap.Absent;
        return true;
    }

    /// <summary>Fills a fresh claim from the whole row. Returns whether another block is adjacent.</summary>
    private bool ScanTargets(ref Claim claim, GainRow row)
    {
        const int Step = 64;
        uint* blocks = stackalloc uint[Step];
        long* weights = stackalloc long[Step];
        bool isBoundary = false, isChoosy = row.Capacity > 4;
        for (int slot = 0; slot < row.Capacity; slot += Step)
        {
            for (int i = row.Read(slot, Step, blocks, weights) - 1; i >= 0; i--)
            {
                if (blocks[i] == claim.Block)
                {
                    claim.OwnWeight = weights[i];
                    continue;
                }
                isBoundary = true;
                if (!isChoosy || _partition.Loads.Room(blocks[i]) >= _partition.Graph.Weight(claim.Vertex))
                    claim.Consider(blocks[i], weights[i]);
            }
        }
        return isBoundary;
    }

    /// <summary>The target is None if no remembered one has room.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (uint Target, long Gain) BestMove(ref Claim claim)
    {
        long weight = _partition.Graph.Weight(claim.Vertex), bestWeight = 0, bestRoom = long.MaxValue;
        uint best = Graph.None;
        for (int i = 0; i < Targets; i++)
        {
            if (claim.TargetWeight[i] <= 0 || claim.TargetWeight[i] < bestWeight)
                continue;
            long room = _partition.Loads.Room(claim.Target[i]) - _weightChanges.RatingOf(claim.Target[i]);
            if (room >= weight && (claim.TargetWeight[i] > bestWeight || room > bestRoom) && (_furtherChanges.Length == 0 || FitsFurther(claim.Vertex, claim.Target[i])))
                (best, bestWeight, bestRoom) = (claim.Target[i], claim.TargetWeight[i], room);
        }
        return (best, bestWeight - claim.OwnWeight);
    }

    private bool FitsFurther(uint vertex, uint block)
    {
        for (int i = 0; i < _furtherChanges.Length; i++)
        {
            if (_partition.Graph.FurtherWeights[i][vertex] is > 0 and long weight && weight > _partition.Further[i].Room(block) - _furtherChanges[i].RatingOf(block))
                return false;
        }
        return true;
    }

    /// <summary>Among equal gains the latest goes first, which keeps the search at work in one place.</summary>
    private void Requeue(int index)
    {
        var (target, gain) = BestMove(ref _claims[index]);
        if (target != Graph.None)
            _heap.Set(index, Clamp(gain) << 20 | (_clock++ & 0xFFFFF));
    }

    private long MoveLocally(int index, uint to)
    {
        ref var mover = ref _claims[index];
        var (vertex, from, weight) = (mover.Vertex, mover.Block, _partition.Graph.Weight(mover.Vertex));
        if (_partition.Loads.Weight(from) + _weightChanges.RatingOf(from) <= weight)
            return 0;
        (mover.Block, mover.HasMoved) = (to, true);
        _moves[_moveCount++] = index;
        _weightChanges.Add(from, -weight);
        _weightChanges.Add(to, weight);
        for (int i = 0; i < _furtherChanges.Length; i++)
        {
            _furtherChanges[i].Add(from, -_partition.Graph.FurtherWeights[i][vertex]);
            _furtherChanges[i].Add(to, _partition.Graph.FurtherWeights[i][vertex]);
        }
        long gain = 0;
        for (int count = _reader.First(vertex); count > 0; count = _reader.Next())
        {
            Work += LabelPropagationRefiner.VisitCost + 2 * count;
            for (int i = 0; i < count; i++)
            {
                uint block = NotifyNeighbor(_reader.Targets[i], from, to, _reader.Weights[i]);
                gain += _reader.Weights[i] * ((block == to ? 1 : 0) - (block == from ? 1 : 0));
            }
        }
        return gain;
    }

    /// <summary>Returns the neighbour's block as this search sees it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private uint NotifyNeighbor(uint neighbor, uint from, uint to, long weight)
    {
        int index = (int)(_table.Owner(neighbor) - _ownerBase);
        if ((uint)index >= MostClaims)
        {
            // A neighbour in the target block has only become harder to move, so it is not worth a claim.
            uint block = _table.BlockOf(neighbor);
            if (block == to || !TryClaim(neighbor, out index))
                return block;
            var row = _table.RowOf(neighbor, _worker);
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
            claim.Consider(to, _table.RowOf(neighbor, _worker).Get(to) + weight);
        Requeue(index);
        return claim.Block;
    }

    /// <summary>Limits are not checked again, so searches that race may overload a block a little.</summary>
    private long Publish()
    {
        long gain = 0;
        for (; _publishedCount < _moveCount; _publishedCount++)
        {
            ref var claim = ref _claims[_moves[_publishedCount]];
            gain += _table.Move(claim.Vertex, claim.Block, _worker);
            Volatile.Write(ref _table.Owner(claim.Vertex), _frozen);
            claim.Vertex = Graph.None;
        }
        Settle(_weightChanges, _partition.Loads);
        for (int i = 0; i < _furtherChanges.Length; i++)
            Settle(_furtherChanges[i], _partition.Further[i]);
        return gain;
    }

    private static void Settle(RatingMap changes, BlockLoads loads)
    {
        for (int position = 0; position < changes.Count; position++)
            loads.Add(changes.LabelAt(position), changes.RatingAt(position));
        changes.Clear();
    }

    private void Release()
    {
        for (int index = 0; index < _claimCount; index++)
        {
            if (_claims[index].Vertex != Graph.None)
                Volatile.Write(ref _table.Owner(_claims[index].Vertex), 0);
        }
        _heap.Clear();
        foreach (var changes in _furtherChanges)
            changes.Clear();
        _weightChanges.Clear();
        (_claimCount, _moveCount, _publishedCount, _clock) = (0, 0, 0, 0);
    }

    public void Dispose()
    {
        _reader.Dispose();
        _weightChanges.Dispose();
        Array.ForEach(_furtherChanges, changes => changes.Dispose());
        _claims.Dispose();
        _heapEntries.Dispose();
        _heapPositions.Dispose();
        _moves.Dispose();
    }

    /// <summary>A vertex as the search sees it, with its edge weight to its own block and to its best targets.</summary>
    private struct Claim
    {
        public uint Vertex, Block;
        public fixed uint Target[Targets];
        public bool HasMoved;
        public long OwnWeight;
        public fixed long TargetWeight[Targets];

        /// <summary>False if the block is not remembered.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool TryAdd(uint block, long weight)
        {
            int own = block == Block ? 1 : 0, first = Target[0] == block ? 1 : 0, second = Target[1] == block ? 1 : 0, third = Target[2] == block ? 1 : 0;
            OwnWeight += weight * own;
            TargetWeight[0] += weight * first;
            TargetWeight[1] += weight * second;
            TargetWeight[2] += weight * third;
            return (own | first | second | third) != 0;
        }

        /// <summary>Remembers a new target in place of the weakest, if it is stronger.</summary>
        public void Consider(uint block, long weight)
        {
            int weakest = TargetWeight[1] < TargetWeight[0] ? 1 : 0;
            weakest = TargetWeight[2] < TargetWeight[weakest] ? 2 : weakest;
            if (weight > TargetWeight[weakest])
                (Target[weakest], TargetWeight[weakest]) = (block, weight);
        }
    }

    /// <summary>The gains since the last improvement, as a random walk. Steady losses end a search, erratic ones prolong it.</summary>
    private struct Drift
    {
        private const int FewestSteps = 10, MostSteps = 300, MostSquaredDeviations = 5;
        private int _steps;
        private double _sum, _squares;

        public readonly bool IsHopeless => _steps > FewestSteps && (_steps > MostSteps || _sum * _sum > MostSquaredDeviations * _squares);

        public void Add(double gain) => (_steps, _sum, _squares) = (_steps + 1, _sum + gain, _squares + gain * gain);
    }
}
