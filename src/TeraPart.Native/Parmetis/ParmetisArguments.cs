using System.Runtime.InteropServices;

namespace TeraPart.Native;

/// <summary>Mirrors parmetis_function in parmetis.c.</summary>
internal enum ParmetisFunction
{
    PartKway, RefineKway, AdaptiveRepart, PartMeshKway, Mesh2Dual, PartGeom, NodeND,
}

/// <summary>
/// Mirrors the start of parmetis_call in parmetis.c: the arguments of any of ParMETIS's functions. Those that a
/// function lacks are null. The dist, offsets and items are vtxdist, xadj and adjncy, or for a mesh elmdist, eptr and
/// eind.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct ParmetisArguments
{
    public ParmetisFunction Function;
    public int IsFortran;
    public byte* Declared;
    public void* Comm;
    public void* Dist, Offsets, Items, Numflag, Ncommon;
    public void* Vwgt, Vsize, Adjwgt, Wgtflag, Ndims, Xyz;
    public void* Ncon, Nparts, Tpwgts, Ubvec, Itr, Options, Seed;
    public void* Edgecut, Part, Xadj, Adjncy, Order, Sizes;

    public readonly bool IsForMesh => Function is ParmetisFunction.PartMeshKway or ParmetisFunction.Mesh2Dual;

    /// <summary>
    /// Whether anything shows that the indices have 32 bits. Wide ones are aligned, and the numbers that are looked at
    /// here have a high half of 0. An aligned one lies on the page of its first half, so nothing else is touched.
    /// </summary>
    public readonly bool ShowNarrowIndices(int ranks)
    {
        static bool IsNarrow(void* first) =>
            first != null && ((nint)first % sizeof(long) != 0 || ((int*)first)[1] != 0);
        if (IsNarrow(Offsets) || IsNarrow(Numflag) || IsNarrow(Wgtflag) || IsNarrow(Ncon) || IsNarrow(Nparts))
            return true;
        if (IsNarrow(Ncommon) || IsNarrow(Ndims) || IsNarrow(Dist) || Dist == null)
            return true;
        for (int high = 1; high <= ranks; high += 2)
        {
            if (((int*)Dist)[high] != 0)
                return true;
        }
        return false;
    }
}
