using System.Runtime.InteropServices;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Ordering;
using TeraPart.Runs;

namespace TeraPart.Native;

/// <summary>Mirrors terapart_array.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct JobArray
{
    public void* Data;
    public long Count;
    public long Stride;
    public byte* Type;

    /// <param name="name">For messages.</param>
    public readonly NumberColumn ToColumn(string name)
    {
        string? typeName = Marshal.PtrToStringUTF8((nint)Type);
        if (NumberType.Parse(typeName ?? "") is not { } type)
            throw new InvalidInputException($"{name} must be numbers of a type such as <i4 or <f8, not '{typeName}'");
        if (Count < 0 || (Data == null && Count > 0))
            throw new InvalidInputException($"{name}: the count is {Count}{(Count > 0 ? ", but data is NULL" : "")}");
        return new NumberColumn(Data, Count, Stride, type)
        {
            ErrorAt = (index, cause) => new InvalidInputException($"{name}, at index {index}: {cause}"),
        };
    }
}

/// <summary>Mirrors terapart_table.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct JobTable
{
    public byte* Name;
    public ArrowSchema* Schema;
    public ArrowArray* Batches;
    public long BatchCount;
}

/// <summary>Mirrors terapart_job.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe struct Job
{
    private const long NoArrays = 0, Pairs = 1, Rows = 2, Columns = 3;

    public long Size;
    public byte** Arguments;
    public long Layout;
    public long MatrixOrder;
    public JobArray First, Second, Values;
    public void* Context;
    public delegate* unmanaged<void*, uint*, long, void> TakeBlocks;
    public delegate* unmanaged<void*, ulong*, long, byte*, void> TakeIds;
    public delegate* unmanaged<void*, long, byte*, void> Tell;
    public delegate* unmanaged<void*, double, byte*, int> Progress;
    public JobArray VertexWeights;
    public long WeightsPerVertex;
    public JobArray Fixed, Refine, Shares, From;
    public delegate* unmanaged<void*, uint*, uint*, long, TreeRow*, long, void> TakeOrder;
    public JobTable* Tables;
    public long TableCount;

    public readonly bool HasArrays => Layout != NoArrays;

    public readonly List<string> ReadArguments()
    {
        List<string> words = [];
        for (byte** word = Arguments; word != null && *word != null; word++)
            words.Add(RawText.Decode(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(*word)));
        return words;
    }

    public readonly void AddTablesTo(Workspace workspace)
    {
        for (long index = 0; index < TableCount; index++)
        {
            var table = Tables == null ? default : Tables[index];
            string name = Marshal.PtrToStringUTF8((nint)table.Name)
                ?? throw new InvalidInputException($"table {index} of the job is missing, or has no name");
            workspace.Tables[name] = new ArrowTable(workspace.Run, name, table.Schema, table.Batches, table.BatchCount);
        }
    }

    /// <summary>
    /// Blocks come from a result, which lists its ids. Weights or pins in another order would give a wrong answer.
    /// </summary>
    public readonly Request AddArraysTo(Request request) => request with
    {
        Source = WithArrays(request.Source),
        Limits = Shares.Type == null ? request.Limits : WithShares(request.Limits),
        Weights = ChooseWeights(request.Weights),
        Pins = Choose(request.Pins, Fixed, "--fixed"),
        Start = Choose(request.Start, Refine, "--refine", followsIds: true),
        From = Choose(request.From, From, "--from"),
    };

    public readonly OrderRequest AddArraysTo(OrderRequest request)
    {
        if (Fixed.Type != null || Refine.Type != null || Shares.Type != null || From.Type != null)
            throw new InvalidInputException("an order has no blocks, so of the arrays it takes only vertex_weights");
        var weights = ChooseWeights(file: null);
        return request with { Source = WithArrays(request.Source), Weights = weights, HeedsWeights = weights != null };
    }

    private static Column? Choose(Column? file, JobArray array, string flag, long columns = 1, bool followsIds = false)
    {
        if (array.Type == null)
            return file;
        if (file != null)
            throw new InvalidInputException($"{flag} is given both as a file and as an array");
        var numbers = array.ToColumn(flag);
        return Column.InMemory(
            new CallersNumbers(flag, numbers.Count, columns, numbers.WholeAt) { FollowsIds = followsIds });
    }

    private readonly Column? ChooseWeights(Column? file) => WeightsPerVertex >= 0
        ? Choose(file, VertexWeights, "--vertex-weights", Math.Max(1, WeightsPerVertex))
        : throw new InvalidInputException($"weights_per_vertex is {WeightsPerVertex}, but it cannot be negative");

    private readonly Source WithArrays(Source source) => HasArrays ? source with { LoadArrays = LoadArrays } : source;

    private readonly Limits WithShares(Limits limits)
    {
        if (limits.Shares != null)
            throw new InvalidInputException("--target-weights is given both as a file and as an array");
        var numbers = Shares.ToColumn("--target-weights");
        int constraints = (int)Math.Clamp(numbers.Count / limits.Blocks, 1, Graph.MostConstraints);
        double[] shares = [.. Enumerable.Range(0, checked((int)numbers.Count)).Select(index => numbers.RealAt(index))];
        return limits with { Shares = TargetWeights.Of(shares, limits.Blocks, constraints) };
    }

    private readonly Graph LoadArrays(RunContext run, ReadOptions options)
    {
        run.Clock.Enter(Phase.Loading);
        FormatOptions.CheckValues(options);
        bool wantsWeights = options.EdgeWeights || options.WeightScale != null;
        if (wantsWeights && Values.Type == null)
            throw new InvalidInputException("--edge-weights needs a value for each edge, and the arrays have none");
        var layout = Layout switch
        {
            Pairs => EdgeLayout.Pairs,
            Rows when MatrixOrder > 0 => EdgeLayout.CompressedRows,
            Columns when MatrixOrder > 0 => EdgeLayout.CompressedColumns,
            _ => throw new InvalidInputException("there is no such layout, or it needs the order of its matrix"),
        };

        var first = First.ToColumn(layout == EdgeLayout.Pairs ? "the sources" : "the offsets");
        var arrays = new GraphArrays(first, Second.ToColumn("the targets"), cause => new InvalidInputException(cause))
        {
            Layout = layout,
            MatrixOrder = MatrixOrder > 0 ? MatrixOrder : null,
            Values = wantsWeights ? Values.ToColumn("the edge weights") : null,
        };
        var graph = arrays.Load(run, options).Graph;
        graph.Announce(run);
        return graph;
    }
}
