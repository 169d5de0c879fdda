using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.OutOfCore;

/// <summary>
/// Runs <see cref="GraphProgram{TValue}"/>s over a graph file, one at a time, within a memory limit.
/// </summary>
public sealed class Engine : IDisposable
{
    private readonly RunContext _run;
    private readonly InputFile? _file;
    private readonly Graph _graph;

    /// <summary>
    /// Reads a graph in any format that terapart reads. A directed file keeps its direction, unless it is to be
    /// <paramref name="undirected"/>.
    /// </summary>
    /// <exception cref="InvalidInputException">The file is missing or damaged.</exception>
    public Engine(
        string path, RunSettings? settings = null, bool undirected = false, CancellationToken cancellation = default)
    {
        _run = (settings ?? new RunSettings()).Start(cancellation);
        try
        {
            _file = new InputFile(_run, WebGraphProperties.GraphPathFor(path), mayBeFolder: true);
            _graph = GraphFile.Load(_run, _file, new ReadOptions { KeepsDirection = !undirected }).Graph;
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>Vertices are numbered from 0, as the lines of a partition file are.</summary>
    public uint VertexCount => _graph.VertexCount;

    /// <summary>An undirected edge is two arcs.</summary>
    public long ArcCount => _graph.ArcCount;

    /// <summary>How many threads a program is run on.</summary>
    public int Threads => _run.Team.Size;

    /// <summary>Takes so many bytes off the memory limit, for arrays that the caller keeps between programs.</summary>
    /// <exception cref="InsufficientMemoryException">They do not fit beside what the engine holds.</exception>
    public void SetAside(long bytes)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(bytes);
        _run.Memory.Require(bytes);
        _run.Memory.Limit -= bytes;
        _run.Memory.Overhead += bytes;
    }

    /// <summary>An empty store for programs to write and read. It ends with the engine at the latest.</summary>
    public RecordStore<TValue> NewStore<TValue>(int partitions) where TValue : unmanaged =>
        new(_run, partitions, writtenAtOnce: partitions);

    /// <summary>Lays the arcs out in up to 1024 blocks, each with a value of zero. Not during a program.</summary>
    /// <param name="layout">The order within a cell.</param>
    /// <param name="blocks">How many there are.</param>
    /// <param name="blockOf">The block of a vertex. It is asked often, on many threads.</param>
    public EdgeStore<TValue> LayOut<TValue>(EdgeLayout layout, int blocks, Func<uint, int> blockOf)
        where TValue : unmanaged => new(_run, _graph, layout, blocks, blockOf);

    /// <summary>
    /// Returns the number of iterations. An exception from the program reaches the caller, and the engine stays usable.
    /// </summary>
    public int Run<TValue>(GraphProgram<TValue> program) where TValue : unmanaged =>
        MapReduce<TValue>.Run(_run, _graph, program).Iterations;

    /// <summary>Frees the graph and any temporary file.</summary>
    public void Dispose()
    {
        _file?.Dispose();
        _run.Dispose();
    }
}
