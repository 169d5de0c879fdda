using TeraPart.Memory;
using TeraPart.Multilevel;
using TeraPart.Multilevel.Placement;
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
        if (_problem.Homes is { } homes && new BlockSharing(_problem, _censuses, (int)Count).AreBlocksEqual())
            FollowHomes(homes);
        var blocks = _run.Memory.Allocate<uint>(_pieces.Labels.Length);
        ForVertices(vertex => blocks[vertex] = (uint)_shares[_pieces.Labels[vertex]][0]);
        for (int component = 0; component < _shares.Length; component++)
        {
            if (_shares[component].Count > 1)
                SolveComponent(component, solve, blocks);
        }
        return blocks;
    }

    /// <summary>Each component keeps its number of blocks, and gets those in which most of it is at home.</summary>
    private void FollowHomes(Homes homes)
    {
        int k = _problem.Blocks;
        int[] counts = Array.ConvertAll(_shares, share => share.Count);
        Array.ForEach(_shares, share => share.Clear());
        var free = new SortedSet<int>(Enumerable.Range(0, k));
        var affinities = BlockNames.Affinities(
            _run, _pieces.Labels, _shares.Length, homes.Blocks, k, vertex => homes.Stakes[vertex], most: k);
        foreach (var (component, block, _) in affinities.OrderByDescending(each => each.Strength))
        {
            if (_shares[component].Count < counts[component] && free.Remove(block))
                _shares[component].Add(block);
        }
        var rest = new Queue<int>(free);
        foreach (var (share, count) in _shares.Zip(counts))
        {
            while (share.Count < count)
                share.Add(rest.Dequeue());
            share.Sort();
        }
    }

    private void SolveComponent(int component, Func<Problem, NativeArray<uint>> solve, NativeArray<uint> blocks)
    {
        Bounds BoundsOf(int constraint, int block) => _problem.Constraints[constraint].BoundsOf(block);
        var part = new Subproblem(vertex => _pieces.Labels[vertex] == component, _shares[component], BoundsOf);
        part.Solve(_run, _problem, solve, blocks);
    }

    private void ForVertices(Action<uint> visit) => _run.Team.ForEach(_pieces.Labels.Length, visit);

    public void Dispose()
    {
        _pieces.Dispose();
        Array.ForEach(_censuses, census => census.Dispose());
    }
}
