using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// Doubles the number of blocks, once or several times. Each worker copies one block at a time and bisects it.
/// </summary>
internal sealed class BlockSplitter : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly SplitGoal _goal;
    private readonly BlockMembers _members;
    private readonly BlockLimits _limits;
    private readonly int _lastDepth;

    private BlockSplitter(RunContext run, Partition partition, SplitGoal goal, int lastDepth)
    {
        _run = run;
        _partition = partition;
        _goal = goal;
        _lastDepth = lastDepth;
        _members = new BlockMembers(run, partition);
        _limits = new BlockLimits(run.Memory, partition.Graph, BlockPlan.Descendants(goal.FinalBlocks, lastDepth));
    }

    /// <summary>
    /// Continues until the graph has been doubled <paramref name="lastDepth"/> times in all. Sets no limits.
    /// </summary>
    public static void Split(RunContext run, Partition partition, SplitGoal goal, int lastDepth)
    {
        int depth = BlockPlan.DoublingsFor(partition.BlockCount);
        while (depth < lastDepth)
        {
            // While blocks are few, one doubling at a time brings more workers to work.
            int nextDepth = SplitBudget.KeepsTeamBusy(run, partition.BlockCount) ? lastDepth : depth + 1;
            using var splitter = new BlockSplitter(run, partition, goal, nextDepth);
            splitter.SplitAll(depth);
            partition.Limits.Dispose();
            partition.Limits = splitter._limits;
            depth = BlockPlan.DoublingsFor(partition.BlockCount);
        }
        partition.Recount(run, firstConstraint: 1);
        run.Team.Fill(partition.Attention, Attention.Active);
        Debug.Assert(partition.HasTrueLoads());
    }

    private void SplitAll(int depth)
    {
        var owed = BlockPlan.Owed(_goal.FinalBlocks, depth);
        uint[] firstBlocks = FirstDescendants(owed, depth);
        int largestBlock = Enumerable.Range(0, owed.Length).Max(_members.SizeOf);
        var budget = new SplitBudget(_run, _partition.Graph, owed.Length, largestBlock);
        int rivals = depth + 1 == _lastDepth ? budget.Rivals(_goal.Effort(depth)) : 1;
        var contests = rivals > 1 ? Array.ConvertAll(owed, _ => new Contest(rivals)) : null;

        using var scratches = _run.PerWorker(() => new ScratchStack(_run.Memory, budget.ScratchBytes));
        using var readers = _run.PerWorker(() => new NeighborReader(_partition.Graph, _run.Memory));
        _run.Team.For(owed.Length * rivals, 1, budget.Workers, (worker, job, _) =>
        {
            int block = (int)job / rivals;
            var scratch = scratches[worker];
            scratch.Top = 0;
            var graph = _members.Extract(block, readers[worker], scratch, budget.MostArcs);
            var piece = new Piece(_members.Of(block), owed[block], depth, firstBlocks[block]);
            var rng = new Rng(_goal.Seed + (ulong)depth, job);
            if (contests == null)
                Divide(scratch, graph, piece, ref rng);
            else
                Compete(scratch, graph, piece, contests[block], job, ref rng);
        });
    }

    /// <summary>For each block, the first of those that it becomes.</summary>
    private uint[] FirstDescendants(BlockRange[] owed, int depth)
    {
        var firstBlocks = new uint[owed.Length];
        for (int block = 1; block < owed.Length; block++)
            firstBlocks[block] = firstBlocks[block - 1] + Descendants(owed[block - 1], depth);
        return firstBlocks;
    }

    private uint Descendants(BlockRange owed, int depth) => (uint)BlockPlan.Descendants(owed.Count, _lastDepth - depth);

    /// <summary>Bisects the piece, and its sides in turn, down to the last depth.</summary>
    private void Divide(ScratchStack scratch, in SmallGraph graph, Piece piece, ref Rng rng)
    {
        var (sides, _) = Bisect(scratch, graph, piece, rivals: 1, ref rng);
        if (piece.Owed.Count <= 2 || piece.Depth + 1 == _lastDepth)
            Assign(graph, piece, sides);
        else
            DivideSides(scratch, graph, piece, sides, ref rng);
    }

    /// <summary>Bisects the piece once, and keeps the result if no rival has a better one.</summary>
    private void Compete(ScratchStack scratch, in SmallGraph graph, Piece piece, Contest contest, long job, ref Rng rng)
    {
        var (sides, score) = Bisect(scratch, graph, piece, contest.Rivals, ref rng);
        lock (contest)
        {
            if (contest.TryLead(score, job))
                Assign(graph, piece, sides);
        }
    }

    /// <summary>A piece that cannot or need not be split stays on side 0.</summary>
    private (Buffer<byte> Sides, BisectionScore Score) Bisect(
        ScratchStack scratch, in SmallGraph graph, Piece piece, int rivals, ref Rng rng)
    {
        Debug.Assert(piece.Vertices.Length == graph.VertexCount);
        var sides = scratch.TakeFilled(graph.VertexCount, (byte)0);
        if (piece.Owed.Count <= 1 || graph.VertexCount <= 1)
            return (sides, default);

        var goal = BisectionGoal.For(graph.Weights, _goal.Constraints, piece.Owed);
        if (!_goal.IsInput)
            goal = goal.Loosened(graph.Weights);
        double effort = _goal.Effort(piece.Depth) / rivals;
        return (sides, Bisector.Bisect(scratch, graph, goal, effort, sides, ref rng));
    }

    private void DivideSides(ScratchStack scratch, in SmallGraph graph, Piece piece, Buffer<byte> sides, ref Rng rng)
    {
        var numbers = scratch.Take<int>(graph.VertexCount);
        Span<int> sizes = [0, 0];
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            numbers[vertex] = sizes[sides[vertex]];
            sizes[sides[vertex]]++;
        }
        var bySide = scratch.Take<uint>(graph.VertexCount);
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            int startOfSide = sides[vertex] * sizes[0];
            bySide[startOfSide + numbers[vertex]] = piece.Vertices[vertex];
        }

        int depth = piece.Depth + 1;
        var first = new Piece(bySide.Part(0, sizes[0]), piece.Owed.FirstHalf, depth, piece.FirstBlock);
        uint blockAfterFirst = first.FirstBlock + Descendants(first.Owed, depth);
        var second = new Piece(bySide.From(sizes[0]), piece.Owed.SecondHalf, depth, blockAfterFirst);

        long mark = scratch.Top;
        Divide(scratch, graph.Side(scratch, sides, 0, numbers, sizes[0]), first, ref rng);
        scratch.Top = mark;
        Divide(scratch, graph.Side(scratch, sides, 1, numbers, sizes[1]), second, ref rng);
    }

    private void Assign(in SmallGraph graph, Piece piece, Buffer<byte> sides)
    {
        var blocks = _partition.Blocks.All;
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
            blocks[piece.Vertices[vertex]] = piece.FirstBlock + sides[vertex];
        long weight0 = graph.Weights.SumOnSide0(0, sides);
        _limits.First.SetWeight(piece.FirstBlock, weight0);
        if (piece.Owed.Count > 1)
            _limits.First.SetWeight(piece.FirstBlock + 1, graph.Weights.Total - weight0);
    }

    public void Dispose() => _members.Dispose();

    /// <summary>A part of a block: its vertices in the level's numbering, and its place in the plan.</summary>
    private readonly record struct Piece(Buffer<uint> Vertices, BlockRange Owed, int Depth, uint FirstBlock);

    /// <summary>The best of the bisections that rivals make of one block.</summary>
    private sealed class Contest(int rivals)
    {
        private BisectionScore _best = BisectionScore.Worst;
        private long _bestJob;

        public int Rivals => rivals;

        /// <summary>A tie goes to the earlier job, so that it does not matter which one ends first.</summary>
        public bool TryLead(BisectionScore score, long job)
        {
            bool leads = score.Beats(_best) || (score == _best && job < _bestJob);
            if (leads)
                (_best, _bestJob) = (score, job);
            return leads;
        }
    }
}
