using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Formats;

namespace TeraPart.Native;

/// <summary>
/// METIS 5.1's partitioning functions, with 32-bit indices and reals, and with the parameter names of its manual. They
/// have no place for a message, so it goes to standard error.
/// </summary>
internal static unsafe partial class MetisApi
{
    private const int Ok = 1;
    private const int InputError = -2;
    private const int MemoryError = -3;
    private const int OtherError = -4;
    private const int StandardError = 2;

    [UnmanagedCallersOnly(EntryPoint = "METIS_SetDefaultOptions")]
    private static int SetDefaultOptions(int* options)
    {
        if (options == null)
            return InputError;
        new Span<int>(options, MetisOptions.Length).Fill(MetisOptions.Unset);
        return Ok;
    }

    [UnmanagedCallersOnly(EntryPoint = "METIS_PartGraphKway")]
    private static int PartGraphKway(
        int* nvtxs, int* ncon, int* xadj, int* adjncy, int* vwgt, int* vsize, int* adjwgt,
        int* nparts, float* tpwgts, float* ubvec, int* options, int* objval, int* part) =>
        Partition(
            isRecursive: false,
            nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt,
            nparts, tpwgts, ubvec, options, objval, part);

    [UnmanagedCallersOnly(EntryPoint = "METIS_PartGraphRecursive")]
    private static int PartGraphRecursive(
        int* nvtxs, int* ncon, int* xadj, int* adjncy, int* vwgt, int* vsize, int* adjwgt,
        int* nparts, float* tpwgts, float* ubvec, int* options, int* objval, int* part) =>
        Partition(
            isRecursive: true,
            nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt,
            nparts, tpwgts, ubvec, options, objval, part);

    /// <summary>
    /// Kept apart from the exports, whose frames are made before the runtime has set the stack cookie.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Partition(
        bool isRecursive,
        int* nvtxs, int* ncon, int* xadj, int* adjncy, int* vwgt, int* vsize, int* adjwgt,
        int* nparts, float* tpwgts, float* ubvec, int* options, int* objval, int* part)
    {
        try
        {
            var given = new MetisOptions(options);
            bool isComplete = nvtxs != null && ncon != null && nparts != null && objval != null && part != null;
            if (!isComplete || *ncon < 1 || *nparts < 1 || !given.AreValid)
            {
                throw new InvalidInputException(
                    "nvtxs, ncon, nparts, objval and part must be given, the counts above 0, " +
                    "and numbering and objtype 0 or 1");
            }

            int columns = vwgt == null ? 1 : *ncon;
            // METIS allows more parts than vertices. The others stay empty, and the shares no longer apply.
            int blocks = Math.Min(*nparts, *nvtxs);
            var chosen = given.ToPartitionOptions(blocks, columns, isRecursive) with
            {
                Epsilons = MetisLimits.EpsilonsOf(ubvec, columns),
                TargetWeights = blocks < *nparts ? null : MetisLimits.SharesOf(tpwgts, blocks, *ncon, columns),
            };
            if (chosen.Epsilon < 0 || chosen.Epsilons?.Min() < 0)
                throw new InvalidInputException("ufactor must be 0 or more, and each ratio of ubvec 1 or more");

            var arrays = new CsrArrays<int>(*nvtxs, xadj, adjncy)
            {
                FirstIndex = given.FirstIndex,
                VertexWeights = vwgt,
                WeightCount = columns,
                Sizes = vsize,
                EdgeWeights = adjwgt,
            };
            Solve(arrays, chosen, *nparts, objval, part);
            return Ok;
        }
        catch (Exception error)
        {
            Say(error.Message);
            return CodeOf(error);
        }
    }

    private static void Solve(CsrArrays<int> arrays, PartitionOptions options, int wantedParts, int* objval, int* part)
    {
        using var run = new RunSettings().Start(CancellationToken.None);
        Partitioner.Plan(run, options, hasStart: false);
        var graph = arrays.Load(run);
        *objval = 0;
        if (graph.VertexCount == 0)
            return;

        var (blocks, quality) = Partitioner.Partition(run, graph, options);
        for (int vertex = 0; vertex < graph.VertexCount; vertex++)
            part[vertex] = (int)blocks[vertex] + arrays.FirstIndex;
        long objective = quality.Communication?.Volume ?? quality.Cut;
        *objval = int.CreateSaturating(objective);

        if (quality.Shortfall != null)
            Say(quality.Shortfall);
        else if (options.Blocks < wantedParts)
            Say($"{wantedParts - options.Blocks} parts stay empty, for want of vertices");
        else if (objective > int.MaxValue)
            Say($"the objective is {objective}, which objval cannot hold");
    }

    private static int CodeOf(Exception error) => error switch
    {
        InvalidInputException or OverflowException => InputError,
        OutOfMemoryException => MemoryError,
        _ => OtherError,
    };

    /// <summary>System.Console would install signal handlers in the host.</summary>
    private static void Say(string message)
    {
        byte[] line = Encoding.UTF8.GetBytes($"terapart: {message}\n");
        _ = Write(StandardError, line, line.Length);
    }

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(int descriptor, byte[] bytes, nint count);
}
