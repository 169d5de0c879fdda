using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Pairs;
using TeraPart.Runs;

namespace TeraPart.Ordering;

/// <summary>What one worker has for its steps of a dissection.</summary>
internal sealed class Bench(RunContext run, Graph graph) : IDisposable
{
    private readonly NativeArray<int> _marks = run.Memory.ReserveBound<int>(graph.VertexCount + 1L);

    public ScratchStack Scratch { get; } = NewStack(run, graph.VertexCount, graph.ArcCount);

    /// <summary>For what a step needs only while it writes its result to the other stack.</summary>
    public ScratchStack Aside { get; } = NewStack(run, graph.VertexCount, arcs: 0);

    public NeighborReader Reader { get; } = new(graph, run.Memory);

    public BandPlaces HaloPlaces { get; } = new(run.Memory);

    public Crew Alone => field ??= new Crew(this);

    /// <summary>A bound costs nothing until it is touched, so it is far above what such a piece needs.</summary>
    public static ScratchStack NewStack(RunContext run, long vertices, long arcs) =>
        new(run.Memory, (1 << 20) + 512 * vertices + 256 * arcs);

    /// <summary>All 0, and to be left so.</summary>
    public Buffer<int> Marks(int count)
    {
        _marks.MarkUsed(count);
        return _marks.All.Part(0, count);
    }

    public void Dispose()
    {
        _marks.Dispose();
        Scratch.Dispose();
        Aside.Dispose();
        Reader.Dispose();
        HaloPlaces.Dispose();
    }
}
