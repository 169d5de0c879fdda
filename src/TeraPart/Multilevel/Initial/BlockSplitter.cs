using System.Diagnostics;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// Doubles the number of blocks, once or several times. Each worker copies one block at a time, bisects it, and sorts
/// its members by the blocks that they end in.
/// </summary>
internal sealed class BlockSplitter : IDisposable
{
    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly SplitGoal _goal;
    private readonly BlockMembers _members;
    private readonly BlockLimits _limits;

    /// <summary>Where each new block starts among the members, and where the last one ends.</summary>
    private readonly NativeArray<uint> _starts;
    private readonly int _lastDepth;

    private BlockSplitter(RunContext run, Partition partition, SplitGoal goal, int lastDepth)
    {
        _run = run;
        _partition = partition;
        _goal = goal;
        _lastDepth = lastDepth;
        _members = new BlockMembers(run, partition.Graph, partition.Blocks, partition.BlockCount);
        int blockCount = goal.Plan.CountAt(lastDepth);
        _limits = new BlockLimits(run, partition.Graph, blockCount);
        _starts = run.Memory.Allocate<uint>(blockCount + 1L);
        _starts[blockCount] = _members.StartOf(partition.BlockCount);
    }

    /// <summary>
    /// Continues until the graph has been doubled <paramref name="lastDepth"/> times in all. Sets no limits.
    /// </summary>
    public static void Split(RunContext run, Partition partition, SplitGoal goal, int lastDepth)
    {
        int depth = goal.Plan.DepthFor(partition.BlockCount);
        // Every vertex is due afterwards, so the marks make room for the bisections.
        partition.Attention.Discard();
        while (depth < lastDepth)
        {
            // While blocks are few, one doubling at a time brings more workers to work.
            int furthest = Math.Min(lastDepth, goal.Plan.EndOfFactor(depth));
            int nextDepth = SplitBudget.KeepsTeamBusy(run, partition.BlockCount) ? furthest : depth + 1;
            using var splitter = new BlockSplitter(run, partition, goal, nextDepth);
            splitter.SplitAll(depth);
            splitter._members.Assign(splitter._starts);
            partition.Limits.Dispose();
            partition.Limits = splitter._limits;
            depth = nextDepth;
        }
        partition.Recount(run, firstConstraint: 1);
        partition.Attention.MarkUsed(partition.Attention.Length);
        run.Team.Fill(partition.Attention, Attention.Active);
        Debug.Assert(partition.HasTrueLoads());
    }

