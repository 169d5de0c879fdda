using System.Numerics;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Ordering;

/// <summary>
/// Eliminates, again and again, the vertex that seems to add the least fill for its weight. Degrees are bounded as by
/// Amestoy, Davis and Duff, and the fill is estimated from them as by Rothberg and Eisenstat. The halo counts in both,
/// and is never eliminated.
/// </summary>
internal ref struct MinimumFill
{
    private const int None = -1, MostHashes = 1 << 12;

    private readonly FillScore _score;
    private readonly Buffer<QuotientNode> _nodes;

    /// <summary>Variables that were merged are a ring, and are eliminated together.</summary>
    private readonly Buffer<int> _nextInRing;
    private readonly Buffer<int> _byHash, _order;
    private QuotientGraph _graph;
    private FillQueue _queue;
    private int _eliminated, _weightLeft;
    private long _stamp = 2;

    private MinimumFill(ScratchStack scratch, QuotientGraph graph, FillScore score)
    {
        _score = score;
        (_graph, _nodes, _weightLeft) = (graph, graph.Nodes, graph.TotalWeight);
        _queue = new FillQueue(scratch, _nodes);
        _nextInRing = scratch.Take<int>(_nodes.Length);
        _order = scratch.Take<int>(graph.Inner);
        uint hashes = BitOperations.RoundUpToPowerOf2((uint)Math.Min(_nodes.Length, MostHashes));
        _byHash = scratch.TakeFilled((int)hashes, None);
        for (int index = 0; index < _nodes.Length; index++)
            _nextInRing[index] = index;
        for (int variable = 0; variable < graph.Inner; variable++)
            _queue.Add(variable, score.Of(_nodes[variable].Weight, _nodes[variable].Degree, clique: 0));
    }

    /// <summary>Rearranges the vertices of a piece.</summary>
    public static void Order(RunContext run, Bench bench, Arrangement order, Piece piece, FillScore score)
    {
        const int PivotsPerCheck = 4096;
        var scratch = bench.Scratch;
        long mark = scratch.Top;
        var vertices = order.Vertices.Part(piece.Begin, piece.Count);
        var elimination = new MinimumFill(scratch, new QuotientGraph(bench, order, piece), score);
        for (int pivots = 1; elimination._eliminated < vertices.Length; pivots++)
        {
            elimination.Eliminate(elimination._queue.Pop());
            if (pivots % PivotsPerCheck == 0)
                run.Team.ThrowIfCancelled();
        }
        foreach (ref int place in elimination._order.Span)
            place = (int)vertices[place];
        elimination._order.As<uint>().CopyTo(vertices);
        scratch.Top = mark;
    }

    private void Eliminate(int pivot)
    {
        int start = MakeElement(pivot);
        var members = _graph.Lists.Slice(start, _graph.Free - start);
        StampElements(members);
        foreach (int variable in members)
            Update(variable, pivot);
        _stamp += _weightLeft + _nodes[pivot].Degree + 1L;
        MergeAlike(members);
        Finish(pivot, members, start);
    }

    private void Emit(int variable)
    {
        int member = variable;
        do
        {
            _order[_eliminated++] = member;
            member = _nextInRing[member];
        }
        while (member != variable);
        _weightLeft -= Math.Abs(_nodes[variable].Weight);
        _nodes[variable].Weight = 0;
    }

    /// <summary>Lists all the pivot's neighbours, and absorbs its elements. Returns where the list starts.</summary>
    private int MakeElement(int pivot)
    {
        ref var node = ref _nodes[pivot];
        Emit(pivot);
        _graph.MakeRoom((int)Math.Min(node.Degree, _nodes.Length));
        int start = _graph.Free;
        var list = _graph.ListOf(node);
        int weight = Gather(list[node.Elements..]);
        foreach (int element in list[..node.Elements])
        {
            weight += Gather(_graph.ListOf(_nodes[element]));
            (_nodes[element].Length, _nodes[element].Stamp) = (0, 0);
        }
        (node.Degree, node.Length) = (weight, 0);
        return start;
    }

    private int Gather(Span<int> variables)
    {
        int weight = 0;
        foreach (int variable in variables)
        {
            ref var node = ref _nodes[variable];
            if (node.Weight <= 0)
                continue;
            weight += node.Weight;
            node.Weight = -node.Weight;
            _graph.Lists[_graph.Free++] = variable;
            if (variable < _graph.Inner)
                _queue.Remove(node);
        }
        return weight;
    }

    /// <summary>Each element next to the new one gets the stamp plus the weight that it has outside of it.</summary>
    private readonly void StampElements(Span<int> members)
    {
        foreach (int variable in members)
        {
            ref var node = ref _nodes[variable];
            foreach (int index in _graph.Lists.Slice(node.Start, node.Elements))
            {
                ref var element = ref _nodes[index];
                if (element.Stamp != 0)
                    element.Stamp = (element.Stamp >= _stamp ? element.Stamp : element.Degree + _stamp) + node.Weight;
            }
        }
    }

    /// <summary>
    /// Drops from a member's list what the new element covers, and bounds its degree outside of that.
    /// </summary>
    private void Update(int variable, int pivot)
    {
        ref var node = ref _nodes[variable];
        var list = _graph.ListOf(node);
        long outside = 0;
        int kept = 0, hash = 0;
        foreach (int index in list[..node.Elements])
        {
            ref var element = ref _nodes[index];
            if (element.Stamp > _stamp)
            {
                outside += element.Stamp - _stamp;
                hash += list[kept++] = index;
            }
            else
            {
                (element.Length, element.Stamp) = (0, 0);
            }
        }
        int elements = kept;
        foreach (int neighbor in list[node.Elements..])
        {
            int weight = Math.Max(0, _nodes[neighbor].Weight);
            list[kept] = neighbor;
            kept += weight > 0 ? 1 : 0;
            hash += weight > 0 ? neighbor : 0;
            outside += weight;
        }

        // With no other neighbours it fills nothing in, and goes with the pivot.
        if (kept == 0 && variable < _graph.Inner)
        {
            _nodes[pivot].Degree += node.Weight;
            node.Length = 0;
            Emit(variable);
            return;
        }

        // The pivot or one of its elements has been dropped, so there is room for the new element.
        list[kept] = list[elements];
        list[elements] = pivot;
        (node.Length, node.Elements) = (kept + 1, elements + 1);
        node.Degree = (int)Math.Min(node.Degree, outside);
        node.Bucket = hash & ((int)_byHash.Length - 1);
        (node.Next, _byHash[node.Bucket]) = (_byHash[node.Bucket], variable);
    }

    /// <summary>Members with equal lists stay alike to the end, so one stands for them all.</summary>
    private void MergeAlike(Span<int> members)
    {
        foreach (int member in members)
        {
            if (_nodes[member].Weight == 0)
                continue;
            int first = _byHash[_nodes[member].Bucket];
            _byHash[_nodes[member].Bucket] = None;
            for (; first != None && _nodes[first].Next != None; first = _nodes[first].Next)
                AbsorbAlike(first);
        }
    }

    private void AbsorbAlike(int first)
    {
        ref var node = ref _nodes[first];
        bool isStamped = false;
        ref int link = ref node.Next;
        while (link != None)
        {
            int index = link;
            ref var other = ref _nodes[index];
            bool mayBeAlike = other.Length == node.Length && other.Elements == node.Elements
                && index < _graph.Inner == first < _graph.Inner;
            if (mayBeAlike && !isStamped)
                isStamped = Stamp(_graph.ListOf(node));
            if (!mayBeAlike || !AreStamped(_graph.ListOf(other)))
            {
                link = ref other.Next;
                continue;
            }
            node.Weight += other.Weight;
            (other.Weight, other.Length, link) = (0, 0, other.Next);
            (_nextInRing[first], _nextInRing[index]) = (_nextInRing[index], _nextInRing[first]);
        }
        _stamp++;
    }

    private readonly bool Stamp(Span<int> list)
    {
        foreach (int index in list)
            _nodes[index].Stamp = _stamp;
        return true;
    }

    private readonly bool AreStamped(Span<int> list)
    {
        foreach (int index in list)
        {
            if (_nodes[index].Stamp != _stamp)
                return false;
        }
        return true;
    }

    /// <summary>Scores the members that are left, and makes them the new element's list.</summary>
    private void Finish(int pivot, Span<int> members, int start)
    {
        ref var element = ref _nodes[pivot];
        int kept = 0;
        foreach (int variable in members)
        {
            ref var node = ref _nodes[variable];
            if (node.Weight == 0)
                continue;
            node.Weight = -node.Weight;
            int clique = element.Degree - node.Weight;
            node.Degree = (int)Math.Min((long)node.Degree + clique, _weightLeft - node.Weight);
            if (variable < _graph.Inner)
                _queue.Add(variable, _score.Of(node.Weight, node.Degree, clique));
            members[kept++] = variable;
        }
        (element.Start, element.Length, _graph.Free) = (start, kept, start + kept);
    }
}
