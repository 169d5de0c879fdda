using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel.Coarsening;

/// <summary>
/// Clusters a sparse mesh in a single visit to each vertex, where label propagation would visit it twice to join three
/// or four. A worker claims a region by a breadth-first search, which copies it into its cache, and tiles that with
/// small balls. Balls are numbered in their order, so the coarse level has locality even if the input has none.
/// </summary>
internal sealed class BallClusterer : IDisposable
{
    private const int RegionBits = 12, RegionVertices = 1 << RegionBits;

    /// <summary>Smaller balls cut a little less, but leave a larger coarse level.</summary>
    private const int BallSize = 16;

    /// <summary>While a vertex is in a region, its label is this, plus the worker above its place there.</summary>
    private const uint FirstClaim = Unclaimed - ((WorkerTeam.MostThreads + 1u) << RegionBits);

    private const uint Unclaimed = Graph.None - 1;
    private const int Free = -1;

    private readonly Graph _graph;
    private readonly NativeArray<uint> _labels;
    private readonly Bulk _bulk;
    private readonly long _weightLimit;
    private readonly uint _firstClaim;
    private readonly ArcBatch _batch;
    private readonly ScratchStack _scratch;

    /// <summary>The region in the order of the search, and for each of its vertices those next to it there.</summary>
    private readonly Buffer<uint> _vertices;
    private readonly Buffer<int> _starts;
    private readonly Buffer<ushort> _neighbors;

    /// <summary>By place in the region: the vertex's ball, and the last ball that has had it on its rim.</summary>
    private readonly Buffer<int> _balls, _rimOf;

    /// <summary>The vertices next to the growing ball, and those among them that it touches twice.</summary>
    private readonly Buffer<int> _rim, _enclosed;
    private readonly Buffer<int> _members;
    private readonly Buffer<long> _ballWeights;

    private BallClusterer(
        RunContext run, Graph graph, NativeArray<uint> labels, Bulk bulk, long weightLimit, int worker)
    {
        (_graph, _labels, _bulk) = (graph, labels, bulk);
        _weightLimit = weightLimit;
        _firstClaim = FirstClaim + ((uint)worker << RegionBits);
        _batch = new ArcBatch(graph, run.Memory);
        _scratch = new ScratchStack(run.Memory, 1 << 20);
        _vertices = _scratch.Take<uint>(RegionVertices);
        _starts = _scratch.TakeFilled(RegionVertices + 1, 0);
        _neighbors = _scratch.Take<ushort>(RegionVertices * graph.Totals.MaxDegree + 1);
        _balls = _scratch.Take<int>(RegionVertices);
        _rimOf = _scratch.Take<int>(RegionVertices);
        _rim = _scratch.Take<int>(RegionVertices + 1);
        _enclosed = _scratch.Take<int>(BallSize * graph.Totals.MaxDegree + 1);
        _members = _scratch.Take<int>(BallSize);
        _ballWeights = _scratch.Take<long>(RegionVertices);
    }

    public static bool Suits(RunContext run, Graph graph, LevelShape shape) =>
        !run.IsDeterministic && !graph.HasEdgeWeights && graph.Pages == null
        && ArcBatch.TakesAllOf(graph) && graph.VertexCount < FirstClaim
        && shape.SuitsBalls(run.Thresholds);

    /// <summary>Returns a label for each vertex. No cluster of several vertices weighs more than the limit.</summary>
    /// <param name="firstGhost">The vertices from here on are another rank's, and get the label None.</param>
    public static NativeArray<uint> Cluster(
        RunContext run, Graph graph, long weightLimit, SetAside setAside, ulong seed, uint? firstGhost = null)
    {
        uint ownCount = firstGhost ?? graph.VertexCount;
        var labels = run.NewShared<uint>(graph.VertexCount);
        void FirstLabelOf(uint vertex) =>
            labels[vertex] = vertex >= ownCount || setAside.Contains(vertex) ? Graph.None : Unclaimed;
        run.Team.Fill(labels, Unclaimed);
        if (graph.Totals.IsolatedVertices > 0 || firstGhost != null)
            run.Team.ForEach(labels.Length, FirstLabelOf);

        using var bulk = new Bulk(run, graph);
        using var workers = new PerWorker<BallClusterer>(
            run.Team, worker => new(run, graph, labels, bulk, weightLimit, worker));
        var ranges = new RangeOrder(new VertexRange(0, ownCount), graph.RangeSize(run), seed);
        uint ballCount = 0;
        run.Team.For(ranges.Count, 1, (worker, index, _) =>
        {
            var range = ranges[index];
            for (uint vertex = range.First; vertex < range.End; vertex++)
            {
                if (labels[vertex] == Unclaimed)
                    workers[worker].ClusterAround(vertex, ref ballCount);
            }
        });
        return labels;
    }

