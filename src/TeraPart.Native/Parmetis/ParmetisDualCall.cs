using System.Numerics;
using System.Runtime.InteropServices;
using TeraPart.Distributed;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Native;

/// <summary>Mesh2Dual. It hands the caller two arrays from malloc, which free or METIS_Free takes back.</summary>
internal sealed unsafe class ParmetisDualCall<T>(
    Workspace workspace, Communicator ranks, ParmetisArguments given, MetisAbi abi)
    : ParmetisCall<T>(workspace, ranks, given, abi)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    public override void Serve()
    {
        Require(Given.Xadj, "xadj");
        Require(Given.Adjncy, "adjncy");
        T** xadj = (T**)Given.Xadj, adjncy = (T**)Given.Adjncy;
        *xadj = *adjncy = null;
        using var rows = DualRows();
        using var starts = Run.NewShared<uint>(rows.Count + 1);
        var counts = new PaddedCounter[Run.Team.Size];
        rows.Scan((worker, row) => counts[worker].Value += starts[row.Vertex] = (uint)row.Degree, endPiece: _ => { });
        long arcs = counts.Sum(count => count.Value);
        if (arcs >= Math.Min(uint.MaxValue, long.CreateTruncating(T.MaxValue)))
            throw new InvalidInputException($"rank {Ranks.Rank} would get too many arcs, {arcs}; use more ranks");
        Run.Team.ExclusivePrefixSum(starts);

        T* offsets = null, neighbors = null;
        try
        {
            offsets = (T*)NativeMemory.Alloc((nuint)starts.Length, (nuint)sizeof(T));
            neighbors = (T*)NativeMemory.Alloc((nuint)arcs + 1, (nuint)sizeof(T));
            Fill(rows, starts.All, offsets, neighbors);

            // Once all ranks are this far, none can fail, and so leave the others with arrays that nobody frees.
            Ranks.Reduce(0, Reduction.Max);
        }
        catch
        {
            NativeMemory.Free(offsets);
            NativeMemory.Free(neighbors);
            throw;
        }
        *xadj = offsets;
        *adjncy = neighbors;
    }

    private void Fill(IRows rows, Buffer<uint> starts, T* offsets, T* neighbors)
    {
        Run.Team.ForEach(starts.Length, element => offsets[element] = T.CreateTruncating(starts[element] + FirstIndex));
        void Copy(int _, Row row)
        {
            for (long arc = 0; arc < row.Degree; arc++)
                neighbors[starts[row.Vertex] + arc] = T.CreateTruncating(row.Targets[arc] + (ulong)FirstIndex);
        }
        rows.Scan(Copy, endPiece: _ => { });
    }
}
