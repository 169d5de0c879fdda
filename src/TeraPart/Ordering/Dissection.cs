using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>
/// Nested dissection. Large pieces are split in waves, in which the team shares each step. Smaller ones are each one
/// worker's job, down to their leaves. A piece's random choices follow from its place in the order alone, so it does
/// not matter who splits it.
/// </summary>
internal sealed class Dissection(RunContext run, Arrangement order, Recipe recipe) : IDisposable
{
    /// <summary>The waves go on until each worker can expect so many subtrees.</summary>
    private const double JobsPerWorker = 3;

    /// <summary>A separator grows with this power of its piece, as in a solid.</summary>
    private const double Growth = 2 / 3.0;

    private readonly PerWorker<Bench> _benches = run.PerWorker(() => new Bench(run, order.Graph));
    private readonly PerWorker<NativeList<TreeNode>> _nodes = run.PerWorker(() => new NativeList<TreeNode>(run.Memory));

    /// <summary>Rearranges the pieces' vertices, and returns their nodes with each one after its children.</summary>
    public NativeArray<TreeNode> Run(Piece[] roots)
    {
        double largeCount = run.Team.Size == 1
            ? double.PositiveInfinity
            : Math.Max(order.SparseCount / (JobsPerWorker * run.Team.Size), Wave.FewestVertices(run, order.Graph));

        // A small team loses nothing by taking few pieces at a time, which saves memory.
        int piecesAtOnce = Math.Max(1, run.Team.Size * run.Team.Size / 4);
        Piece[] pieces = BySize(roots);
        for (int wave = 0; ; wave++)
        {
            var isLarge = pieces.ToLookup(piece => piece.Count > largeCount && !IsLeaf(piece));
            if (!isLarge.Contains(true))
                break;
            run.Clock.Enter(Phase.Bisection, wave);
            var splits = isLarge[true].Chunk(piecesAtOnce).SelectMany(SplitTogether);
            pieces = BySize(splits.SelectMany(split => split.Sides).Concat(isLarge[false]));
        }

        run.Clock.Enter(Phase.Refinement);
        run.Team.For(pieces.Length, 1, (worker, index, _) => Dissect(worker, pieces[index]));
        run.LogStep(() => $"{Words.Count(pieces.Length, "subtree")} ordered");

        // Unmapping the benches takes a large team as long as a wave.
        Bench[] benches = [.. _benches.Created];
        run.Team.For(benches.Length, 1, (_, index, _) => benches[index].Dispose());

        var nodes = _nodes.Created.SelectMany(list => Enumerable.Range(0, (int)list.Count).Select(at => list[at]));
        return TreeNode.Sorted(run, _nodes.Created.Sum(list => list.Count), nodes);
    }

    private static Piece[] BySize(IEnumerable<Piece> pieces) =>
        [.. pieces.OrderByDescending(piece => piece.Count)];

    private bool IsLeaf(in Piece piece) =>
        piece.Count <= (piece.Depth < recipe.LeastDepth ? 1 : recipe.Effort.LeafSize);

    private Search SearchOf(Piece piece, Rows rows) => new(
        SeparatorGoal.For(rows, piece.LikelySeparator),
        recipe.Effort.CareFor(rows, order.Graph),
        Rng.Hash(Rng.Hash(recipe.Seed, (ulong)piece.Begin), (ulong)piece.Depth));

    private Split[] SplitTogether(Piece[] pieces)
    {
        var splits = new Split[pieces.Length];
        using (var wave = new Wave(run, _benches, order, pieces))
        {
            wave.Run(SearchOf, (crew, scratch, index, separator, arcs) =>
                splits[index] = Halve(crew, scratch, pieces[index], separator, arcs));
        }
        run.LogStep(() => $"{Words.Count(pieces.Length, "piece")} split, the largest by {splits[0].SeparatorCount}");

        // What the largest pieces have touched would add to the peak of all later ones.
        if (!run.Team.IsLarge && pieces[0].Count > order.SparseCount / 2)
            _benches.Created.ToList().ForEach(bench => bench.Scratch.Discard());
        run.Team.For(pieces.Length, 1, (worker, index, _) => Settle(worker, splits[index]));
        return splits;
    }

    private void Dissect(int worker, in Piece piece)
    {
        run.Team.ThrowIfCancelled();
        var split = IsLeaf(piece) ? new Split(piece, Sides: []) : SplitAlone(_benches[worker], piece);
        Settle(worker, split);
        foreach (var side in split.Sides)
            Dissect(worker, side);
    }

    private Split SplitAlone(Bench bench, in Piece piece)
    {
        long mark = bench.Scratch.Top;
        var rows = order.Copy(bench.Alone, bench.Scratch, piece);
        var search = SearchOf(piece, rows);
        search.RunAlone(bench, rows);
        var split = Halve(bench.Alone, bench.Aside, piece, search.Best, rows.ArcCount);
        bench.Scratch.Top = mark;
        return split;
    }

    private Split Halve(Crew crew, ScratchStack scratch, Piece piece, Separator separator, int arcs)
    {
        var weights = separator.Weights;
        if (weights[0] == 0 || weights[1] == 0)
            return new Split(piece, Sides: []);
        Piece SideOf(int side, int begin, int count)
        {
            double shrinkage = Math.Pow((double)weights[side] / weights.Total, Growth);
            return new Piece(begin, count, piece.Depth + 1, arcs, shrinkage * (weights[Separator.Between] + 1));
        }
        var (first, second) = order.Halve(crew, scratch, piece, separator.Sides);
        return new Split(piece, [SideOf(0, piece.Begin, first), SideOf(1, piece.Begin + first, second)]);
    }

    /// <summary>Makes the piece a node of the tree. One without sides is a leaf.</summary>
    private void Settle(int worker, Split split)
    {
        var piece = split.Piece;
        _nodes[worker].Add(new TreeNode(piece.Begin, split.Own, piece.End, piece.Depth));
        if (split.Sides.Length == 0)
            MinimumFill.Order(run, _benches[worker], order, piece, recipe.Score);
    }

    public void Dispose()
    {
        _benches.Dispose();
        _nodes.Dispose();
    }

    private readonly record struct Split(Piece Piece, Piece[] Sides)
    {
        public int Own => Sides is [_, var last] ? last.End : Piece.Begin;

        public int SeparatorCount => Piece.End - Own;
    }
}