    private void ClusterAround(uint seed, ref uint ballCount)
    {
        int size = ClaimRegion(seed);
        int balls = Tile(size);
        uint firstLabel = Interlocked.Add(ref ballCount, (uint)balls) - (uint)balls;
        var (labels, vertices, ballOf) = (_labels.All, _vertices, _balls);
        for (int place = 0; place < size; place++)
            labels[vertices[place]] = firstLabel + (uint)ballOf[place];
    }

    /// <summary>Returns the number of vertices.</summary>
    private int ClaimRegion(uint seed)
    {
        var (labels, vertices, neighbors, batch) = (_labels.All, _vertices, _neighbors, _batch);
        uint firstClaim = _firstClaim;
        if (Interlocked.CompareExchange(ref labels[seed], firstClaim, Unclaimed) != Unclaimed)
            return 0;
        vertices[0] = seed;
        int size = 1;
        int arcCount = 0;
        for (int head = 0; head < size;)
        {
            int taken = batch.Load(vertices.Part(head, size - head));
            var targets = batch.Targets;
            for (int arc = 0; arc < batch.ArcCount; arc++)
                labels.Prefetch(targets[arc]);
            for (int place = 0; place < taken; place++)
            {
                int end = batch.StartOf(place + 1);
                for (int arc = batch.StartOf(place); arc < end; arc++)
                {
                    uint target = targets[arc];
                    uint label = labels[target];
                    if (label == Unclaimed && size < RegionVertices)
                    {
                        uint claim = firstClaim + (uint)size;
                        if (Interlocked.CompareExchange(ref labels[target], claim, Unclaimed) != Unclaimed)
                            continue;
                        vertices[size++] = target;
                        _graph.FetchOffset(target);
                        label = claim;
                    }
                    neighbors[arcCount] = (ushort)(label - firstClaim);
                    arcCount += label - firstClaim < RegionVertices ? 1 : 0;
                }
                _starts[++head] = arcCount;
            }
        }
        return size;
    }

    /// <summary>Each ball starts where those before it have left off, so few gaps stay. Returns their number.</summary>
    private int Tile(int size)
    {
        _balls.Slice(0, size).Fill(Free);
        _rimOf.Slice(0, size).Fill(Free);
        int balls = 0;
        for (int centre = 0; centre < size; centre++)
        {
            if (_balls[centre] != Free)
                continue;
            int members = Grow(centre, balls, out int neighbor);
            long weight = _ballWeights[balls];

            // What fills a gap joins a ball next to it.
            bool isCrumb = 3 * members <= BallSize && neighbor != Free;
            if (!isCrumb || _ballWeights[neighbor] + weight > _weightLimit)
            {
                balls++;
                continue;
            }
            _ballWeights[neighbor] += weight;
            for (int member = 0; member < members; member++)
                _balls[_members[member]] = neighbor;
        }
        return balls;
    }

    /// <summary>A vertex that the ball touches twice goes first, which closes rings and keeps the ball round.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Grow(int centre, int ball, out int neighborBall)
    {
        var (balls, rimOf, rim, enclosed, neighbors) = (_balls, _rimOf, _rim, _enclosed, _neighbors);
        int members = 0, rimHead = 0, rimCount = 1, enclosedHead = 0, enclosedCount = 0;
        long weight = 0;
        int adjacent = Free;
        rim[0] = centre;
        while (members < BallSize && (enclosedHead < enclosedCount || rimHead < rimCount))
        {
            int place = enclosedHead < enclosedCount ? enclosed[enclosedHead++] : rim[rimHead++];
            if (balls[place] != Free)
                continue;
            long bulk = _bulk[_vertices[place]];
            if (members > 0 && weight + bulk > _weightLimit)
                break;
            weight += bulk;
            balls[place] = ball;
            _members[members++] = place;
            int end = _starts[place + 1];
            for (int arc = _starts[place]; arc < end; arc++)
            {
                int next = neighbors[arc];
                int other = balls[next];
                int isFree = other == Free ? 1 : 0;
                int isKnown = rimOf[next] == centre ? 1 : 0;
                rimOf[next] = centre;
                rim[rimCount] = next;
                enclosed[enclosedCount] = next;
                rimCount += isFree & ~isKnown;
                enclosedCount += isFree & isKnown;
                adjacent = Math.Max(adjacent, other == ball ? Free : other);
            }
        }
        _ballWeights[ball] = weight;
        neighborBall = adjacent;
        return members;
    }

    public void Dispose()
    {
        _batch.Dispose();
        _scratch.Dispose();
    }
}
