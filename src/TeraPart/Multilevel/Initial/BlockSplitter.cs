using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Initial;

/// <summary>What the bisections of one level aim at.</summary>
/// <param name="Constraints">On the final blocks.</param>
/// <param name="IsInput">On a coarser level the limits are loosened, since finer ones can restore them.</param>
/// <param name="Effort">The attempts at a bisection, by the number of doublings that came before it.</param>
internal sealed record SplitGoal(IReadOnlyList<Constraint> Constraints, bool IsInput, Func<int, double> Effort, ulong Seed)
{
    public int FinalBlocks => Constraints[0].Blocks;
}

/// <summary>Doubles the number of blocks, once or several times. Each worker copies one block at a time and bisects it.</summary>
internal sealed unsafe class BlockSplitter : IDisposable
{
    private const int ScratchBytesPerArc = 20, FreeScratchBytes = 4 << 20;

    /// <summary>Where memory is short, a block is bisected on as many of its arcs as these bounds leave room for.</summary>
    private const int MostScratchBytesPerArc = 40, MostScratchBytesPerVertex = 120, FewestSampledArcs = 1 << 14;

    /// <summary>What a deterministic run plans for, whatever it has.</summary>
    private const int PlannedWorkers = 16;

    private readonly RunContext _run;
    private readonly Partition _partition;
    private readonly SplitGoal _goal;
    private readonly BlockMembers _members;
    private readonly BlockLoads _loads;
    private readonly int _lastDepth;

    private BlockSplitter(RunContext run, Partition partition, SplitGoal goal, int lastDepth)
    {
        (_run, _partition, _goal, _lastDepth) = (run, partition, goal, lastDepth);
        _members = new BlockMembers(run, partition);
        _loads = new BlockLoads(run.Memory, BlockPlan.Descendants(goal.FinalBlocks, lastDepth));
    }

    /// <summary>Continues until the graph has been doubled <paramref name="lastDepth"/> times in all. Sets no limits.</summary>
    public static void Split(RunContext run, Partition partition, SplitGoal goal, int lastDepth)
    {
        for (int depth; (depth = BlockPlan.DoublingsFor(partition.BlockCount)) < lastDepth;)
        {
            // While blocks are fewer than workers, one doubling at a time brings more of them to work.
            using var splitter = new BlockSplitter(run, partition, goal, partition.BlockCount < 2 * (run.IsDeterministic ? PlannedWorkers : run.Team.Size) ? depth + 1 : lastDepth);
            splitter.SplitAll(depth);
            partition.Loads.Dispose();
            partition.Loads = splitter._loads;
        }
        partition.Recount(run, firstConstraint: 1);
        run.Team.Fill(partition.Attention, Attention.Active);
    }

    private void SplitAll(int depth)
    {
        var owed = BlockPlan.Owed(_goal.FinalBlocks, depth);
        var firstChild = new int[owed.Length];
        long largest = 0;
        for (int block = 0, children = 0; block < owed.Length; children += BlockPlan.Descendants(owed[block++].Count, _lastDepth - depth))
            (firstChild[block], largest) = (children, Math.Max(largest, _members.SizeOf(block)));

        // A copied block is uncompressed, so only as many workers take part as keeps the copies small beside the rest of the run.
        double bytesPerBlock = ScratchBytesPerArc * (_partition.Graph.ArcCount + 4.0 * _partition.Graph.VertexCount) / owed.Length;
        int workers = (int)Math.Min(_run.Team.Size, 2 + Math.Max(FreeScratchBytes, _run.Memory.LiveBytes / 16) / bytesPerBlock);
        workers = (int)Math.Clamp(_run.Memory.Room / (2 * bytesPerBlock), 1, workers);
        // Workers without a block of their own make further attempts at one.
        int rivals = _lastDepth > depth + 1 ? 1 : (int)Math.Clamp(Math.Min((_run.IsDeterministic ? 2 : workers) / owed.Length, _goal.Effort(depth)), 1, 8);
        var contests = Enumerable.Range(0, rivals > 1 ? owed.Length : 0).Select(_ => new Contest()).ToArray();
        long mostArcs = Math.Min(_run.Thresholds.BisectionArcs, Math.Max(FewestSampledArcs, (_run.Memory.Room / workers - MostScratchBytesPerVertex * largest) / MostScratchBytesPerArc));
        long arcs = Math.Min(mostArcs, Math.Min(_partition.Graph.ArcCount, largest * largest));
        using var scratches = _run.PerWorker(() => new ScratchStack(_run.Memory, (1 << 20) + 4096 * largest + 1024 * arcs));
        using var readers = _run.PerWorker(() => new NeighborReader(_partition.Graph, _run.Memory));
        _run.Team.For(owed.Length * rivals, 1, workers, (worker, job, _) =>
        {
            int block = (int)job / rivals;
            var (scratch, rng) = (scratches[worker], new Rng(_goal.Seed + (ulong)depth, job));
            scratch.Top = 0;
            var graph = _members.Extract(block, readers[worker], scratch, mostArcs);
            var piece = new Piece(_members.Of(block), owed[block], depth, (uint)firstChild[block]);
            Divide(scratch, graph, piece, rivals, rivals > 1 ? (contests[block], job) : null, ref rng);
        });
    }

