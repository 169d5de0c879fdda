using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>What had to go to make a simple undirected graph. An edge given in both directions counts as a repeat.</summary>
internal readonly record struct Repairs(long SelfLoops, long Repeats, long ConflictingWeights, bool Spilled);

/// <summary>
/// Makes a simple undirected graph of edges that arrive in any order and direction, in bounded memory. Each worker
/// turns its buffer of arcs into a sorted run whenever it is full. Ranges of vertices are then merged side by side,
/// straight into the compressed store. Of the weights that one edge is given, the largest counts, unless it
/// <paramref name="sumsWeights"/>.
/// </summary>
internal sealed unsafe class EdgeCollector(RunContext run, bool hasEdgeWeights, bool sumsWeights = false) : IDisposable
{
    /// <summary>A weight shares 64 bits with its target.</summary>
    public const long HeaviestEdge = uint.MaxValue;

    /// <summary>A weight to be summed travels in halves of so many bits, and the bit above marks the high one.</summary>
    private const int HalfBits = 31;

    private readonly SortedRuns _runs = new(run);
    private readonly PerWorker<Buffer> _buffers = NewBuffers(run, new Lazy<long>(() => SortedRuns.RecordsPerRun(run)));

    /// <summary>Makes a directed graph, which only the out-of-core engine can use.</summary>
    public bool KeepsDirection { get; init; }

    /// <summary>Complete after <see cref="Build"/>.</summary>
    public Repairs Repairs { get; private set; }

    public void Add(int worker, uint first, uint second, long weight = 1)
    {
        var buffer = _buffers[worker];
        if (first == second)
        {
            buffer.SelfLoops++;
            return;
        }
        long high = hasEdgeWeights ? weight << 32 : 0;
        buffer.Arcs.Add(first, high | second);
        if (!KeepsDirection)
            buffer.Arcs.Add(second, high | first);
        if (buffer.Arcs.Count >= buffer.MostArcs)
            _runs.Add(buffer.Arcs);
    }

    /// <summary>One direction alone. A weight above 31 bits needs a collector that sums.</summary>
    public void AddArc(int worker, uint from, uint to, long weight)
    {
        var buffer = _buffers[worker];
        buffer.Arcs.Add(from, (weight & int.MaxValue) << 32 | to);
        if (weight > int.MaxValue)
            buffer.Arcs.Add(from, long.MinValue | weight >> HalfBits << 32 | to);
        if (buffer.Arcs.Count >= buffer.MostArcs)
            _runs.Add(buffer.Arcs);
    }

    /// <summary>Frees the buffers. <see cref="Build"/> does so too.</summary>
    public void EndAdding()
    {
        Buffer[] buffers = [.. _buffers.Created.Where(buffer => buffer.Arcs.Count > 0)];
        run.Team.For(buffers.Length, 1, (_, index, _) => _runs.Add(buffers[index].Arcs));
        _buffers.Dispose();
    }

    /// <summary>The graph takes over <paramref name="vertexWeights"/>.</summary>
    public Graph Build(uint vertexCount, VertexWeights vertexWeights = default)
    {
        EndAdding();

        long arcs = _runs.RecordCount;
        int mostVertices = (int)Math.Clamp(run.Budget.BufferBytes / run.Team.Size / 128 / Graph.GroupSize, 1, 4096) * Graph.GroupSize;
        var cuts = _runs.SplitKeys(vertexCount, Math.Min(SortedRuns.RecordsPerRun(run) / 16, arcs / (4 * run.Team.Size)), mostVertices, Graph.GroupSize);
        using var builder = new GraphBuilder(run, vertexCount, arcs, hasEdgeWeights, vertexWeights);
        using var mergers = run.PerWorker(() => new Merger(run.Memory, hasEdgeWeights, sumsWeights));
        run.Team.For(cuts.Count - 1, 1, (worker, range, _) => mergers[worker].Merge(_runs, (uint)cuts[(int)range], (uint)cuts[(int)range + 1], vertexWeights, builder.Writer(worker)));
        var graph = builder.Finish();
        graph.IsDirected = KeepsDirection;
        Repairs = new Repairs(_buffers.Created.Sum(buffer => buffer.SelfLoops), (arcs - graph.ArcCount) / (KeepsDirection ? 1 : 2), mergers.Created.Sum(merger => merger.Conflicts), _runs.HasSpilled);
        return graph;
    }

