using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Contiguity;

/// <summary>
/// A connected block lies in one component of the graph, so the blocks are shared out and each component is solved
/// alone.
/// </summary>
internal sealed class Components : IDisposable
{
    private readonly RunContext _run;
    private readonly Problem _problem;
    private readonly Pieces _pieces;

    /// <summary>The components' weights under each constraint.</summary>
    private readonly BlockCensus[] _censuses;

    /// <summary>The blocks of each component.</summary>
    private readonly List<int>[] _shares = [];

    public Components(RunContext run, Problem problem)
    {
        (_run, _problem) = (run, problem);
        _pieces = new Pieces(run, problem.Graph, blocks: null);
        _censuses = [.. problem.Constraints.Select((_, index) => _pieces.Census(run, problem.Graph.WeightsOf(index)))];
        if (Count > problem.Blocks)
        {
            Obstacle = $"the graph has {Count} components, so {problem.Blocks} blocks cannot all be connected; "
                + "raise k, or drop --contiguous";
            return;
        }

        var sharing = new BlockSharing(problem, _censuses, (int)Count);
        _shares = sharing.ShareGreedily();
        if (Count == 1 || sharing.Fits(_shares))
            return;
        if (sharing.AreBlocksEqual())
        {
            Obstacle = $"the {Count} components of the graph need more than {problem.Blocks} connected blocks "
                + "to stay within the limits; raise k or epsilon, or drop --contiguous";
        }
        else if (sharing.Search() is { } found)
        {
            _shares = found;
        }
        else
        {
            Obstacle = $"no way was found to share the unequal blocks among the {Count} components of the graph "
                + "within the limits; raise k or epsilon, or drop --contiguous";
        }
    }

    public long Count => _pieces.Count;

    /// <summary>Why the blocks cannot all be connected and within their limits, if the components show it.</summary>
    public string? Obstacle { get; }

    /// <summary><paramref name="solve"/> gets a connected problem.</summary>
    public NativeArray<uint> Solve(Func<Problem, NativeArray<uint>> solve)
    {
        var blocks = _run.Memory.Allocate<uint>(_pieces.Labels.Length);
        ForVertices(vertex => blocks[vertex] = (uint)_shares[_pieces.Labels[vertex]][0]);
        for (int component = 0; component < _shares.Length; component++)
        {
            if (_shares[component].Count > 1)
                SolveComponent(component, solve, blocks);
        }
        return blocks;
    }

    private void SolveComponent(int component, Func<Problem, NativeArray<uint>> solve, NativeArray<uint> blocks)
    {
        var share = _shares[component];
        using var places = _run.Memory.Allocate<uint>(blocks.Length);
        ForVertices(vertex => places[vertex] = _pieces.Labels[vertex] == component ? vertex : Graph.None);
        using var graph = Extract(places);
        var constraints = _problem.Constraints.Zip(
            _censuses, (constraint, census) => constraint.For(census.Weights[component], share));
        using var innerBlocks = solve(new Problem(graph, [.. constraints]));
        ForVertices(vertex =>
        {
            if (places[vertex] != Graph.None)
                blocks[vertex] = (uint)share[(int)innerBlocks[places[vertex]]];
        });
    }

    /// <summary>
    /// Contracting single vertices copies them, and leaves their new numbers in <paramref name="places"/>.
    /// </summary>
    private Graph Extract(NativeArray<uint> places)
    {
        using var contraction = new Contraction(_run, _problem.Graph, places);
        var graph = contraction.Build(EdgeSampler.KeepAll);
        var sizes = _problem.Graph.Sizes;
        graph.Sizes = sizes.AreUnit ? VertexWeights.Unit : contraction.SumByCluster(sizes);
        return graph;
    }

    private void ForVertices(Action<uint> visit) => _run.Team.ForEach(_pieces.Labels.Length, visit);

    public void Dispose()
    {
        _pieces.Dispose();
        Array.ForEach(_censuses, census => census.Dispose());
    }
}
