using System.Runtime.InteropServices;

namespace TeraPart.Native;

/// <summary>Mirrors metis_function in metis.c.</summary>
internal enum MetisFunction
{
    PartGraphKway, PartGraphRecursive, PartMeshDual, PartMeshNodal, MeshToDual, MeshToNodal,
    NodeND, NodeNDP, ComputeVertexSeparator, NodeRefine,
}

/// <summary>
/// Mirrors metis_call in metis.c: the arguments of any of METIS's functions, with the names of its manual. Those that a
/// function lacks are null. For a mesh, the count, offsets and items are ne, eptr and eind. Among those of orders,
/// npes stands as nparts, sepsize as objval, where as part, and ubfactor as ubvec.
/// </summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct MetisArguments
{
    public MetisFunction Function;
    public byte* Declared;
    public void* Count, Offsets, Items, Nn, Ncon, Ncommon, Numflag;
    public void* Vwgt, Vsize, Adjwgt, Nparts, Tpwgts, Ubvec, Options;
    public void* Objval, Part, Npart;
    public void** Xadj, Adjncy;
    public void* Perm, Iperm, Sizes, Hmarker;

    /// <summary>Whether the function orders or separates.</summary>
    public readonly bool IsForMatrix => Function >= MetisFunction.NodeND;
}
