using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Graphs;

/// <summary>What had to go to make a simple undirected graph. An edge given in both directions counts as a repeat.</summary>
internal readonly record struct Repairs(long SelfLoops, long Repeats, long ConflictingWeights, bool Spilled);

/// <summary>
/// Makes a simple undirected graph of edges that arrive in any order and direction, in bounded memory. Each worker
/// turns its buffer of arcs into a sorted run whenever it is full. Ranges of vertices are then merged side by side,
/// straight into the compressed store. Of the weights that one edge is given, the largest counts.
/// </summary>
internal sealed unsafe class EdgeCollector(RunContext run, bool hasEdgeWeights) : IDisposable
{
    /// <summary>A weight shares 64 bits with its target.</summary>
    public const long HeaviestEdge = uint.MaxValue;

    private const int MostVerticesPerRange = 1 << 18;

    private readonly SortedRuns _runs = new(run);
    private readonly PerWorker<Buffer> _buffers = run.PerWorker(() => new Buffer(run.Memory));
    private readonly long _arcsPerRun = Math.Max(run.Thresholds.SortArcs / 128, run.Thresholds.SortArcs / run.Team.Size);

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
        buffer.Arcs.Add(second, high | first);
        if (buffer.Arcs.Count >= _arcsPerRun)
            _runs.Add(buffer.Arcs);
    }

    /// <summary>The graph takes over <paramref name="vertexWeights"/>.</summary>
    public Graph Build(uint vertexCount, VertexWeights vertexWeights = default)
    {
        Buffer[] buffers = [.. _buffers.Created];
        run.Team.For(buffers.Length, 1, (_, index, _) => _runs.Add(buffers[index].Arcs));
        _buffers.Dispose();

        long arcs = _runs.RecordCount;
        var cuts = _runs.SplitKeys(vertexCount, Math.Min(_arcsPerRun / 16, arcs / (4 * run.Team.Size)), MostVerticesPerRange, Graph.GroupSize);
        using var builder = new GraphBuilder(run, vertexCount, arcs, hasEdgeWeights, vertexWeights);
        using var mergers = run.PerWorker(() => new Merger(run.Memory, hasEdgeWeights));
        run.Team.For(cuts.Count - 1, 1, (worker, range, _) => mergers[worker].Merge(_runs, (uint)cuts[(int)range], (uint)cuts[(int)range + 1], vertexWeights, builder.Writer(worker)));
        var graph = builder.Finish();
        Repairs = new Repairs(buffers.Sum(buffer => buffer.SelfLoops), (arcs - graph.ArcCount) / 2, mergers.Created.Sum(merger => merger.Conflicts), _runs.HasSpilled);
        return graph;
    }

    public void Dispose()
    {
        _buffers.Dispose();
        _runs.Dispose();
    }

    private sealed class Buffer(MemoryLedger memory) : IDisposable
    {
        public ArcList Arcs { get; } = new(memory);
        public long SelfLoops { get; set; }

        public void Dispose() => Arcs.Dispose();
    }

    private sealed class Merger(MemoryLedger memory, bool hasEdgeWeights) : IDisposable
    {
        private readonly ArcList _records = new(memory), _arcs = new(memory);
        private readonly NativeList<long> _ends = new(memory);

        /// <summary>The edges whose repeats differ in weight.</summary>
        public long Conflicts { get; private set; }

        public void Merge(SortedRuns runs, uint begin, uint end, VertexWeights vertexWeights, GroupWriter writer)
        {
            _records.Clear();
            runs.Read(begin, end, _records);
            long* ends = GroupBySource(begin, end);
            long start = 0;
            for (uint vertex = begin; vertex < end; start = ends[vertex++ - begin])
            {
                uint* targets = _arcs.Targets.Pointer + start;
                long* weights = hasEdgeWeights ? _arcs.Weights.Pointer + start : null;
                long count = ends[vertex - begin] - start;
                _arcs.Sorter.Sort(targets, weights, count);
                writer.Add(vertex, vertexWeights[vertex], targets, weights, DropRepeats(vertex, targets, weights, count));
            }
            writer.Flush();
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
