using System.Numerics;
using TeraPart.Distributed;

namespace TeraPart.Native;

/// <summary>PartGeom, which makes one block for each rank from coordinates alone.</summary>
internal sealed unsafe class ParmetisGeometryCall<T>(
    Workspace workspace, Communicator ranks, ParmetisArguments given, MetisAbi abi)
    : ParmetisCall<T>(workspace, ranks, given, abi)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    public override void Serve()
    {
        int dimensions = SharedCount(Given.Ndims, "ndims", most: CurveBlocks.MostDimensions);
        RequireForVertices(Given.Xyz, "xyz");
        RequireForVertices(Given.Part, "part");
        var realAt = Reals.RealsOf(Given.Xyz, (long)dimensions * Owners.OwnCount, $"xyz on rank {Ranks.Rank}");
        double CoordinateOf(long point, int axis) => realAt(point * dimensions + axis);
        Store(CurveBlocks.Of(Run, Ranks, Owners.OwnCount, dimensions, CoordinateOf, k: Ranks.Size), Given.Part);
    }
}
