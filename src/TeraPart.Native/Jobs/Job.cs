using System.Runtime.InteropServices;
using TeraPart.Formats;
using TeraPart.Graphs;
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
        if (NumberType.Parse(typeName ?? "") is not { } type || Count < 0 || (Data == null && Count > 0))
            throw new InvalidInputException($"{name} must be numbers of a type such as <i4 or <f8, not '{typeName}'");
        return new NumberColumn(Data, Count, Stride, type)
        {
            ErrorAt = (index, cause) => new InvalidInputException($"{name}, at index {index}: {cause}"),
        };
    }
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

    public readonly bool HasArrays => Layout != NoArrays;

    public readonly List<string> ReadArguments()
    {
        List<string> words = [];
        for (byte** word = Arguments; word != null && *word != null; word++)
            words.Add(RawText.Decode(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(*word)));
        return words;
    }

    public readonly Graph LoadArrays(RunContext run, ReadOptions options)
    {
        run.Clock.Enter(Phase.Loading);
        FormatOptions.CheckValues(options);
        if (OptionForFiles(options) is { } useless)
            throw new InvalidInputException($"{useless} is for files, and cannot be used with a graph in arrays");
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

    private static string? OptionForFiles(ReadOptions options) => options switch
    {
        { Format: not null } => "--format",
        { Names: true } => "--names",
        { Columns: not null } => "--columns",
        { MeshGraph: not null } => "--mesh-graph",
        { CommonNodes: not null } => "--common",
        _ => null,
    };
}