    private void SplitAll(int depth)
    {
        var owed = _goal.Plan.Owed(depth);
        uint[] firstBlocks = FirstDescendants(owed, depth);
        int largestBlock = Enumerable.Range(0, owed.Length).Max(_members.SizeOf);
        var budget = new SplitBudget(_run, _partition.Graph, owed.Length, largestBlock);
        int rivals = depth + 1 == _lastDepth ? budget.Rivals(_goal.Effort(depth)) : 1;
        using var contests = rivals > 1 ? new Contests(_run.Memory, _members, owed.Length, rivals) : null;

        using var scratches = _run.PerWorker(() => new ScratchStack(_run.Memory, budget.ScratchBytes));
        using var readers = _run.PerWorker(() => new NeighborReader(_partition.Graph, _run.Memory));
        _run.Team.For(owed.Length * rivals, 1, budget.Workers, (worker, job, _) =>
        {
            int block = (int)job / rivals;
            var scratch = scratches[worker];
            scratch.Top = 0;
            var graph = _members.Extract(block, readers[worker], scratch, budget.MostArcs);
            var piece = new Piece(_members.Of(block), _members.StartOf(block), owed[block], depth, firstBlocks[block]);
            var rng = new Rng(_goal.Seed + (ulong)depth, job);
            var clustering = new KeptClustering(scratch, graph.VertexCount);
            if (contests == null)
            {
                Divide(scratch, graph, piece, ref clustering, ref rng);
                return;
            }
            var (sides, score) = Bisect(scratch, graph, piece, rivals, ref clustering, ref rng);
            if (contests.IsLastToEnter(block, job, score, sides))
                Finish(scratch, graph, piece, contests.WinnerOf(block));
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

    private uint Descendants(BlockRange owed, int depth) =>
        (uint)BlockPlan.Descendants(owed.Groups, _lastDepth - depth);

    /// <summary>Bisects the piece, and its sides in turn, down to the last depth.</summary>
    private void Divide(
        ScratchStack scratch, in SmallGraph graph, Piece piece, ref KeptClustering clustering, ref Rng rng)
    {
        var (sides, _) = Bisect(scratch, graph, piece, rivals: 1, ref clustering, ref rng);
        if (piece.Owed.Groups <= 2 || piece.Depth + 1 == _lastDepth)
        {
            Finish(scratch, graph, piece, sides);
            return;
        }

        var numbers = scratch.Take<int>(graph.VertexCount);
        int firstSize = SortBySide(scratch, piece.Vertices, sides, numbers);
        var first = piece.FirstHalf(firstSize);
        Span<Piece> halves = [first, piece.SecondHalf(firstSize, Descendants(first.Owed, first.Depth))];
        long mark = scratch.Top;
        for (int side = 0; side < 2; side++)
        {
            scratch.Top = mark;
            int size = (int)halves[side].Vertices.Length;
            var inherited = clustering.Side(scratch, sides, side, size);
            Divide(scratch, graph.Side(scratch, sides, side, numbers, size), halves[side], ref inherited, ref rng);
        }
    }

    /// <summary>A piece that cannot or need not be split stays on side 0.</summary>
    private (Buffer<byte> Sides, BisectionScore Score) Bisect(
        ScratchStack scratch, in SmallGraph graph, Piece piece, int rivals, ref KeptClustering clustering, ref Rng rng)
    {
        Debug.Assert(piece.Vertices.Length == graph.VertexCount);
        var sides = scratch.TakeFilled(graph.VertexCount, (byte)0);
        if (piece.Owed.Groups <= 1 || graph.VertexCount <= 1)
            return (sides, default);

        var goal = BisectionGoal.For(graph.Weights, _goal.Constraints, piece.Owed);
        if (!_goal.IsInput)
            goal = goal.Loosened(graph.Weights);
        double effort = _goal.Effort(piece.Depth) / rivals;
        long mark = scratch.Top;
        var care = BisectionCare.At(piece.Depth);
        var score = Bisector.Bisect(scratch, graph, goal, effort, care, sides, ref clustering, ref rng);
        scratch.Top = mark;
        return (sides, score);
    }

    /// <summary>Makes the sides of the piece two of the new blocks, or one if it owes no more.</summary>
    private void Finish(ScratchStack scratch, in SmallGraph graph, Piece piece, Buffer<byte> sides)
    {
        int firstSize = SortBySide(scratch, piece.Vertices, sides, scratch.Take<int>(graph.VertexCount));
        long firstWeight = graph.Weights.SumOnSide0(0, sides);
        _starts[piece.FirstBlock] = piece.Start;
        _limits.First.SetWeight(piece.FirstBlock, firstWeight);
        if (piece.Owed.Groups <= 1)
            return;
        _starts[piece.FirstBlock + 1] = piece.Start + (uint)firstSize;
        _limits.First.SetWeight(piece.FirstBlock + 1, graph.Weights.Total - firstWeight);
    }

    /// <summary>Also <paramref name="numbers"/> each vertex within its side. Returns the size of side 0.</summary>
    private static int SortBySide(ScratchStack scratch, Buffer<uint> vertices, Buffer<byte> sides, Buffer<int> numbers)
    {
        var unsorted = scratch.Peek<uint>(vertices.Length);
        vertices.CopyTo(unsorted);
        int onSide1 = 0;
        for (int vertex = 0; vertex < vertices.Length; vertex++)
        {
            numbers[vertex] = sides[vertex] == 0 ? vertex - onSide1 : onSide1;
            onSide1 += sides[vertex];
        }
        int onSide0 = (int)vertices.Length - onSide1;
        for (int vertex = 0; vertex < vertices.Length; vertex++)
            vertices[sides[vertex] * onSide0 + numbers[vertex]] = unsorted[vertex];
        return onSide0;
    }

    public void Dispose()
    {
        _members.Dispose();
        _starts.Dispose();
    }

    /// <summary>A part of a block: its members, where they start among all, and its place in the plan.</summary>
    private readonly record struct Piece(Buffer<uint> Vertices, uint Start, BlockRange Owed, int Depth, uint FirstBlock)
    {
        public Piece FirstHalf(int size) => new(Vertices.Part(0, size), Start, Owed.FirstHalf, Depth + 1, FirstBlock);

        public Piece SecondHalf(int firstSize, uint firstBlocks)
        {
            uint start = Start + (uint)firstSize;
            return new Piece(Vertices.From(firstSize), start, Owed.SecondHalf, Depth + 1, FirstBlock + firstBlocks);
        }
    }
}