    private void Divide(ScratchStack scratch, in SmallGraph graph, Piece piece, int rivals, (Contest Shared, long Job)? contest, ref Rng rng)
    {
        int n = graph.VertexCount;
        byte* sides = scratch.TakeFilled(n, (byte)0);
        var score = default(BisectionScore);
        if (piece.Owed.Count > 1 && n > 1)
        {
            var goal = BisectionGoal.For(graph, _goal.Constraints, piece.Owed);
            score = Bisector.Bisect(scratch, graph, _goal.IsInput ? goal : goal.Loosened(graph), _goal.Effort(piece.Depth) / rivals, sides, ref rng);
        }
        if (contest is var (shared, job))
        {
            lock (shared)
            {
                if (score.Beats(shared.Best) || (score == shared.Best && job < shared.Job))
                {
                    (shared.Best, shared.Job) = (score, job);
                    Assign(graph, piece, sides);
                }
            }
        }
        else if (piece.Owed.Count <= 2 || piece.Depth + 1 == _lastDepth)
        {
            Assign(graph, piece, sides);
        }
        else
        {
            DivideSides(scratch, graph, piece, sides, ref rng);
        }
    }

    private void DivideSides(ScratchStack scratch, in SmallGraph graph, Piece piece, byte* sides, ref Rng rng)
    {
        int* numbers = scratch.Take<int>(graph.VertexCount);
        Span<int> sizes = [0, 0];
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
            numbers[vertex] = sizes[sides[vertex]]++;
        uint* vertices = scratch.Take<uint>(graph.VertexCount);
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
            vertices[sides[vertex] * sizes[0] + numbers[vertex]] = piece.Vertices[vertex];

        var (owed0, depth) = (piece.Owed.FirstHalf, piece.Depth + 1);
        long mark = scratch.Top;
        Divide(scratch, graph.Side(scratch, sides, 0, numbers, sizes[0]), new Piece(vertices, owed0, depth, piece.FirstBlock), 1, null, ref rng);
        scratch.Top = mark;
        var second = new Piece(vertices + sizes[0], piece.Owed.SecondHalf, depth, piece.FirstBlock + (uint)BlockPlan.Descendants(owed0.Count, _lastDepth - depth));
        Divide(scratch, graph.Side(scratch, sides, 1, numbers, sizes[1]), second, 1, null, ref rng);
    }

    private void Assign(in SmallGraph graph, Piece piece, byte* sides)
    {
        long weight1 = 0;
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            _partition.Blocks[piece.Vertices[vertex]] = piece.FirstBlock + sides[vertex];
            weight1 += graph.Weights[vertex] * sides[vertex];
        }
        _loads.SetWeight(piece.FirstBlock, graph.TotalWeight - weight1);
        if (piece.Owed.Count > 1)
            _loads.SetWeight(piece.FirstBlock + 1, weight1);
    }

    public void Dispose() => _members.Dispose();

    /// <summary>A part of a block: its vertices in the level's numbering, and its place in the plan.</summary>
    private readonly struct Piece(uint* vertices, BlockRange owed, int depth, uint firstBlock)
    {
        public uint* Vertices { get; } = vertices;
        public BlockRange Owed { get; } = owed;
        public int Depth { get; } = depth;
        public uint FirstBlock { get; } = firstBlock;
    }

    private sealed class Contest
    {
        public BisectionScore Best { get; set; } = BisectionScore.Worst;

        public long Job { get; set; }
    }
}
