using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Ordering;

/// <summary>
/// A piece of the dissection. It has the positions from Begin to End, and its own vertices come last.
/// </summary>
/// <param name="Own">Where its separator starts. In a leaf that is the beginning.</param>
internal readonly record struct TreeNode(int Begin, int Own, int End, int Depth) : IComparable<TreeNode>
{
    /// <summary>Each node comes after its children.</summary>
    public static NativeArray<TreeNode> Sorted(RunContext run, long count, IEnumerable<TreeNode> nodes)
    {
        var tree = run.Memory.Allocate<TreeNode>(count);
        foreach (var (index, node) in nodes.Index())
            tree[index] = node;
        tree.All.Span.Sort();
        return tree;
    }

    public int CompareTo(TreeNode other) => End != other.End ? End - other.End : other.Depth - Depth;
}
