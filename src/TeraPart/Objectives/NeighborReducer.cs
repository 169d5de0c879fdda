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
internal sealed unsafe class NeighborReducer : IDisposable
{
    private const int BordersTried = 8;

    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly MoveRule? _rule;
    private readonly NeighborReader _reader;
    private readonly NativeList<uint> _cutOff;

    /// <summary>For each block, its number of arcs to each adjacent one.</summary>
    private readonly Dictionary<uint, long>[] _borders;
    private readonly Dictionary<uint, long> _ties = [];
    private int _most;

    public NeighborReducer(RunContext run, Partition partition, MoveRule? rule)
    {
        (_run, _partition, _rule) = (run, partition, rule);
        (_reader, _cutOff) = (new NeighborReader(partition.Graph, run.Memory), new NativeList<uint>(run.Memory));
        _borders = [.. Enumerable.Range(0, partition.BlockCount).Select(_ => new Dictionary<uint, long>())];
        using var order = new BlockOrder(run, partition.Blocks, partition.BlockCount);
        using var readers = run.PerWorker(() => new NeighborReader(partition.Graph, run.Memory));
        run.Team.For(_borders.Length, 1, (worker, block, _) =>
        {
            foreach (uint vertex in new Span<uint>(order.Of((int)block), (int)order.SizeOf((int)block)))
                CountTies(readers[worker], vertex, _borders[block]);
            _borders[block].Remove((uint)block);
        });
    }

    public void Run()
    {
        for (bool hasHelped = true; hasHelped;)
        {
            using var order = new BlockOrder(_run, _partition.Blocks, _partition.BlockCount);
            (_most, hasHelped) = (_borders.Max(borders => borders.Count), false);
            for (uint block = 0; block < _borders.Length; block++)
            {
                _run.Team.ThrowIfCancelled();
                hasHelped |= _borders[block].Count == _most && _borders[block].OrderBy(border => (border.Value, border.Key)).Take(BordersTried).ToArray()
                    .Any(border => TryPart(order, block, border.Key) || TryPart(order, border.Key, block));
            }
        }
        _run.LogStep(() => $"at most {_most} neighbouring blocks");
    }

    /// <summary>Books a move that is about to be made, unless it would give a block more neighbours than the most.</summary>
    public bool TryAccept(uint vertex, uint target)
    {
        if (!Admits(vertex, target, _most))
            return false;
        Book(_partition.Blocks[vertex], target);
        return true;
    }

    /// <summary>Moves the vertices of <paramref name="side"/> that touch <paramref name="other"/>, or else none.</summary>
    private bool TryPart(BlockOrder order, uint side, uint other)
    {
        List<uint> waiting = [], moved = [];
        foreach (uint vertex in new Span<uint>(order.Of((int)side), (int)order.SizeOf((int)side)))
        {
            if (_partition.Blocks[vertex] == side && TiesOf(vertex).ContainsKey(other))
                waiting.Add(vertex);
        }
        // The move spreads along the border from its ends. Where it gets stuck, a vertex goes to a block that it does not touch.
        while (waiting.RemoveAll(vertex => TryLeave(vertex, side, TargetsOf(vertex, side, other), moved)) > 0
            || (waiting.Count > 0 && _rule == null && TryLeave(waiting[0], side, [.. _borders[side].Keys.Where(_borders[other].ContainsKey).OrderByDescending(_partition.Loads.Room)], moved)))
        {
            waiting.Reverse();
        }
        if (!_borders[side].ContainsKey(other))
            return true;
        foreach (uint vertex in Enumerable.Reverse(moved))
            Move(vertex, side);
        return false;
    }

    /// <summary>The blocks that a vertex touches, the most strongly tied first. Joining the other side would only shift the border.</summary>
    private uint[] TargetsOf(uint vertex, uint side, uint other) =>
        [.. TiesOf(vertex).Where(tie => tie.Key != other || !_ties.ContainsKey(side)).OrderByDescending(tie => (tie.Value, tie.Key)).Select(tie => tie.Key)];

    private bool TryLeave(uint vertex, uint side, uint[] targets, List<uint> moved)
    {
        if (_partition.Blocks[vertex] != side)
            return true;
        foreach (uint target in targets)
        {
            _cutOff.Clear();
            _cutOff.Add(vertex);
            if (target == side || _partition.Loads.Weight(side) <= _partition.Graph.Weight(vertex) || !_partition.Fits(vertex, target) || !Admits(vertex, target, _most - 1) || _rule?.Invoke(vertex, 0, _cutOff) == false || _cutOff.Count > 1)
                continue;
            Move(vertex, target);
            moved.Add(vertex);
            return true;
        }
        return false;
    }

    /// <summary>Whether every block that gains a neighbour by the move has at most so many afterwards.</summary>
    private bool Admits(uint vertex, uint target, int most)
    {
        int gained = 0;
        foreach (uint block in TiesOf(vertex).Keys)
        {
            if (block == target || _borders[target].ContainsKey(block))
                continue;
            if (_borders[block].Count + 1 > most || _borders[target].Count + ++gained > most)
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
        void Change(uint block, uint other, long arcs)
        {
            if (block != other && (_borders[block][other] = _borders[other][block] = _borders[block].GetValueOrDefault(other) + arcs) == 0)
                _ = _borders[block].Remove(other) && _borders[other].Remove(block);
        }
        foreach (var (block, arcs) in _ties)
        {
            Change(from, block, -arcs);
            Change(to, block, arcs);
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
                CollectionsMarshal.GetValueRefOrAddDefault(ties, _partition.Blocks[reader.Targets[i]], out _)++;
        }
    }

    public void Dispose()
    {
        _reader.Dispose();
        _cutOff.Dispose();
    }
}
