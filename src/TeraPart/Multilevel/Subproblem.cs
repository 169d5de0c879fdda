using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>Some free vertices of a problem, which are to fill some of its blocks.</summary>
/// <param name="Blocks">No more than there are vertices.</param>
/// <param name="BoundsOf">By constraint and block of the whole problem: what the block may get of them.</param>
internal sealed record Subproblem(Func<uint, bool> Contains, IReadOnlyList<int> Blocks, Func<int, int, Bounds> BoundsOf)
{
    /// <summary>Where the blocks are too small, they are all enlarged so that they have this much to spare.</summary>
    private const double SlackWhenTooSmall = 1.01;

    /// <summary>
    /// The blocks that so many vertices of that weight are to fill: those below their floors, and then the roomiest.
    /// One that is nearly full would get only a crumb, and is left out unless it is needed.
    /// </summary>
    public static List<int> Takers(int blockCount, Func<int, Bounds> boundsOf, long weight, long vertices)
    {
        const double Slack = 1.02;
        List<int> takers = [];
        double uncovered = Slack * weight;
        foreach (int block in Enumerable.Range(0, blockCount).OrderByDescending(block => boundsOf(block).Limit))
        {
            var (floor, limit) = boundsOf(block);
            bool isNeeded = takers.Count == 0 || floor > 0 || (uncovered > 0 && limit > 0);
            if (!isNeeded || takers.Count == vertices)
                continue;
            takers.Add(block);
            uncovered -= limit;
        }
        takers.Sort();
        return takers;
    }

    /// <summary>Sets the blocks of its vertices, and leaves the others.</summary>
    public void Solve(RunContext run, Problem whole, Func<Problem, NativeArray<uint>> solve, NativeArray<uint> blocks)
    {
        using var part = new InducedSubgraph(run, whole.Graph, Contains);
        using var graph = part.Compress();
        var constraints = whole.Constraints.Select((constraint, index) => Restrict(run, graph, constraint, index));
        var problem = (whole with { Pins = null, IsContiguous = false }).CarriedTo(graph, part.Map);
        problem = problem with
        {
            Constraints = Blocks.Count == 1 ? whole.Constraints : [.. constraints],
            Homes = problem.Homes?.Among(run, Blocks),
            Layout = Blocks.Count == whole.Blocks ? whole.Layout : null,
        };
        using var inner = Blocks.Count == 1 ? null : solve(problem);
        problem.FreeColumns();
        run.Team.ForEach(part.VertexCount, vertex =>
            blocks[part.Vertices[vertex]] = (uint)Blocks[(int)(inner?[vertex] ?? 0)]);
    }

    private Constraint Restrict(RunContext run, Graph graph, Constraint constraint, int index)
    {
        long total = graph.WeightsOf(index).Sum(run.Team, graph.VertexCount);
        Bounds[] bounds = [.. Blocks.Select(block => BoundsOf(index, block))];
        if (total <= bounds.Sum(each => (double)each.Limit))
            return constraint.With(total, bounds);

        double growth = SlackWhenTooSmall * total / bounds.Sum(each => each.Limit + 1.0);
        Bounds Enlarged(Bounds each) => each with { Limit = (long)Math.Ceiling(growth * (each.Limit + 1)) };
        return constraint.With(total, Array.ConvertAll(bounds, Enlarged));
    }
}
