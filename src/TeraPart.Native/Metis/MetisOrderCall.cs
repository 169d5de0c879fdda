using System.Numerics;
using TeraPart.Ordering;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>METIS_NodeND, and METIS_NodeNDP, which also returns the top of the tree.</summary>
internal sealed unsafe class MetisOrderCall<T>(Workspace workspace, MetisArguments given, MetisAbi abi)
    : MetisCall<T>(workspace, given, abi)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>The tree is made in full, however few vertices there are.</summary>
    private const int MostLeaves = 1 << 24;

    public override void Serve()
    {
        if (Given.Function == MetisFunction.NodeND)
            Order(Options.FirstIndex, leastDepth: 0);
        else
            OrderWithSizes();
    }

    private void OrderWithSizes()
    {
        int leaves = Count(Given.Nparts, "npes");
        if (leaves > MostLeaves)
            throw new InvalidInputException($"npes is {Number(Given.Nparts, "npes")}, and the limit is {MostLeaves}");
        Require(Given.Sizes, "sizes");
        var sizes = new Span<T>(Given.Sizes, 2 * leaves - 1);
        sizes.Clear();
        int depth = BitOperations.Log2(BitOperations.RoundUpToPowerOf2((uint)leaves));
        if (Order(firstIndex: 0, depth) is not { } order)
            return;

        foreach (var (node, stretch) in SeparatorTree.Complete(order.Tree, leaves).Index())
        {
            long weight = 0;
            for (int position = stretch.Start.Value; position < stretch.End.Value; position++)
                weight += WeightOf(order.Vertices[position]);
            sizes[node] = T.CreateSaturating(weight);
        }
    }

    /// <summary>Null if there are no vertices.</summary>
    private EliminationOrder? Order(int firstIndex, int leastDepth)
    {
        long vertices = Number(Given.Count, "nvtxs");
        if (vertices == 0)
            return null;
        Require(Given.Perm, "perm");
        Require(Given.Iperm, "iperm");
        var request = new OrderRequest(Source.OfArrays(MatrixOf(vertices, firstIndex).Load))
        {
            Preset = MetisDefaults.PresetForMatrix(vertices),
            Seed = Options.Seed,
            HeedsWeights = true,
            LeastDepth = leastDepth,
        };
        var (_, order, positions, _) = OrderPipeline.Serve(Workspace, request);
        Run.Team.ForEach(vertices, index =>
        {
            ((T*)Given.Perm)[index] = T.CreateTruncating(firstIndex + order.Vertices[index]);
            ((T*)Given.Iperm)[index] = T.CreateTruncating(firstIndex + positions[index]);
        });
        return order;
    }
}
