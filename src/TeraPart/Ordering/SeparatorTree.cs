using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Ordering;

/// <summary>A separator or a leaf, as callers get it. Mirrors terapart_tree_node.</summary>
/// <param name="Parent">Its row, or -1 at the root.</param>
internal readonly record struct TreeRow(int First, int Size, int Parent);

/// <summary>The forms in which a dissection's tree is handed out. A node has two children or none.</summary>
internal static class SeparatorTree
{
    /// <summary>Each row comes after those of its children, so the positions ascend and the root is last.</summary>
    public static NativeArray<TreeRow> RowsOf(RunContext run, NativeArray<TreeNode> tree)
    {
        var rows = run.Memory.Allocate<TreeRow>(tree.Length);
        List<int> ancestors = [];
        for (int index = (int)tree.Length - 1; index >= 0; index--)
        {
            var (_, own, end, depth) = tree[index];
            ancestors.RemoveRange(depth, ancestors.Count - depth);
            rows[index] = new TreeRow(own, end - own, depth == 0 ? -1 : ancestors[^1]);
            ancestors.Add(index);
        }
        return rows;
    }

    /// <summary>
    /// The stretches of the order in a complete tree with so many leaves: first those from left to right, and then the
    /// separators level by level upwards. What could not be split lies in its leftmost leaf.
    /// </summary>
    public static Range[] Complete(NativeArray<TreeNode> tree, int leaves)
    {
        // Counted from the end of the result, the children of node i are 2i + 2 on the left and 2i + 1 on the right.
        var stretches = new Range[2 * leaves - 1];
        Stack<int> expected = new([0]);
        for (int index = (int)tree.Length - 1; expected.TryPop(out int place); index--)
        {
            var node = tree[index];
            if (place < leaves - 1 && node.Own > node.Begin)
            {
                stretches[^(place + 1)] = node.Own..node.End;
                expected.Push(2 * place + 2);
                expected.Push(2 * place + 1);
                continue;
            }
            while (place < leaves - 1)
                place = 2 * place + 2;
            stretches[^(place + 1)] = node.Begin..node.End;
            while (index > 0 && tree[index - 1].Depth > node.Depth)
                index--;
        }
        return stretches;
    }
}
