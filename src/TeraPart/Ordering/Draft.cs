using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>
/// The best order so far. The columns of a subtree fill in the same whatever the order in other subtrees, and those
/// above it whatever the order in it. So each subtree can take the better of two orders on its own.
/// </summary>
internal sealed class Draft
{
    private readonly RunContext _run;
    private readonly Graph _graph;
    private readonly NativeArray<uint> _vertices;
    private readonly int _sparseCount;

    /// <summary>Of the sparse rows. Each node comes after its children.</summary>
    private NativeArray<TreeNode> _tree;

    /// <summary>Takes over the vertices, and dissects the first so many.</summary>
    public Draft(RunContext run, Graph graph, NativeArray<uint> vertices, int sparseCount, Recipe recipe)
    {
        (_run, _graph, _vertices, _sparseCount) = (run, graph, vertices, sparseCount);
        _tree = Dissect(vertices, [Piece.First(graph, sparseCount)], recipe);
        Size = FactorCounts.Of(run, graph, vertices, StagesOf(_tree), parts: []).Whole;
    }

    public FactorSize Size { get; private set; }

    /// <summary>
    /// Orders the subtrees at that depth anew. Returns the new operations over the old, in all of them.
    /// </summary>
    public double Challenge(int depth, Recipe recipe)
    {
        TreeNode[] roots = [.. Nodes(_tree).Where(node => node.Depth == depth)];
        if (roots.Length == 0)
            return double.PositiveInfinity;
        Range[] parts = [.. roots.Select(root => root.Begin..root.End)];
        using var rival = _run.CopyOf(_vertices);
        using var subtrees = Dissect(rival, [.. roots.Select(PieceOf)], recipe);
        using var rivalTree = Grafted(subtrees, roots);
        var theirs = FactorCounts.Of(_run, _graph, rival, StagesOf(rivalTree), parts).Parts;
        var ours = depth == 0 && _sparseCount == _graph.VertexCount
            ? [Size]
            : FactorCounts.Of(_run, _graph, _vertices, StagesOf(_tree), parts).Parts;

        int[] won = [.. Enumerable.Range(0, roots.Length).Where(at => theirs[at].Operations < ours[at].Operations)];
        _run.Team.For(won.Length, 1, (_, index, _) =>
        {
            var (begin, _, end, _) = roots[won[index]];
            rival.All.Part(begin, end - begin).CopyTo(_vertices.All.From(begin));
        });
        using (var before = _tree)
            _tree = Grafted(subtrees, [.. won.Select(at => roots[at])]);
        Size = won.Aggregate(Size, (size, at) => size + theirs[at] - ours[at]);
        _run.LogStep(() => $"{won.Length} of {roots.Length} subtrees replaced, for {Size.Operations} operations");
        return theirs.Sum(size => (double)size.Operations) / ours.Sum(size => (double)size.Operations);
    }

    /// <summary>The dense rows join the root.</summary>
    public EliminationOrder Finish()
    {
        _tree[_tree.Length - 1] = _tree[_tree.Length - 1] with { End = (int)_graph.VertexCount };
        return new EliminationOrder(_vertices, _tree, Size);
    }

    private static IEnumerable<TreeNode> Nodes(NativeArray<TreeNode> tree)
    {
        for (long index = 0; index < tree.Length; index++)
            yield return tree[index];
    }

    private NativeArray<TreeNode> Dissect(NativeArray<uint> vertices, Piece[] pieces, Recipe recipe)
    {
        using var order = new Arrangement(_run, _graph, vertices) { SparseCount = _sparseCount };
        using var dissection = new Dissection(_run, order, recipe);
        return dissection.Run(pieces);
    }

    private Piece PieceOf(TreeNode root)
    {
        double separator = (root.End - root.Own + 1.0) * _graph.TotalWeight / _graph.VertexCount;
        return new Piece(root.Begin, root.End - root.Begin, root.Depth, _graph.ArcCount, separator);
    }

    /// <summary>The tree, in which these subtrees are replaced. They ascend, and have one depth.</summary>
    private NativeArray<TreeNode> Grafted(NativeArray<TreeNode> subtrees, TreeNode[] roots)
    {
        int[] begins = [.. roots.Select(root => root.Begin)];
        bool IsReplaced(TreeNode node)
        {
            int found = Array.BinarySearch(begins, node.Begin);
            int at = found >= 0 ? found : ~found - 1;
            return at >= 0 && node.End <= roots[at].End && node.Depth >= roots[at].Depth;
        }
        var nodes = Nodes(_tree).Where(node => !IsReplaced(node)).Concat(Nodes(subtrees).Where(IsReplaced));
        return TreeNode.Sorted(_run, nodes.Count(), nodes);
    }

    /// <summary>
    /// Enough subtrees for the team, then the separators above them by depth, and last the dense rows.
    /// </summary>
    private Range[][] StagesOf(NativeArray<TreeNode> tree)
    {
        const int SubtreesPerWorker = 4;
        int mostVertices = _sparseCount / (SubtreesPerWorker * _run.Team.Size);
        List<Range> subtrees = [];
        List<TreeNode> above = [];
        for (long index = tree.Length - 1, coveredFrom = long.MaxValue; index >= 0; index--)
        {
            var node = tree[index];
            if (node.Begin >= coveredFrom)
                continue;
            if (node.End - node.Begin > mostVertices && node.Own > node.Begin)
            {
                above.Add(node);
                continue;
            }
            subtrees.Add(node.Begin..node.End);
            coveredFrom = node.Begin;
        }
        var separators = above.GroupBy(node => node.Depth, node => node.Own..node.End).OrderBy(level => -level.Key);
        return [[.. subtrees], .. separators.Select(level => level.ToArray()), [_sparseCount..(int)_graph.VertexCount]];
    }
}
