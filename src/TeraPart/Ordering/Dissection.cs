using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Ordering;

/// <summary>A piece of the dissection. Its vertices get the positions from Begin to End, and its own come last.</summary>
/// <param name="Own">Where its separator starts. In a leaf that is the beginning.</param>
internal readonly record struct TreeNode(int Begin, int Own, int End, int Depth);

/// <summary>The vertices that lie in the order from there on, as a graph of their own.</summary>
internal readonly record struct Piece(Rows Rows, int Begin, int Depth);

/// <summary>
/// Nested dissection. Large pieces are split in waves, in which the team shares each step. Smaller ones are each one
/// worker's job, down to their leaves. A piece's random choices follow from its place in the order alone.
/// </summary>
internal sealed class Dissection(RunContext run, Graph graph, OrderEffort effort, SeparatorGoal goal, ulong seed)
    : IDisposable
{
    /// <summary>A piece is large if it has more than this share of the graph, unless it is quick anyway.</summary>
    private const double LargeShare = 1.0 / 150;

    private readonly PerWorker<Bench> _benches = run.PerWorker(() => new Bench(run, graph));
    private readonly PerWorker<NativeList<TreeNode>> _nodes = run.PerWorker(() => new NativeList<TreeNode>(run.Memory));
    private Buffer<uint> _order;
    private double _totalWeight;

    /// <summary>Down to here every piece is split if it can be, however small it is.</summary>
    public int LeastDepth { get; init; }

    /// <summary>Stretches of the order between which there is no edge. They cover all but the top separators.</summary>
    public List<Range> Domains { get; } = [];

    /// <summary>Rearranges the vertices, and returns the nodes with each one after its children.</summary>
    /// <param name="order">The vertices to dissect, ascending. The others are to come after them.</param>
    public NativeArray<TreeNode> Run(Buffer<uint> order)
    {
        _order = order;
        var whole = StoredPiece.Of(run, graph, order, new Crew(run.Team, _benches));
        _totalWeight = whole.Piece.Rows.Total;
        double largeCost = Math.Max(LargeShare * CostOf(whole.Piece), run.Thresholds.QuickArcs / 16.0);
        List<StoredPiece> pieces = [whole];
        List<StoredPiece> small = [];
        for (int depth = 0; pieces.Count > 0; depth++)
        {
            run.Clock.Enter(Phase.Bisection, depth);
            var bySize = pieces.ToLookup(each => CostOf(each.Piece) > largeCost && !IsLeaf(each.Piece));
            small.AddRange(bySize[false]);
            pieces = Split([.. bySize[true].OrderByDescending(each => CostOf(each.Piece))]);
        }

        run.Clock.Enter(Phase.Refinement);
        StoredPiece[] jobs = [.. small.OrderByDescending(each => CostOf(each.Piece))];
        run.Team.For(jobs.Length, 1, (worker, job, _) =>
        {
            using var stored = jobs[job];
            Dissect(worker, stored.Piece);
        });
        Domains.AddRange(jobs.Select(job => job.Piece.Begin..(job.Piece.Begin + job.Piece.Rows.Count)));
        run.LogStep(() => $"{Words.Count(jobs.Length, "subtree")} ordered");
        return SortedNodes();
    }

    private static double CostOf(in Piece piece) => piece.Rows.ArcCount + 4.0 * piece.Rows.Count;

    private bool IsLeaf(in Piece piece) => piece.Rows.Count <= (piece.Depth < LeastDepth ? 1 : effort.LeafSize);

    private SeparatorCare CareFor(in Piece piece) => effort.CareFor(piece.Rows.Total / _totalWeight);

    private Rng RngFor(in Piece piece) => new(Rng.Hash(seed, (ulong)piece.Begin), piece.Depth);

    /// <summary>Takes over the pieces, and returns their sides.</summary>
    private List<StoredPiece> Split(StoredPiece[] pieces)
    {
        if (pieces.Length == 0)
            return [];
        using var wave = new Wave(run, _benches, goal, [.. pieces.Select(each => (each.Piece.Rows, CareFor(each.Piece), RngFor(each.Piece).Next()))]);
        wave.FindSeparators();
        var sides = new StoredPiece[pieces.Length][];
        wave.ForEachPiece((worker, crew, index) =>
        {
            using var stored = pieces[index];
            var separator = wave.SeparatorOf(index);
            sides[index] = separator.HasBothSides ? Halve(worker, crew, stored.Piece, separator) : [];
        });
        run.LogStep(() => $"{Words.Count(pieces.Length, "separator")}, the first of weight {wave.SeparatorOf(0).Weights[2]}, {wave.SeparatorOf(0).Weights[0]}:{wave.SeparatorOf(0).Weights[1]}");
        run.Team.For(pieces.Length, 1, (worker, index, _) =>
        {
            if (sides[index].Length == 0)
                OrderLeaf(worker, pieces[index].Piece);
        });
        return [.. sides.SelectMany(two => two)];
    }

    private StoredPiece[] Halve(int worker, Crew crew, Piece piece, Separator separator)
    {
        using var scratch = Bench.NewStack(run, piece.Rows.Count, 0);
        var halving = new Halving(crew, scratch, piece, separator.Sides, _order);
        _nodes[worker].Add(halving.Node);
        StoredPiece SideOf(int side)
        {
            var store = Bench.NewStack(run, piece.Rows.Count, piece.Rows.ArcCount);
            return new StoredPiece(halving.Side(store, side, separator.Weights[side]), store);
        }
        return [SideOf(0), SideOf(1)];
    }

    private void Dissect(int worker, in Piece piece)
    {
        run.Team.ThrowIfCancelled();
        var bench = _benches[worker];
        var scratch = bench.Scratch;
        long mark = scratch.Top;
        var separator = new Separator(scratch, IsLeaf(piece) ? 0 : piece.Rows.Count);
        if (!IsLeaf(piece))
        {
            var rng = RngFor(piece);
            new SeparatorSearch(bench, goal).Find(piece.Rows, CareFor(piece), ref separator, ref rng);
        }
        if (!separator.HasBothSides)
        {
            scratch.Top = mark;
            OrderLeaf(worker, piece);
            return;
        }
        var halving = new Halving(new Crew(bench), scratch, piece, separator.Sides, _order);
        _nodes[worker].Add(halving.Node);
        long beforeSides = scratch.Top;
        for (int side = 0; side < 2; side++)
        {
            Dissect(worker, halving.Side(scratch, side, separator.Weights[side]));
            scratch.Top = beforeSides;
        }
        scratch.Top = mark;
    }

    private void OrderLeaf(int worker, in Piece piece)
    {
        int count = piece.Rows.Count;
        _nodes[worker].Add(new TreeNode(piece.Begin, piece.Begin, piece.Begin + count, piece.Depth));
        MinimumFill.Order(run, _benches[worker], graph, _order.Part(piece.Begin, count));
    }

    private NativeArray<TreeNode> SortedNodes()
    {
        var all = run.Memory.Allocate<TreeNode>(_nodes.Created.Sum(list => list.Count));
        long count = 0;
        foreach (var list in _nodes.Created)
        {
            list.All.CopyTo(all.All.From(count));
            count += list.Count;
        }
        all.All.Span.Sort((first, second) => (first.End, -first.Depth).CompareTo((second.End, -second.Depth)));
        return all;
    }

    public void Dispose()
    {
        _benches.Dispose();
        _nodes.Dispose();
    }
}
