using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Formats;
using TeraPart.Partitions;

namespace TeraPart.Native;

/// <summary>METIS 5.1's partitioning functions, with 32-bit indices and reals. They have no place for a message, so it goes to standard error.</summary>
internal static unsafe partial class MetisApi
{
    private const int Ok = 1, InputError = -2, MemoryError = -3, OtherError = -4, OptionCount = 40, Unset = -1;

    /// <summary>The places in the options array.</summary>
    private const int ObjectiveType = 1, Cuts = 7, Seed = 8, MinimumConnectivity = 10, Contiguous = 11, UnbalanceFactor = 16, Numbering = 17;

    [UnmanagedCallersOnly(EntryPoint = "METIS_SetDefaultOptions")]
    private static int SetDefaultOptions(int* options)
    {
        if (options == null)
            return InputError;
        new Span<int>(options, OptionCount).Fill(Unset);
        return Ok;
    }

    [UnmanagedCallersOnly(EntryPoint = "METIS_PartGraphKway")]
    private static int PartGraphKway(int* nvtxs, int* ncon, int* xadj, int* adjncy, int* vwgt, int* vsize, int* adjwgt, int* nparts, float* tpwgts, float* ubvec, int* options, int* objval, int* part) =>
        Partition(isRecursive: false, nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt, nparts, tpwgts, ubvec, options, objval, part);

    [UnmanagedCallersOnly(EntryPoint = "METIS_PartGraphRecursive")]
    private static int PartGraphRecursive(int* nvtxs, int* ncon, int* xadj, int* adjncy, int* vwgt, int* vsize, int* adjwgt, int* nparts, float* tpwgts, float* ubvec, int* options, int* objval, int* part) =>
        Partition(isRecursive: true, nvtxs, ncon, xadj, adjncy, vwgt, vsize, adjwgt, nparts, tpwgts, ubvec, options, objval, part);

    /// <summary>Kept apart from the exports, whose frames are made before the runtime has set the stack cookie.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Partition(bool isRecursive, int* nvtxs, int* ncon, int* xadj, int* adjncy, int* vwgt, int* vsize, int* adjwgt, int* nparts, float* tpwgts, float* ubvec, int* options, int* objval, int* part)
    {
        int OptionAt(int place, int fallback) => options == null || options[place] == Unset ? fallback : options[place];
        try
        {
            if (nvtxs == null || ncon == null || nparts == null || objval == null || part == null || *ncon < 1 || *nparts < 1 || OptionAt(Numbering, 0) is not (0 or 1) || OptionAt(ObjectiveType, 0) is not (0 or 1))
                throw new InvalidInputException("nvtxs, ncon, nparts, objval and part must be given, the counts above 0, and numbering and objtype 0 or 1");
            int columns = vwgt == null ? 1 : *ncon, first = OptionAt(Numbering, 0), blocks = Math.Min(*nparts, *nvtxs);
            var chosen = new PartitionOptions(blocks)
            {
                Epsilon = OptionAt(UnbalanceFactor, !isRecursive ? 30 : columns == 1 ? 1 : 10) / 1000m,
                Epsilons = ubvec == null ? null : Array.ConvertAll(new Span<float>(ubvec, columns).ToArray(), ratio => (decimal)ratio - 1),
                TargetWeights = tpwgts == null || blocks < *nparts ? null : SharesOf(tpwgts, blocks, *ncon, columns),
                Objective = OptionAt(ObjectiveType, 0) == 1 ? Objective.Volume : Objective.Cut,
                Contiguous = OptionAt(Contiguous, 0) != 0,
                MinimizesNeighbors = OptionAt(MinimumConnectivity, 0) != 0,
                Attempts = OptionAt(Cuts, 1),
                Seed = OptionAt(Seed, 0),
                // Callers count on METIS to give the same answer every time, often on every rank of a job.
                Deterministic = true,
            };
            if (chosen.Epsilon < 0 || chosen.Epsilons?.Min() < 0)
                throw new InvalidInputException("ufactor must be 0 or more, and each ratio of ubvec 1 or more");

            using var run = new RunSettings().Start(CancellationToken.None);
            Partitioner.Plan(run, chosen, hasStart: false);
            var graph = new CsrArrays<int>(*nvtxs, xadj, adjncy) { FirstIndex = first, VertexWeights = vwgt, WeightCount = columns, Sizes = vsize, EdgeWeights = adjwgt }.Load(run);
            *objval = 0;
            if (*nvtxs == 0)
                return Ok;
            var (found, quality) = Partitioner.Partition(run, graph, chosen);
            for (int vertex = 0; vertex < *nvtxs; vertex++)
                part[vertex] = (int)found[vertex] + first;
            long value = quality.Communication?.Volume ?? quality.Cut;
            *objval = int.CreateSaturating(value);
            if ((quality.Shortfall ?? (blocks < *nparts ? $"{*nparts - blocks} parts stay empty, for want of vertices" : value > int.MaxValue ? $"the objective is {value}, which objval cannot hold" : null)) is { } warning)
                Say(warning);
            return Ok;
        }
        catch (Exception error)
        {
            Say(error.Message);
            return error is InvalidInputException or OverflowException ? InputError : error is OutOfMemoryException ? MemoryError : OtherError;
        }
    }

    /// <summary>Null for equal shares, which single precision would make slightly unequal.</summary>
    private static TargetWeights? SharesOf(float* shares, int blocks, int stride, int columns)
    {
        decimal[] used = [.. Enumerable.Range(0, blocks * columns).Select(index => SimplestNear(shares[index / columns * stride + index % columns]))];
        return used.Distinct().Count() == 1 && used[0] > 0 ? null : TargetWeights.Of(used, columns);
    }

    /// <summary>A third in single precision is above a third, and would lift a limit by one. Its continued fraction finds what was meant.</summary>
    private static decimal SimplestNear(float share)
    {
        decimal exact = (decimal)(double)share, rest = exact;
        for ((decimal Top, decimal Bottom) last = (1, 0), before = (0, 1); exact > 0; rest = 1 / (rest - Math.Floor(rest)))
        {
            (last, before) = ((Math.Floor(rest) * last.Top + before.Top, Math.Floor(rest) * last.Bottom + before.Bottom), last);
            if (Math.Abs(last.Top / last.Bottom - exact) <= exact * 1e-7m)
                return last.Top / last.Bottom;
        }
        return exact;
    }

    /// <summary>System.Console would install signal handlers in the host.</summary>
    private static void Say(string message)
    {
        byte[] line = Encoding.UTF8.GetBytes($"terapart: {message}\n");
        _ = Write(2, line, line.Length);
    }

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(int descriptor, byte[] bytes, nint count);
}
