using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Reads the physical groups of version 4.1, which gives them for each entity of the geometry.</summary>
internal static class GmshEntities
{
    private const int BytesPerEntity = 128, Axes = ElementShapes.MostDimensions;

    public static Dictionary<(int Dimension, int Tag), MeshEntity> Read(
        RunContext run, GmshCursor cursor, GmshLayout layout)
    {
        Dictionary<(int, int), MeshEntity> entities = [];
        foreach (var (name, arePieces) in new[] { ("Entities", false), ("PartitionedEntities", true) })
        {
            if (!layout.OtherStarts.TryGetValue(name, out long start))
                continue;
            cursor.Position = start;
            if (arePieces)
                PassPartitions(cursor);
            cursor.BeginRecord();
            long[] counts = [cursor.Size(), cursor.Size(), cursor.Size(), cursor.Size()];
            cursor.EndRecord();
            foreach (var (dimension, count) in counts.Index())
            {
                for (long left = count; left > 0; left--)
                {
                    run.Memory.ChargeManaged(BytesPerEntity);
                    cursor.BeginRecord();
                    int tag = (int)cursor.Integer();
                    entities[(dimension, tag)] = ReadEntity(cursor, dimension, tag, arePieces);
                }
            }
        }
        return entities;
    }

    /// <summary>Their number, and the entities of ghosts with the partition of each.</summary>
    private static void PassPartitions(GmshCursor cursor)
    {
        cursor.BeginRecord();
        cursor.Size();
        cursor.BeginRecord();
        for (long ghosts = cursor.Size(); ghosts > 0; ghosts--)
            cursor.SkipRecords(1, 2 * sizeof(int));
    }

    private static MeshEntity ReadEntity(GmshCursor cursor, int dimension, int tag, bool isPiece)
    {
        var (wholeDimension, wholeTag) = isPiece ? (cursor.Integer(), (int)cursor.Integer()) : (dimension, tag);
        if (isPiece)
            ReadList(cursor);

        // A point has its place, and any other a box around it and the entities that bound it.
        for (int left = dimension == 0 ? Axes : 2 * Axes; left > 0; left--)
            cursor.Real();
        int[] groups = ReadList(cursor);
        if (dimension > 0)
            ReadList(cursor);
        cursor.EndRecord();

        return new MeshEntity(wholeTag, [.. groups.Distinct()], IsSeam: wholeDimension != dimension);
    }

    private static int[] ReadList(GmshCursor cursor)
    {
        List<int> items = [];
        for (long left = cursor.Size(); left > 0; left--)
            items.Add((int)Math.Clamp(cursor.Integer(), -int.MaxValue, int.MaxValue));
        return [.. items];
    }
}