    /// <summary>The first arc sets their size.</summary>
    private static PerWorker<Buffer> NewBuffers(RunContext run, Lazy<long> arcs) => run.PerWorker(() => new Buffer(SortedRuns.NewBuffer(run, arcs.Value), arcs.Value));

    public void Dispose()
    {
        _buffers.Dispose();
        _runs.Dispose();
    }

    private sealed class Buffer(ArcList arcs, long mostArcs) : IDisposable
    {
        public ArcList Arcs { get; } = arcs;

        public long MostArcs { get; } = mostArcs;
        public long SelfLoops { get; set; }

        public void Dispose() => Arcs.Dispose();
    }

    private sealed class Merger(MemoryLedger memory, bool hasEdgeWeights, bool sumsWeights) : IDisposable
    {
        private readonly ArcList _records = new(memory), _arcs = new(memory);
        private readonly NativeList<long> _ends = new(memory);

        /// <summary>The edges whose repeats differ in weight.</summary>
        public long Conflicts { get; private set; }

        public void Merge(SortedRuns runs, uint begin, uint end, VertexWeights vertexWeights, GroupWriter writer)
        {
            for (uint next; begin < end; begin = next)
                Write(begin, next = (uint)runs.Read(begin, end, _records), vertexWeights, writer);
            writer.Flush();
        }

        private void Write(uint begin, uint end, VertexWeights vertexWeights, GroupWriter writer)
        {
            long* ends = GroupBySource(begin, end);
            long start = 0;
            for (uint vertex = begin; vertex < end; start = ends[vertex++ - begin])
            {
                uint* targets = _arcs.Targets.Pointer + start;
                long* weights = hasEdgeWeights ? _arcs.Weights.Pointer + start : null;
                long count = ends[vertex - begin] - start;
                _arcs.Sorter.Sort(targets, weights, count);
                writer.Add(vertex, vertexWeights[vertex], targets, weights, sumsWeights ? SumRepeats(targets, weights, count) : DropRepeats(vertex, targets, weights, count));
            }
        }

        /// <summary>A counting sort into the arc list. Returns where each vertex's arcs end.</summary>
        private long* GroupBySource(uint begin, uint end)
        {
            long count = _records.Count;
            uint* sources = _records.Targets.Pointer, targets = _arcs.Targets.Resize(count);
            long* values = _records.Weights.Pointer, weights = _arcs.Weights.Resize(hasEdgeWeights ? count : 0), next = _ends.Resize(end - begin);
            _ends.AsSpan().Clear();
            for (long i = 0; i < count; i++)
                next[sources[i] - begin]++;
            for (long i = 0, sum = 0; i < end - begin; i++)
                (next[i], sum) = (sum, sum + next[i]);
            for (long i = 0; i < count; i++)
            {
                long place = next[sources[i] - begin]++;
                targets[place] = (uint)values[i];
                if (hasEdgeWeights)
                    weights[place] = values[i] >>> 32;
            }
            return next;
        }

        private static long SumRepeats(uint* targets, long* weights, long count)
        {
            long last = -1;
            for (long i = 0; i < count; i++)
            {
                long weight = (weights[i] & int.MaxValue) << (int)(weights[i] >> HalfBits) * HalfBits;
                bool isRepeat = last >= 0 && targets[last] == targets[i];
                last += isRepeat ? 0 : 1;
                (targets[last], weights[last]) = (targets[i], isRepeat ? weights[last] + weight : weight);
            }
            return last + 1;
        }

        private long DropRepeats(uint vertex, uint* targets, long* weights, long count)
        {
            long kept = 0;
            for (long first = 0, next; first < count; first = next, kept++)
            {
                long heaviest = weights == null ? 1 : weights[first], lightest = heaviest;
                for (next = first + 1; next < count && targets[next] == targets[first]; next++)
                {
                    if (weights != null)
                        (heaviest, lightest) = (Math.Max(heaviest, weights[next]), Math.Min(lightest, weights[next]));
                }
                targets[kept] = targets[first];
                if (weights == null)
                    continue;
                weights[kept] = heaviest;
                Conflicts += heaviest != lightest && vertex < targets[kept] ? 1 : 0;
            }
            return kept;
        }

        public void Dispose()
        {
            _records.Dispose();
            _arcs.Dispose();
            _ends.Dispose();
        }
    }
}
