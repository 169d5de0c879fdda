using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>
/// A vertex during an elimination. Once it is eliminated it is an element, which stands for a clique.
/// </summary>
internal struct QuotientNode
{
    /// <summary>
    /// Of its list. A variable lists its elements and then its variables. An element lists its variables.
    /// </summary>
    public int Start, Length, Elements;

    /// <summary>
    /// Of a variable and those merged into it. It is 0 once that is gone, and negated next to the pivot.
    /// </summary>
    public int Weight;

    /// <summary>
    /// For a variable, a bound on the weight of its neighbours. For an element, the weight of its variables.
    /// </summary>
    public int Degree;

    /// <summary>Its neighbours in the queue, or in a chain of variables with one hash.</summary>
    public int Next, Previous;

    /// <summary>Its place in the queue, or its hash.</summary>
    public int Bucket;

    /// <summary>0 for an element that another has absorbed.</summary>
    public long Stamp;
}

/// <summary>
/// Some vertices and the halo of their other neighbours, with cliques stored as single nodes. However much fills in,
/// the lists never hold more than they did at the start.
/// </summary>
internal struct QuotientGraph
{
    public readonly Buffer<QuotientNode> Nodes;
    public readonly Buffer<int> Lists;

    /// <summary>The nodes after these are the halo.</summary>
    public readonly int Inner;

    public readonly int TotalWeight;

    /// <summary>Where the next element's list goes.</summary>
    public int Free;

    public QuotientGraph(Bench bench, Arrangement order, Piece piece)
    {
        var (scratch, reader, graph, positions) = (bench.Scratch, bench.Reader, order.Graph, order.Positions);
        var vertices = order.Vertices.Part(piece.Begin, piece.Count);
        Inner = piece.Count;
        long arcs = graph.DegreeSum(vertices);
        int mostCount = (int)Math.Min(graph.VertexCount, Inner + (Inner < order.SparseCount ? arcs : 0));

        // The arcs of the halo come to no more than those into it. The rest is room for new elements.
        Lists = scratch.Take<int>((mostCount > Inner ? 2 * arcs : arcs + arcs / 4) + mostCount + 1);
        var nodes = scratch.Peek<QuotientNode>(mostCount);
        scratch.MarkPeeked<QuotientNode>(Inner);
        int count = Inner;
        for (int vertex = 0; vertex < Inner; vertex++)
        {
            int start = Free;
            for (int listed = reader.First(vertices[vertex]); listed > 0; listed = reader.Next())
            {
                foreach (uint target in reader.Targets.Slice(0, listed))
                {
                    int number = positions[target] - piece.Begin;
                    if ((uint)number < (uint)Inner)
                    {
                        Lists[Free++] = number;
                        continue;
                    }
                    if (positions[target] >= order.SparseCount)
                        continue;
                    number = Lists[Free++] = Inner + bench.HaloPlaces.IndexOrAdd(target);
                    if (number == count)
                        nodes[count++] = new QuotientNode { Weight = (int)graph.Weight(target), Stamp = 1 };
                    nodes[number].Length++;
                }
            }
            int weight = (int)graph.Weight(vertices[vertex]);
            nodes[vertex] = new QuotientNode { Start = start, Length = Free - start, Weight = weight, Stamp = 1 };
        }
        bench.HaloPlaces.Clear();
        Nodes = scratch.Take<QuotientNode>(count);
        ListHalo();
        foreach (ref var node in Nodes.Span)
        {
            TotalWeight += node.Weight;
            foreach (int neighbor in ListOf(node))
                node.Degree += Nodes[neighbor].Weight;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Span<int> ListOf(in QuotientNode node) => Lists.Slice(node.Start, node.Length);

    /// <summary>Moves the lists that are still in use together, if there is not so much room behind them.</summary>
    public void MakeRoom(int length)
    {
        if (Free + length <= Lists.Length)
            return;

        // The head of each list is marked with its owner, which meanwhile keeps what stood there.
        for (int index = 0; index < Nodes.Length; index++)
        {
            ref var node = ref Nodes[index];
            if (node.Length > 0)
                (Lists[node.Start], node.Start) = (~index, Lists[node.Start]);
        }
        int kept = 0;
        for (int at = 0; at < Free; at++)
        {
            if (Lists[at] >= 0)
                continue;
            ref var node = ref Nodes[~Lists[at]];
            (Lists[at], node.Start) = (node.Start, kept);
            Lists.Part(at, node.Length).CopyTo(Lists.From(kept));
            kept += node.Length;
            at += node.Length - 1;
        }
        Free = kept;
    }

    /// <summary>A vertex of the halo lists only its inner neighbours.</summary>
    private void ListHalo()
    {
        foreach (ref var node in Nodes.From(Inner).Span)
            (node.Start, Free, node.Length) = (Free, Free + node.Length, 0);
        for (int vertex = 0; vertex < Inner && Nodes.Length > Inner; vertex++)
        {
            foreach (int neighbor in ListOf(Nodes[vertex]))
            {
                if (neighbor >= Inner)
                    Lists[Nodes[neighbor].Start + Nodes[neighbor].Length++] = vertex;
            }
        }
    }
}
