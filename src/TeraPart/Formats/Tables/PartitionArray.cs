using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A partition, or pins, in a NumPy array: element i is for vertex i.</summary>
internal static class PartitionArray
{
    /// <summary>A free vertex gets None.</summary>
    public static NativeArray<uint> Read(RunContext run, InputFile file, Graph graph, BlockRange range)
    {
        var array = new NpyArray(file);
        CheckShape(file, array, graph);
        var blocks = run.Memory.Allocate<uint>(graph.VertexCount);
        array.ForEach(run, (row, column, block) =>
        {
            // One of the two is always 0.
            long vertex = row + column;
            if (!range.Holds(block))
                throw array.ErrorAtRow(vertex, range.Describe($"{block}", block));
            blocks[vertex] = block < 0 ? Graph.None : (uint)block;
        });
        return blocks;
    }

    private static void CheckShape(InputFile file, NpyArray array, Graph graph)
    {
        if (graph.Ids is { AreConsecutive: false })
        {
            throw file.Error("an array cannot say which vertex is which, since the graph's ids are names or have gaps; "
                + "give a text with an id and a block on each line, or read an edge list of numbers with --vertices");
        }
        if (array.Rows != 1 && array.Columns != 1)
            throw file.Error($"the array is {array.Rows} by {array.Columns}, but a vertex has one block, in one axis");
        long length = array.Rows * array.Columns;
        if (length != graph.VertexCount)
        {
            string declare = graph.Ids != null && length > graph.VertexCount ? $", or need --vertices {length}" : "";
            throw file.Error($"the array has {Words.Count(length, "element")}, but the graph has {graph.VertexCount} "
                + $"vertices; it may belong to another graph{declare}");
        }
    }
}
