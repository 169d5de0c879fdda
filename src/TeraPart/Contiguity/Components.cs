using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Multilevel.Coarsening;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Contiguity;

/// <summary>A connected block lies in one component of the graph, so the blocks are shared out and each component is solved alone.</summary>
internal sealed class Components : IDisposable
{
    private readonly RunContext _run;
    private readonly Problem _problem;
    private readonly Pieces _pieces;
    private readonly BlockCensus[] _censuses;
    private readonly List<int>[] _blocksOf = [];

    public Components(RunContext run, Problem problem)
    {
        (_run, _problem) = (run, problem);
        _pieces = new Pieces(run, problem.Graph, blocks: null);
        _censuses = [.. problem.Constraints.Select((_, index) => _pieces.Census(run, problem.Graph.WeightsOf(index)))];
        if (Count > problem.Blocks)
        {
            Obstacle = $"the graph has {Count} components, so {problem.Blocks} blocks cannot all be connected; raise k, or drop --contiguous";
            return;
        }
        _blocksOf = ShareOut();
        if (Count == 1 || Enumerable.Range(0, (int)Count).All(component => Fullness(component, _blocksOf[component]) <= 1))
            return;
        bool areEqual = problem.Constraints.All(constraint => Enumerable.Range(0, problem.Blocks).All(block => constraint.Limit(block) == constraint.LargestLimit));
        if (!areEqual && SearchForShares() is { } shares)
            _blocksOf = shares;
        else
            Obstacle = (areEqual ? $"the {Count} components of the graph need more than {problem.Blocks} connected blocks to stay" : $"no way was found to share the unequal blocks among the {Count} components of the graph")
                + " within the limits; raise k or epsilon, or drop --contiguous";
    }

    public long Count => _pieces.Count;

    /// <summary>Why the blocks cannot all be connected and within their limits, if the components alone show it.</summary>
    public string? Obstacle { get; }

    /// <summary><paramref name="solve"/> gets a connected problem.</summary>
    public NativeArray<uint> Solve(Func<Problem, NativeArray<uint>> solve)
    {
        var blocks = _run.Memory.Allocate<uint>(_pieces.Labels.Length);
        ForVertices(vertex => blocks[vertex] = (uint)_blocksOf[_pieces.Labels[vertex]][0]);
        foreach (var (component, own) in _blocksOf.Index().Where(entry => entry.Item.Count > 1))
        {
            using var places = _run.Memory.Allocate<uint>(blocks.Length);
            ForVertices(vertex => places[vertex] = _pieces.Labels[vertex] == component ? vertex : Graph.None);
            using var graph = Extract(places);
            using var inner = solve(new Problem(graph, [.. _problem.Constraints.Zip(_censuses, (constraint, census) => constraint.For(census.Weights[component], own))]));
            ForVertices(vertex => blocks[vertex] = places[vertex] == Graph.None ? blocks[vertex] : (uint)own[(int)inner[places[vertex]]]);
        }
        return blocks;
    }

    /// <summary>Contracting single vertices copies them, and leaves their new numbers in <paramref name="places"/>.</summary>
    private Graph Extract(NativeArray<uint> places)
    {
        using var contraction = new Contraction(_run, _problem.Graph, places);
        var graph = contraction.Build(EdgeSampler.KeepAll);
        graph.Sizes = _problem.Graph.Sizes.AreUnit ? VertexWeights.Unit : contraction.SumByCluster(_problem.Graph.Sizes);
        return graph;
    }

    /// <summary>The largest blocks go first, each to the fullest component. The last go to those that have none yet.</summary>
    private List<int>[] ShareOut()
    {
        var shares = Enumerable.Range(0, (int)Count).Select(_ => new List<int>()).ToArray();
        var capacities = Array.ConvertAll(shares, _ => new double[_censuses.Length]);
        var byWeight = Enumerable.Range(0, shares.Length).OrderByDescending(component => _censuses[0].Weights[component]);
        var (unserved, hungry) = (new Queue<int>(byWeight), new PriorityQueue<int, (double, int)>());
        int left = _problem.Blocks;
        foreach (int block in Enumerable.Range(0, _problem.Blocks).OrderByDescending(block => _problem.Constraints[0].Limit(block)))
        {
            bool isServedFirst = unserved.Count == left-- || !hungry.TryPeek(out int neediest, out _)
                || (unserved.Count > 0 && _censuses[0].Weights[unserved.Peek()] >= _censuses[0].Weights[neediest] - capacities[neediest][0]);
            int component = isServedFirst ? unserved.Dequeue() : hungry.Dequeue();
            shares[component].Add(block);
            for (int index = 0; index < _censuses.Length; index++)
                capacities[component][index] += _problem.Constraints[index].Limit(block);
            if (shares[component].Count < _censuses[0].Sizes[component])
                hungry.Enqueue(component, (-_censuses.Index().Max(entry => entry.Item.Weights[component] / Math.Max(1, capacities[component][entry.Index])), component));
        }
        Array.ForEach(shares, own => own.Sort());
        return shares;
    }

    /// <summary>Unequal blocks make a covering problem, which the greedy rule may miss. This fills the components in turn, from shuffled blocks.</summary>
    private List<int>[]? SearchForShares()
    {
        const int MostSteps = 1 << 22;
        int[] order = [.. Enumerable.Range(0, _problem.Blocks)];
        var rng = new Rng(0);
        for (int attempt = 0; attempt <= MostSteps / (order.Length + 64); attempt++)
        {
            rng.Shuffle(order.AsSpan());
            var (shares, left) = (new List<int>[Count], new Stack<int>(order));
            if (!Enumerable.Range(0, shares.Length).All(component => TryCover(component, shares[component] = [], left)))
                continue;
            foreach (var (component, own) in shares.Index().OrderByDescending(entry => _censuses[0].Sizes[entry.Index]))
            {
                while (own.Count < _censuses[0].Sizes[component] && left.TryPop(out int block))
                    own.Add(block);
                own.Sort();
            }
            return shares;
        }
        return null;
    }

    private bool TryCover(int component, List<int> own, Stack<int> left)
    {
        long[] missing = Array.ConvertAll(_censuses, census => census.Weights[component]);
        while (own.Count == 0 || Array.Exists(missing, weight => weight > 0))
        {
            if (own.Count == _censuses[0].Sizes[component] || !left.TryPop(out int block))
                return false;
            own.Add(block);
            for (int index = 0; index < missing.Length; index++)
                missing[index] = Math.Max(0, missing[index] - _problem.Constraints[index].Limit(block));
        }
        return true;
    }

    private double Fullness(int component, List<int> blocks) =>
        _problem.Constraints.Zip(_censuses, (constraint, census) => census.Weights[component] / Math.Max(0.5, blocks.Sum(block => (double)constraint.Limit(block)))).Max();

    private void ForVertices(Action<uint> visit) => _run.Team.ForEach(_pieces.Labels.Length, visit);

    public void Dispose()
    {
        _pieces.Dispose();
        Array.ForEach(_censuses, census => census.Dispose());
    }
}
