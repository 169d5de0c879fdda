using System.Runtime.InteropServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Objectives;

/// <summary>
/// Lowers the largest number of blocks next to any one. A block with that many gives up a short border: the vertices
/// along one side of it go to third blocks, which then lie in between. For one thread, since only borders are touched.
/// </summary>
internal sealed class NeighborReducer : IDisposable
{
    /// <summary>A block tries to give up only so many of its shortest borders.</summary>
    private const int BordersTried = 8;

    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly MoveRule? _rule;
    private readonly NeighborReader _reader;
    private readonly NativeList<uint> _cutOff;

    /// <summary>For each block, its number of arcs to each adjacent one.</summary>
    private readonly Dictionary<uint, long>[] _borders;

    /// <summary>The number of arcs to each block, of the vertex that <see cref="TiesOf"/> saw last.</summary>
    private readonly Dictionary<uint, long> _ties = [];

    /// <summary>The most neighbours that a block had when the round began.</summary>
    private int _most;

    public NeighborReducer(RunContext run, Partition partition, MoveRule? rule)
    {
        (_run, _partition, _rule) = (run, partition, rule);
        _reader = new NeighborReader(partition.Graph, run.Memory);
        _cutOff = new NativeList<uint>(run.Memory);
        _borders = [.. Enumerable.Range(0, partition.BlockCount).Select(_ => new Dictionary<uint, long>())];
        using var order = new BlockOrder(run, partition.Blocks, partition.BlockCount);
        using var readers = run.PerWorker(() => new NeighborReader(partition.Graph, run.Memory));
        run.Team.For(_borders.Length, 1, (worker, block, _) =>
        {
            foreach (uint vertex in order.Of((int)block).Span)
                CountTies(readers[worker], vertex, _borders[block]);
            _borders[block].Remove((uint)block);
        });
    }

    public void Run()
    {
        bool hasHelped = true;
        while (hasHelped)
            hasHelped = RunRound();
        _run.LogStep(() => $"at most {_most} neighbouring blocks");
    }

    /// <summary>Books a move that is about to be made, unless it would raise the most neighbours of a block.</summary>
    public bool TryAccept(uint vertex, uint target)
    {
        if (!Admits(vertex, target, _most))
            return false;
        Book(_partition.Blocks[vertex], target);
        return true;
    }

    /// <summary>Returns whether any of the blocks with the most neighbours has lost one.</summary>
    private bool RunRound()
    {
        using var order = new BlockOrder(_run, _partition.Blocks, _partition.BlockCount);
        _most = _borders.Max(borders => borders.Count);
        bool hasHelped = false;
        for (uint block = 0; block < _borders.Length; block++)
        {
            _run.Team.ThrowIfCancelled();
            if (_borders[block].Count == _most)
                hasHelped |= TryDropNeighbor(order, block);
        }
        return hasHelped;
    }

    private bool TryDropNeighbor(BlockOrder order, uint block)
    {
        var shortest = _borders[block].OrderBy(border => (border.Value, border.Key)).Take(BordersTried).ToArray();
        foreach (var (neighbor, _) in shortest)
        {
            if (TryPart(order, block, neighbor) || TryPart(order, neighbor, block))
                return true;
        }
        return false;
    }

    /// <summary>Moves the vertices of <paramref name="side"/> that touch <paramref name="other"/>, or none.</summary>
    private bool TryPart(BlockOrder order, uint side, uint other)
    {
        List<uint> waiting = [];
        foreach (uint vertex in order.Of((int)side).Span)
        {
            if (_partition.Blocks[vertex] == side && TiesOf(vertex).ContainsKey(other))
                waiting.Add(vertex);
        }

        // The move spreads along the border from its ends, so the passes take turns in their direction.
        List<uint> moved = [];
        while (waiting.Count > 0)
        {
            int gone = waiting.RemoveAll(vertex => TryLeave(vertex, side, TargetsOf(vertex, side, other), moved));
            if (gone == 0 && !TryJump(waiting[0], side, other, moved))
                break;
            waiting.Reverse();
        }
        if (!_borders[side].ContainsKey(other))
            return true;
        foreach (uint vertex in Enumerable.Reverse(moved))
            Move(vertex, side);
        return false;
    }

