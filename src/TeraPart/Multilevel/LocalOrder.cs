using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>
/// An order in which neighbours lie close together. It sorts the vertices by a partition into small blocks, whose
/// numbers come from recursive bisection and so are local too.
/// </summary>
internal sealed class LocalOrder : IDisposable
{
    /// <summary>The order and its inverse, and the tables of the many blocks.</summary>
    public const int BytesPerVertex = 12;

    private const int BlockVertices = 128;

    /// <summary>The blocks need not be equal, and with room they follow the graph better.</summary>
    private const decimal Epsilon = 0.3m;

    public LocalOrder(RunContext run, Graph graph)
    {
        int k = (int)(graph.VertexCount / BlockVertices);
        Positions = k < 2 ? run.Memory.Allocate<uint>(graph.VertexCount) : SmallBlocks(run, graph, k);
        using var order = BlockOrder.InPlaceOf(run, Positions, Math.Max(1, k));
        Vertices = run.NewShared<uint>(graph.VertexCount);
        run.Team.ForEach(Vertices.Length, place => Vertices[place] = order.Vertices[place]);
    }

    /// <summary>The vertex at each place.</summary>
    public NativeArray<uint> Vertices { get; }

    /// <summary>The place of each vertex.</summary>
    public NativeArray<uint> Positions { get; }

    private static NativeArray<uint> SmallBlocks(RunContext run, Graph graph, int k)
    {
        var problem = Problem.Of(run, graph.Unweighted(), new Limits(k) { Epsilon = Epsilon });
        return new DeepMultilevel(run, problem, Effort.Of(Preset.Fast), seed: 0).Partition();
    }

    public void Dispose()
    {
        Vertices.Dispose();
        Positions.Dispose();
    }
}
