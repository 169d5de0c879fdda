using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Reads any tool's partition, from a text, Parquet, an array or a list of OpenFOAM. Pins are laid out alike, but may
/// be free.
/// </summary>
internal static class PartitionReader
{
    public static NativeArray<uint> Read(RunContext run, InputFile file, Graph graph, int? blockCount)
    {
        var range = new BlockRange(graph.VertexCount, blockCount, mayBeFree: false);
        var blocks = Read(run, file, new Roster(graph), range);
        if (blockCount == null && blocks.Length > 0 && run.Team.Count(blocks, 0) == 0)
        {
            run.Note($"{file.Name}: no vertex is in block 0, which counts as an empty block; "
                + "if the file counts its blocks from 1, subtract 1 from each");
        }
        return blocks;
    }

    /// <summary>The largest block, plus 1.</summary>
    public static int BlockCountOf(WorkerTeam team, NativeArray<uint> blocks)
    {
        long largest = 0;
        team.ForEach(blocks.Length, vertex => Atomic.Max(ref largest, blocks[vertex]));
        return (int)largest + 1;
    }

    /// <summary>A free vertex gets None.</summary>
    public static NativeArray<uint> Read(RunContext run, InputFile file, Roster vertices, BlockRange range)
    {
        file.Unpack();
        if (file.Name.EndsWith(".vtu", StringComparison.OrdinalIgnoreCase))
            throw file.Error("a .vtu is for viewing, and is not read back; give a partition file");
        if (GmshHeader.IsAt(file))
            throw file.Error("the partitions in a Gmsh mesh are not read back; give a partition file");
        if (FoamFile.IsAt(file))
            return ReadFoam(run, file, vertices, range);
        return NpyArray.IsAt(file)
            ? PartitionArray.Read(run, new NpyArray(file), vertices, range)
            : PartitionTable.Read(run, file, vertices, range);
    }

    private static NativeArray<uint> ReadFoam(RunContext run, InputFile file, Roster vertices, BlockRange range)
    {
        using var labels = new FoamLabels(run, file);
        if (labels.Count > Graph.MostVertices)
            throw file.Error($"the list has {labels.Count} items, and the limit is {Graph.MostVertices}");
        var list = new CallersNumbers(file.Name, labels.Count, columns: 1, _ => labels.Next())
        {
            IsForOneThread = true,
        };
        var blocks = PartitionArray.Read(run, list, vertices, range);
        labels.Finish();
        return blocks;
    }
}
