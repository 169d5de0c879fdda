using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Partitions;

/// <summary>Says which promise a partition breaks, and why.</summary>
internal sealed class Shortfalls(RunContext run, Problem problem, NativeArray<uint> blocks, PartitionQuality quality)
{
    private const string Remedy = "raise epsilon or lower k";

    private readonly Graph _graph = problem.Graph;
    private readonly Ranks _ranks = problem.Ranks;

    /// <summary>Null if all promises hold. The words are made later, since ids may be on disk during a run.</summary>
    public Func<VertexIds?, string>? Find()
    {
        if (quality.Misplaced > 0)
            return Misplacement();
        if (quality.EmptyBlocks > 0 || quality.Loads.Any(load => load.IsOverloaded))
        {
            if (OverloadByPins() is { } cause)
                return _ => cause;
            if (quality.EmptyBlocks == 0)
                return Overload();
        }
        string? text = Emptiness() ?? Starvation() ?? Disconnection() ?? Migration();
        return text == null ? null : _ => text;
    }

    private Func<VertexIds?, string> Misplacement()
    {
        long vertex = FirstVertex(each => problem.IsPinned(each) && problem.Pins![each] != blocks[each]);
        long own = vertex - _ranks.Own.Before;
        long BlockIn(NativeArray<uint> labels) => _ranks.Sum(own >= 0 && own < _ranks.Own.Count ? labels[own] : 0);
        string fault = $"is fixed to block {BlockIn(problem.Pins!)}, but lies in block {BlockIn(blocks)}";
        string others = quality.Misplaced == 1 ? "" : $"; in all, {quality.Misplaced} are out of place";
        return ids => $"vertex {_graph.NameOf(vertex, ids)} {fault}{others}";
    }

    private string? OverloadByPins()
    {
        if (problem.Pins == null)
            return null;
        foreach (var (index, constraint) in problem.Constraints.Index())
        {
            var weights = _graph.WeightsOf(index);
            long PinnedWeightOf(uint vertex) => problem.IsPinned(vertex) ? weights[vertex] : 0;
            using var census = BlockCensus.Of(run, PinnedWeightOf, blocks, problem.Blocks);
            _ranks.Sum(census.Weights.All.Span);
            var load = Fullest.Of(constraint, block => census.Weights[block]);
            if (load.IsOverloaded)
            {
                return $"the vertices that are fixed to block {load.Block} have a {constraint.Name} of {load.Weight}, "
                    + $"above the limit of {load.Limit}; fix fewer to it, or {Remedy}";
            }
        }
        return null;
    }

    private string? Emptiness()
    {
        if (quality.EmptyBlocks == 0)
            return null;
        string text = $"{Words.Count(quality.EmptyBlocks, "block")} without a vertex";
        if (problem.Pins == null)
            return text;
        using var census = new BlockCensus(run, VertexWeights.Unit, blocks, problem.Blocks, _ranks.Own.Count);
        _ranks.Sum(census.Sizes.All.Span);
        return $"{text}, such as block {census.Sizes.All.Span.IndexOf(0)}; fix fewer vertices, or lower k";
    }

    private Func<VertexIds?, string> Overload()
    {
        var loads = quality.Loads;
        string ExcessOf(int index) => $"block {loads[index].Block} has a {problem.Constraints[index].Name} "
            + $"of {loads[index].Weight}, above the limit of {loads[index].Limit}";

        // A vertex that fits nowhere is the cause, whichever other limits it upsets.
        foreach (var (index, constraint) in problem.Constraints.Index())
        {
            long heaviest = HeaviestOf(index);
            if (heaviest <= constraint.LargestLimit)
                continue;
            var weights = _graph.WeightsOf(index);
            long vertex = FirstVertex(each => weights[each] == heaviest);
            return ids =>
                $"{ExcessOf(index)}: vertex {_graph.NameOf(vertex, ids)} alone weighs {heaviest}; {Remedy}";
        }
        int overloaded = Array.FindIndex(loads, load => load.IsOverloaded);
        string text = WithDifficulty(ExcessOf(overloaded), overloaded, Remedy);
        return _ => text;
    }

    private string? Starvation()
    {
        int index = Array.FindIndex(quality.Lightest, light => light.IsStarved);
        if (index < 0)
            return null;
        var (block, weight, _, floor, _, _) = quality.Lightest[index];
        string fault = $"block {block} has a {problem.Constraints[index].Name} of {weight}, below the floor of {floor}";
        return WithDifficulty(fault, index, "raise --min-epsilon or lower k");
    }

    private string? Disconnection() => quality.Pieces > problem.Blocks
        ? $"the {problem.Blocks} blocks fall into {quality.Pieces} connected pieces"
        : null;

    private string? Migration()
    {
        if (problem.Homes is not { IsBinding: true } homes || quality.Moved.Excess == 0)
            return null;
        long moved = quality.Moved.Size;
        string share = $"{100.0 * moved / homes.TotalSize:G3}%";
        string cause = homes.Lost > homes.MostMoved
            ? $", and {homes.Lost} of it must, since its blocks are gone or it is fixed to others"
            : "";
        return $"a size of {moved} ({share}) has moved, above the limit of {homes.MostMoved}{cause}; "
            + "raise --max-moved or epsilon";
    }

    /// <summary>Adds what makes the bounds hard to meet, if anything does.</summary>
    private string WithDifficulty(string fault, int constraint, string remedy)
    {
        long heaviest = HeaviestOf(constraint);
        string? difficulty = this switch
        {
            _ when quality.Pieces != null => "and the blocks must stay connected",
            _ when problem.Pins != null => "and the fixed vertices must stay put",
            _ when quality.Loads.Length > 1 => $"with {quality.Loads.Length} limits to meet at once",
            _ when heaviest > 1 => $"with vertices of up to {heaviest} to pack",
            _ => null,
        };
        return difficulty == null ? fault : $"{fault}, {difficulty}; {remedy}";
    }

    private long HeaviestOf(int constraint) =>
        _ranks.Max(_graph.WeightsOf(constraint).Max(run.Team, _graph.VertexCount));

    /// <summary>Its position among the vertices of all ranks.</summary>
    private long FirstVertex(Func<uint, bool> matches)
    {
        uint vertex = 0;
        while (vertex < _ranks.Own.Count && !matches(vertex))
            vertex++;
        long position = vertex < _ranks.Own.Count ? _ranks.Own.Before + vertex : long.MaxValue;

        // The least over the ranks.
        return -_ranks.Max(-position);
    }
}
