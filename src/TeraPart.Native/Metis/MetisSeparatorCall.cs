using System.Numerics;
using TeraPart.Ordering;

namespace TeraPart.Native;

/// <summary>METIS_ComputeVertexSeparator and METIS_NodeRefine. Both always count from 0.</summary>
internal sealed unsafe class MetisSeparatorCall<T>(Workspace workspace, MetisArguments given, MetisAbi abi)
    : MetisCall<T>(workspace, given, abi)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>In hmarker. Any other value is the one side that the vertex may join, or 2 for none.</summary>
    private const long Free = -1;

    public override void Serve()
    {
        if (Given.Function == MetisFunction.NodeRefine)
        {
            Require(Given.Hmarker, "hmarker");
            Separate("where", Reals.EpsilonsOf(Given.Ubvec, columns: 1)![0], each => each.Improve(StartOf, MayJoin));
            return;
        }
        Require(Given.Objval, "sepsize");
        decimal epsilon = (Options.Ufactor ?? MetisDefaults.UfactorOfSeparators) / MetisDefaults.UfactorScale;
        *(T*)Given.Objval = T.CreateSaturating(Separate("part", epsilon, each => each.Find((ulong)Options.Seed)));
    }

    /// <summary>Writes the sides to the argument of that name, and returns the weight between them.</summary>
    /// <param name="epsilon">By what fraction a side may pass half of the whole weight.</param>
    private long Separate(string name, decimal epsilon, Action<VertexSeparator> search)
    {
        if (epsilon < 0)
            throw new InvalidInputException("ufactor must be 0 or more, and ubfactor 1 or more");
        long vertices = Number(Given.Count, "nvtxs");
        if (vertices == 0)
            return 0;
        Require(Given.Part, name);
        using var rows = new MatrixRows(Run, MatrixOf(vertices, firstIndex: 0).Load(Run), heedsWeights: true);
        var effort = OrderEffort.Of(MetisDefaults.PresetForSeparator);
        double mostShare = Math.Min(1, (double)(1 + epsilon) / 2);
        using var separator = new VertexSeparator(Run.Repeatable(), rows.Graph, effort, mostShare);
        search(separator);

        long weight = 0;
        for (int vertex = 0; vertex < vertices; vertex++)
        {
            ((T*)Given.Part)[vertex] = T.CreateTruncating(separator.Sides[vertex]);
            weight += separator.Sides[vertex] == Separator.Between ? WeightOf(vertex) : 0;
        }
        return weight;
    }

    private byte StartOf(int vertex)
    {
        long side = long.CreateTruncating(((T*)Given.Part)[vertex]);
        return side is >= 0 and <= Separator.Between
            ? (byte)side
            : throw new InvalidInputException($"where is {side} for vertex {vertex}, but it must be 0, 1 or 2");
    }

    private bool MayJoin(int vertex, byte side)
    {
        long marker = long.CreateTruncating(((T*)Given.Hmarker)[vertex]);
        return marker == Free || marker == side;
    }
}
