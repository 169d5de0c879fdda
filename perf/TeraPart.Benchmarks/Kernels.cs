using BenchmarkDotNet.Attributes;
using TeraPart.Graphs;
using TeraPart.Graphs.Coding;
using TeraPart.Memory;
using TeraPart.Multilevel.Refinement;
using TeraPart.Partitions;
using TeraPart.Runs;

namespace TeraPart.Benchmarks;

/// <summary>
/// The decode, rating and gain-table kernels on one thread. Times are per vertex, which has 32 neighbours.
/// </summary>
[MemoryDiagnoser]
public class Kernels : IDisposable
{
    private const int Vertices = 1 << 17;
    private const int Degree = 32;
    private const int Blocks = 64;

    private readonly RunContext _run = new(1);
    private Graph _graph = null!;
    private Partition _partition = null!;
    private Rater _rater = null!;
    private GainTable _table = null!;

    /// <summary>
    /// Near neighbours form intervals, as in meshes and crawls. Far ones need wide gaps, as in social graphs.
    /// </summary>
    [Params(false, true)]
    public bool FarNeighbors { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        _graph = Circulant();
        var blocks = _run.Memory.Allocate<uint>(Vertices);
        var attention = _run.Memory.Allocate<Attention>(Vertices);
        _partition = new Partition(_graph, blocks, new BlockLimits(_run, _graph, Blocks), attention);
        for (uint vertex = 0; vertex < Vertices; vertex++)
            _partition.Blocks[vertex] = (uint)(Rng.Hash(1, vertex / 8) % Blocks);
        _rater = new Rater(_graph, _partition.Blocks, Blocks, Blocks, _run.Memory);
        _table = new GainTable(_run, _partition, GainTable.MostBytesFor(_run, _partition));
        LookUpGains();
    }

    [Benchmark(OperationsPerInvoke = Vertices)]
    public long DecodePortable() => Decode<PortableKernels>();

    [Benchmark(OperationsPerInvoke = Vertices)]
    public long DecodeVector() => Decode<VectorKernels>();

    [Benchmark(OperationsPerInvoke = Vertices)]
    public long DecodeGatherAndRate()
    {
        long labels = 0;
        for (uint vertex = 0; vertex < Vertices; vertex++)
            labels += _rater.Rate(vertex) ? _rater.Map.Count : 0;
        return labels;
    }

    [Benchmark(OperationsPerInvoke = Vertices)]
    public long LookUpGains()
    {
        long sum = 0;
        for (uint vertex = 0; vertex < Vertices; vertex++)
            sum += _table.RowOf(vertex, 0).Get(vertex % Blocks);
        return sum;
    }

    [Benchmark(OperationsPerInvoke = Vertices)]
    public long MoveAndUpdateGains()
    {
        long gain = 0;
        for (uint vertex = 0; vertex < Vertices; vertex++)
            gain += _table.Move(vertex, _table.BlockOf(vertex) ^ 1, 0);
        return gain;
    }

    private unsafe long Decode<TKernels>() where TKernels : struct, IKernels
    {
        uint* targets = stackalloc uint[Degree + 8];
        uint* scratch = stackalloc uint[Degree + 8];
        long sum = 0;
        for (uint vertex = 0; vertex < Vertices; vertex++)
        {
            byte* record = _graph.Record(vertex);
            int count = ChunkCodec.Decode<TKernels>(record, vertex, weighted: false, targets, null, scratch);
            sum += targets[count - 1];
        }
        return sum;
    }

    private Graph Circulant()
    {
        using var builder = new GraphBuilder(
            _run, Vertices, Vertices * Degree, hasEdgeWeights: false, VertexWeights.Unit);
        using NativeArray<uint> targets = _run.Memory.Allocate<uint>(Degree);
        for (uint vertex = 0; vertex < Vertices; vertex++)
        {
            for (uint step = 1; step <= Degree / 2; step++)
            {
                uint distance = FarNeighbors ? 15 * step * step * step : step;
                targets[2 * step - 2] = (vertex + distance) % Vertices;
                targets[2 * step - 1] = (vertex - distance) % Vertices;
            }
            targets.Slice(0, Degree).Sort();
            builder.Writer(0).Add(vertex, 1, new Arcs(targets.All));
        }
        builder.Writer(0).Flush();
        return builder.Finish();
    }

    [GlobalCleanup]
    public void Dispose()
    {
        _run.Dispose();
        GC.SuppressFinalize(this);
    }
}
