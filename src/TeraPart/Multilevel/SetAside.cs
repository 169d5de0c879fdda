using TeraPart.Graphs;
using TeraPart.Partitions;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Multilevel;

/// <summary>
/// The isolated vertices of the input, which cut nothing wherever they go. They sit out the multilevel run, so the
/// rest can use their share of each block, and then fill what is left. The default value holds no vertex.
/// </summary>
internal readonly struct SetAside
{
    private const int Grain = ParallelArrays.LightGrain;

    private readonly Graph? _graph;
    private readonly Constraint? _constraint;
    private readonly Problem? _problem;

    public SetAside(Problem problem)
    {
        // With several constraints they stay in the run, since they could not be laid along all of them at once.
        // Ranks pack them into clusters, and with homes it matters where they go.
        bool mayGoAnywhere = problem.Constraints.Count == 1 && !problem.IsSpread && problem.Homes == null;
        if (problem.Graph.Totals.IsolatedVertices > 0 && mayGoAnywhere)
            (_graph, _constraint, _problem) = (problem.Graph, problem.Constraints[0], problem);
    }

    /// <summary>A vertex this light fits into any block that is below its target, so all find a place.</summary>
    public bool Contains(uint vertex) =>
        _graph != null
        && _graph.Degree(vertex) == 0
        && _graph.Weight(vertex) <= _constraint!.AlwaysFits
        && !_problem!.IsPinned(vertex);

    public long Weight(WorkerTeam team) => _graph == null ? 0 : WeightByPiece(team).Sum();

    /// <summary>Takes the vertices out of their blocks.</summary>
    public void Withdraw(RunContext run, Partition partition)
    {
        var self = this;
        run.Team.ForEach(_graph?.VertexCount ?? 0, vertex =>
        {
            if (!self.Contains(vertex))
                return;
            partition.Limits.Add(vertex, partition.Blocks[vertex], sign: -1);
            partition.Blocks[vertex] = Graph.None;
        });
    }

    /// <summary>Lays the vertices, in order, along the room that the blocks have below their targets.</summary>
    public void Place(RunContext run, Partition partition)
    {
        if (_graph == null)
            return;
        long[] weightUpTo = RunningSums(WeightByPiece(run.Team));
        long[] roomUpTo = RunningSums(Portions(partition.Loads, weightUpTo[^1]));
        run.Team.For(_graph.VertexCount, Grain, (_, begin, end) =>
        {
            long position = begin == 0 ? 0 : weightUpTo[begin / Grain - 1];
            PlacePiece(partition, (uint)begin, (uint)end, position, roomUpTo);
        });
    }

    /// <summary>What each block is to get of the weight: what it lacks of its floor, and then a fair part.</summary>
    private long[] Portions(BlockLoads loads, long weight)
    {
        var constraint = _constraint!;
        long DeficitOf(uint block) => Math.Max(0, constraint.Floor(block) - loads.Weight(block));
        long GapOf(uint block) => Math.Max(0, constraint.Target(block) - loads.Weight(block)) - DeficitOf(block);

        long rest = Math.Max(0, weight - loads.Blocks.Sum(DeficitOf));
        long gaps = Math.Max(1, loads.Blocks.Sum(GapOf));
        long PartOf(uint block) => (long)(((Int128)rest * GapOf(block) + gaps - 1) / gaps);
        return [.. loads.Blocks.Select(block => DeficitOf(block) + Math.Min(GapOf(block), PartOf(block)))];
    }

    /// <summary>The piece's first vertex lies at <paramref name="position"/> along the room.</summary>
    private static void PlacePiece(Partition partition, uint begin, uint end, long position, long[] roomUpTo)
    {
        int lastBlock = roomUpTo.Length - 1;
        uint block = (uint)Math.Min(Ascending.CountBelow<long>(roomUpTo, position), lastBlock);
        long added = 0;
        for (uint vertex = begin; vertex < end; vertex++)
        {
            if (partition.Blocks[vertex] != Graph.None)
                continue;
            for (; position >= roomUpTo[block] && block < lastBlock; block++)
            {
                partition.Loads.Add(block, added);
                added = 0;
            }
            partition.Blocks[vertex] = block;
            position += partition.Graph.Weight(vertex);
            added += partition.Graph.Weight(vertex);
        }
        partition.Loads.Add(block, added);
    }

    private static long[] RunningSums(long[] values)
    {
        for (int i = 1; i < values.Length; i++)
            values[i] += values[i - 1];
        return values;
    }

    private long[] WeightByPiece(WorkerTeam team)
    {
        var (self, graph) = (this, _graph!);
        var weights = new long[graph.VertexCount / Grain + 1];
        team.For(graph.VertexCount, Grain, (_, begin, end) =>
        {
            long weight = 0;
            for (uint vertex = (uint)begin; vertex < end; vertex++)
                weight += self.Contains(vertex) ? graph.Weight(vertex) : 0;
            weights[begin / Grain] = weight;
        });
        return weights;
    }
}
