using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Distributed;

/// <summary>
/// The vertices near the places where the boundary of a partition meets the seam between two ranks. Each has a host,
/// which is one of those two ranks, and the same on both sides of the seam.
/// </summary>
internal sealed class SeamBand : IDisposable
{
    private const int Grain = 1 << 10;

    private readonly RunContext _run;
    private readonly DistributedGraph _graph;
    private readonly PerWorker<NeighborReader> _readers;
    private readonly PerWorker<NativeList<uint>> _found;
    private readonly NativeList<uint> _vertices;

    /// <param name="hops">How far it reaches from those places.</param>
    public SeamBand(RunContext run, DistributedGraph graph, Partition partition, int hops, ulong seed)
    {
        (_run, _graph) = (run, graph);
        Hosts = run.NewShared<uint>(graph.Local.VertexCount);
        run.Team.Fill(Hosts, Graph.None);
        _readers = run.PerWorker(() => new NeighborReader(graph.Local, run.Memory));
        _found = run.PerWorker(() => new NativeList<uint>(run.Memory));
        _vertices = new NativeList<uint>(run.Memory);

        var offered = graph.Channel.Offered;
        void Sow(int worker, uint vertex) => Claim(worker, vertex, HostAt(worker, vertex, partition, seed));
        Collect(offered.Length, (worker, index) => Sow(worker, offered[index]));
        for (long hop = 0, done = 0; hop < hops; hop++)
        {
            (long first, done) = (done, _vertices.Count);
            Collect(done - first, (worker, index) => Spread(worker, _vertices[first + index]));
            using var claims = graph.Channel.Return(place => Hosts[graph.OwnCount + place]);
            Collect(offered.Length, (worker, index) => Claim(worker, offered[index], claims[index]));
        }
        graph.ToGhosts(vertex => Hosts[vertex], (ghost, host) => Hosts[ghost] = host);
    }

    /// <summary>For each vertex and ghost. None outside of the band.</summary>
    public NativeArray<uint> Hosts { get; }

    /// <summary>The own ones.</summary>
    public Buffer<uint> Vertices => _vertices.All;

    /// <summary>About the weight of the cut edges that lead from one rank to another, from a sample.</summary>
    public static long CutOnSeams(RunContext run, DistributedGraph graph, Partition partition)
    {
        const long Samples = 2048;
        var offered = graph.Channel.Offered;
        long stride = offered.Length / Samples + 1, weight = 0;
        using var reader = new NeighborReader(graph.Local, run.Memory);
        for (long index = 0; index < offered.Length; index += stride)
        {
            uint vertex = offered[index];
            for (int arc = reader.First(vertex) - 1; arc >= 0 && reader.Targets[arc] >= graph.OwnCount; arc--)
                weight += partition.Blocks[reader.Targets[arc]] == partition.Blocks[vertex] ? 0 : reader.Weights[arc];
        }
        return graph.Ranks.Reduce(weight * stride, Reduction.Sum) / 2;
    }

    /// <summary>Whether its host will have all its neighbours.</summary>
    public bool IsInner(int worker, uint vertex)
    {
        var reader = _readers[worker];
        int count = reader.First(vertex);
        return reader.GatherLabels(Hosts, count, Hosts[vertex]) == count;
    }

    /// <summary>For a vertex next to a ghost. None unless it is on the boundary.</summary>
    private uint HostAt(int worker, uint vertex, Partition partition, ulong seed)
    {
        if (partition.Attention[vertex] == Attention.Interior)
            return Graph.None;
        var reader = _readers[worker];
        int count = reader.First(vertex);
        if (reader.GatherLabels(partition.Blocks, count, partition.Blocks[vertex]) == count)
            return Graph.None;

        // Ghosts come last.
        int own = _graph.Ranks.Rank, other = _graph.Owners.OwnerOf(_graph.GlobalOf(reader.Targets[count - 1]));
        var (lower, higher) = (Math.Min(own, other), Math.Max(own, other));

        // The two share a seam by its faces, each of which is known by its lowest block.
        uint face = partition.Blocks[vertex];
        foreach (uint block in reader.Labels.Slice(0, count))
            face = Math.Min(face, block);
        return (uint)(Rng.Hash(seed + face, (ulong)lower << 32 | (uint)higher) % 2 == 0 ? lower : higher);
    }

    private void Spread(int worker, uint vertex)
    {
        var reader = _readers[worker];
        foreach (uint target in reader.Targets.Slice(0, reader.First(vertex)))
            Claim(worker, target, Hosts[vertex]);
    }

    /// <summary>For a ghost this is only a wish, which its owner may not grant.</summary>
    private void Claim(int worker, uint vertex, uint host)
    {
        bool isWon = host != Graph.None && Hosts[vertex] == Graph.None
            && Interlocked.CompareExchange(ref Hosts[vertex], host, Graph.None) == Graph.None;
        if (isWon && vertex < _graph.OwnCount)
            _found[worker].Add(vertex);
    }

    /// <summary>Visits so many items, and then lists the vertices that were claimed.</summary>
    private void Collect(long count, Action<int, long> visit)
    {
        _run.Team.For(count, Grain, (worker, begin, end) =>
        {
            for (long index = begin; index < end; index++)
                visit(worker, index);
        });
        foreach (var found in _found.Created)
        {
            _vertices.AddRange(found.AsSpan());
            found.Clear();
        }
    }

    public void Dispose()
    {
        Hosts.Dispose();
        _readers.Dispose();
        _found.Dispose();
        _vertices.Dispose();
    }
}
