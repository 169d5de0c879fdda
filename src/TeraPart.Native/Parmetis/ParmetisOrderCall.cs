using System.Numerics;
using TeraPart.Distributed;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Ordering;

namespace TeraPart.Native;

/// <summary>Both kinds of NodeND. The first rank gathers the matrix, and orders it as one process would.</summary>
internal sealed unsafe class ParmetisOrderCall<T>(
    Workspace workspace, Communicator ranks, ParmetisArguments given, MetisAbi abi)
    : ParmetisCall<T>(workspace, ranks, given, abi)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private const string Gathers = "NodeND gathers the matrix on the first rank";

    /// <summary>The tree has a leaf for each rank, rounded down to a power of two.</summary>
    private int Depth => BitOperations.Log2((uint)Ranks.Size);

    public override void Serve()
    {
        RequireForVertices(Given.Order, "order");
        Require(Given.Sizes, "sizes");
        var sizes = new long[(2 << Depth) - 1];
        if (Owners.VertexCount > 0)
        {
            long seed = Seed();
            var positions = Order(seed, sizes);
            Store(Owners.Deal(Run, Ranks, dealer: 0, positions), Given.Order);
            Ranks.Reduce(sizes, Distributed.Reduction.Sum);
        }
        for (int node = 0; node < sizes.Length; node++)
            ((T*)Given.Sizes)[node] = T.CreateTruncating(sizes[node]);
    }

    /// <summary>The other ranks get no positions, and no sizes.</summary>
    private Buffer<uint> Order(long seed, long[] sizes)
    {
        try
        {
            var whole = Gather();
            if (Ranks.Rank > 0)
                return default;
            var request = new OrderRequest(Source.OfArrays(_ => whole))
            {
                Preset = MetisDefaults.PresetForMatrix(whole.VertexCount),
                Seed = seed,
                HeedsWeights = true,
                LeastDepth = Depth,
            };
            var (_, order, positions, _) = OrderPipeline.Serve(Workspace, request);
            foreach (var (node, stretch) in SeparatorTree.Complete(order.Tree, leaves: 1 << Depth).Index())
                sizes[node] = stretch.End.Value - stretch.Start.Value;
            return positions.All;
        }
        catch (InsufficientMemoryException error)
        {
            throw new InsufficientMemoryException($"{Gathers}, and {error.Message}", error);
        }
    }

    private Graph Gather()
    {
        var vwgt = Given.Vwgt == null || Owners.OwnCount == 0 ? null : NumbersAt(Given.Vwgt, Owners.OwnCount, "vwgt");
        using var graph = CallersRows.Load(Run, Ranks, Lists(), edgeWeights: null, takesRepeats: true);
        new CallersColumns(vwgt, WeightCount: 1, Sizes: null).ApplyTo(Run, graph);
        if (MatrixRows.DescribeTooLarge(Owners.VertexCount, graph.Totals.Arcs) is { } excess)
            throw new InvalidInputException($"{Gathers}, but {excess}");
        return Shipment.ToFirst(Run, graph).Send();
    }
}
