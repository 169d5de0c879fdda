using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>A partition, or pins, in an array: element i is for vertex i.</summary>
internal static class PartitionArray
{
    /// <summary>A free vertex gets None.</summary>
    public static NativeArray<uint> Read(RunContext run, NumberGrid array, Roster vertices, BlockRange range)
    {
        CheckShape(run, array, vertices, range);
        var blocks = run.Memory.Allocate<uint>(vertices.Graph.VertexCount);
        run.Team.Fill(blocks, Graph.None);
        array.ForEach(run, (row, column, block) =>
        {
            // One of the two is always 0.
            long vertex = row + column;
            if (!range.Holds(block))
                throw array.ErrorAtRow(vertex, range.Describe($"{block}", block));
            if (vertices.Owns(vertex, out uint own))
                blocks[own] = block < 0 ? Graph.None : (uint)block;
        });
        return blocks;
    }

    private static void CheckShape(RunContext run, NumberGrid array, Roster vertices, BlockRange range)
    {
        if (vertices.Ids is { AreConsecutive: false } && !array.FollowsIds)
        {
            throw array.Error(
                "an array cannot say which vertex is which, since the graph's ids are names or have gaps; "
                + "give a text with an id and a block on each line, or read an edge list of numbers with --vertices");
        }
        if (array.Rows != 1 && array.Columns != 1)
            throw array.Error($"the array is {array.Rows} by {array.Columns}, but a vertex has one block, in one axis");
        long length = array.Rows * array.Columns;
        if (range.IsEarlier)
        {
            EarlierRows.CheckPositions(run, array.Name, length, vertices);
        }
        else if (length != vertices.Count)
        {
            string declare = vertices.Ids != null && length > vertices.Count ? $", or need --vertices {length}" : "";
            throw array.Error($"the array has {Words.Count(length, "element")}, but the graph has {vertices.Count} "
                + $"vertices; it may belong to another graph{declare}");
        }
    }
}