    /// <summary>
    /// Where the move gets stuck, a vertex goes to a block next to both sides, which it need not touch. Under a rule it
    /// may not, since that block would fall apart.
    /// </summary>
    private bool TryJump(uint vertex, uint side, uint other, List<uint> moved)
    {
        if (_rule != null)
            return false;
        var nextToBoth = _borders[side].Keys.Where(_borders[other].ContainsKey);
        return TryLeave(vertex, side, [.. nextToBoth.OrderByDescending(_partition.Loads.Room)], moved);
    }

    /// <summary>The blocks that a vertex touches, the most strongly tied first.</summary>
    private uint[] TargetsOf(uint vertex, uint side, uint other)
    {
        var ties = TiesOf(vertex);
        // While the vertex touches its own side, joining the other would only shift the border.
        bool mayJoinOther = !ties.ContainsKey(side);
        var allowed = ties.Where(tie => tie.Key != other || mayJoinOther);
        return [.. allowed.OrderByDescending(tie => (tie.Value, tie.Key)).Select(tie => tie.Key)];
    }

    /// <summary>Moves the vertex to the first target that can take it. True also if it has left already.</summary>
    private bool TryLeave(uint vertex, uint side, uint[] targets, List<uint> moved)
    {
        if (_partition.Blocks[vertex] != side)
            return true;
        if (!_partition.CanSpare(vertex))
            return false;
        foreach (uint target in targets)
        {
            if (target == side || !_partition.Limits.Admits(vertex, target))
                continue;
            if (!Admits(vertex, target, _most - 1) || !MayMoveAlone(vertex))
                continue;
            Move(vertex, target);
            moved.Add(vertex);
            return true;
        }
        return false;
    }

    private bool MayMoveAlone(uint vertex)
    {
        if (_rule == null)
            return true;
        _cutOff.Clear();
        _cutOff.Add(vertex);
        return _rule(vertex, 0, _cutOff) && _cutOff.Count == 1;
    }

    /// <summary>Whether every block that gains a neighbour by the move has at most so many afterwards.</summary>
    private bool Admits(uint vertex, uint target, int most)
    {
        int neighborsOfTarget = _borders[target].Count;
        foreach (uint block in TiesOf(vertex).Keys)
        {
            if (block == target || _borders[target].ContainsKey(block))
                continue;
            neighborsOfTarget++;
            if (neighborsOfTarget > most || _borders[block].Count + 1 > most)
                return false;
        }
        return true;
    }

    private void Move(uint vertex, uint target)
    {
        TiesOf(vertex);
        Book(_partition.Blocks[vertex], target);
        _partition.Move(vertex, target);
        _partition.WakeAround(_reader, vertex);
    }

    /// <summary>For the vertex whose ties were counted last.</summary>
    private void Book(uint from, uint to)
    {
        foreach (var (block, arcs) in _ties)
        {
            ChangeBorder(from, block, -arcs);
            ChangeBorder(to, block, arcs);
        }
    }

    private void ChangeBorder(uint block, uint other, long change)
    {
        if (block == other)
            return;
        long arcs = _borders[block].GetValueOrDefault(other) + change;
        if (arcs == 0)
        {
            _borders[block].Remove(other);
            _borders[other].Remove(block);
        }
        else
        {
            _borders[block][other] = arcs;
            _borders[other][block] = arcs;
        }
    }

    private Dictionary<uint, long> TiesOf(uint vertex)
    {
        _ties.Clear();
        CountTies(_reader, vertex, _ties);
        return _ties;
    }

    private void CountTies(NeighborReader reader, uint vertex, Dictionary<uint, long> ties)
    {
        for (int count = reader.First(vertex); count > 0; count = reader.Next())
        {
            for (int i = 0; i < count; i++)
            {
                uint block = _partition.Blocks[reader.Targets[i]];
                CollectionsMarshal.GetValueRefOrAddDefault(ties, block, out _)++;
            }
        }
    }

    public void Dispose()
    {
        _reader.Dispose();
        _cutOff.Dispose();
    }
}
