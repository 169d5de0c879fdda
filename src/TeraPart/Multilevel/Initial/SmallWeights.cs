using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;

namespace TeraPart.Multilevel.Initial;

/// <summary>
/// The vertex weights of a <see cref="SmallGraph"/>, as one column for each constraint. A member that takes no
/// constraint is about the first.
/// </summary>
internal struct SmallWeights
{
    /// <summary>The columns, and after them the <see cref="Bulk"/> if there are several.</summary>
    private readonly Buffer<long> _values;

    /// <summary>Fill the columns, then <see cref="Finish"/>.</summary>
    private SmallWeights(ScratchStack scratch, int vertexCount, int constraintCount)
    {
        (VertexCount, ConstraintCount) = (vertexCount, constraintCount);
        _values = scratch.Take<long>((BulkColumn + 1L) * vertexCount);
    }

    public int VertexCount { get; }

    public int ConstraintCount { get; }

    public long Total { get; private set; }

    public long Heaviest { get; private set; }

    /// <summary>What limits a cluster: each vertex's largest share of any weight, in units of the first.</summary>
    public readonly Buffer<long> Bulk => Column(BulkColumn);

    private readonly int BulkColumn => ConstraintCount == 1 ? 0 : ConstraintCount;

    public readonly long this[int vertex]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Column(0)[vertex];
    }

    /// <summary>Of some vertices of a level.</summary>
    public static SmallWeights Gather(ScratchStack scratch, Graph graph, Buffer<uint> vertices)
    {
        var weights = new SmallWeights(scratch, (int)vertices.Length, graph.ConstraintCount);
        for (int constraint = 0; constraint < weights.ConstraintCount; constraint++)
            GatherColumn(graph.WeightsOf(constraint), vertices, weights.Column(constraint));
        weights.Finish();
        return weights;
    }

    /// <summary>Of some members of two blocks, and then of one vertex for all the rest of each block.</summary>
    public static SmallWeights GatherWithRest(
        ScratchStack scratch,
        Partition partition,
        (uint Block, Buffer<uint> Members) first,
        (uint Block, Buffer<uint> Members) second)
    {
        int memberCount = (int)(first.Members.Length + second.Members.Length);
        var weights = new SmallWeights(scratch, memberCount + 2, partition.ConstraintCount);
        for (int constraint = 0; constraint < weights.ConstraintCount; constraint++)
        {
            var source = partition.Graph.WeightsOf(constraint);
            var column = weights.Column(constraint);
            long fromFirst = GatherColumn(source, first.Members, column);
            long fromSecond = GatherColumn(source, second.Members, column.From(first.Members.Length));

            var loads = partition.LoadsOf(constraint);
            column[memberCount] = loads.Weight(first.Block) - fromFirst;
            column[memberCount + 1] = loads.Weight(second.Block) - fromSecond;
        }
        weights.Finish();
        return weights;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly Buffer<long> Column(int constraint) => _values.Part((long)constraint * VertexCount, VertexCount);

    public readonly (long Total, long Heaviest) Survey(int constraint)
    {
        var column = Column(constraint);
        long total = 0;
        long heaviest = 0;
        for (long vertex = 0; vertex < column.Length; vertex++)
        {
            total += column[vertex];
            heaviest = Math.Max(heaviest, column[vertex]);
        }
        return (total, heaviest);
    }

    public readonly long SumOnSide0(int constraint, Buffer<byte> sides)
    {
        var column = Column(constraint);
        long sum = 0;
        for (long vertex = 0; vertex < column.Length; vertex++)
            sum += column[vertex] * (1 - sides[vertex]);
        return sum;
    }

    /// <summary>Of the clusters, each of which weighs what its vertices do.</summary>
    public readonly SmallWeights Contract(ScratchStack scratch, Buffer<int> clusters, int clusterCount)
    {
        var coarse = new SmallWeights(scratch, clusterCount, ConstraintCount);
        for (int constraint = 0; constraint < ConstraintCount; constraint++)
        {
            var column = Column(constraint);
            var sums = coarse.Column(constraint);
            sums.Clear();
            for (long vertex = 0; vertex < column.Length; vertex++)
                sums[clusters[vertex]] += column[vertex];
            Debug.Assert(coarse.Survey(constraint).Total == Survey(constraint).Total, "Contraction keeps the weight.");
        }
        coarse.Finish();
        return coarse;
    }

    /// <summary>Of the <paramref name="size"/> vertices on one side, in their order.</summary>
    public readonly SmallWeights Side(ScratchStack scratch, Buffer<byte> sides, int side, int size)
    {
        var half = new SmallWeights(scratch, size, ConstraintCount);
        for (int constraint = 0; constraint < ConstraintCount; constraint++)
        {
            var column = Column(constraint);
            var output = half.Column(constraint);
            long kept = 0;
            for (long vertex = 0; kept < size; vertex++)
            {
                output[kept] = column[vertex];
                kept += SmallGraph.OneIfSame(sides[vertex], side);
            }
        }
        half.Finish();
        return half;
    }

    /// <summary>Returns the sum of what it copied.</summary>
    private static long GatherColumn(VertexWeights source, Buffer<uint> vertices, Buffer<long> column)
    {
        long sum = 0;
        for (long i = 0; i < vertices.Length; i++)
        {
            long weight = source[vertices[i]];
            column[i] = weight;
            sum += weight;
        }
        return sum;
    }

    private void Finish()
    {
        (Total, Heaviest) = Survey(0);
        if (ConstraintCount > 1)
            ComputeBulk();
    }

    private readonly void ComputeBulk()
    {
        var bulk = Bulk;
        Column(0).CopyTo(bulk);
        for (int constraint = 1; constraint < ConstraintCount; constraint++)
        {
            var column = Column(constraint);
            double scale = Total / Math.Max(1.0, Survey(constraint).Total);
            for (long vertex = 0; vertex < column.Length; vertex++)
                bulk[vertex] = Math.Max(bulk[vertex], (long)(scale * column[vertex]));
        }
    }
}
