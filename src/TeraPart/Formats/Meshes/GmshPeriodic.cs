using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Reads the section $Periodic, which pairs the nodes of one entity with those of its master.</summary>
internal sealed class GmshPeriodic(RunContext run, InputFile file, GmshHeader header, NodeTags tags)
{
    private const string LegacyTransform = "Affine";

    /// <summary>Transforms that agree in so many places are the same.</summary>
    private const int Places = 6;

    private const int BytesPerPeriod = 64;

    private readonly Dictionary<ulong, int> _periods = [];

    /// <summary>Gets the section as version 2 has it.</summary>
    public NativeList<byte>? Echo { get; init; }

    /// <summary>Leaves the copies sorted by their period.</summary>
    public void Read(long start, NativeList<NodeCopy> copies)
    {
        // In version 2.2 this section is text, even in a binary file.
        using var cursor =
            new GmshCursor(run, file, header with { IsBinary = header is { IsBinary: true, IsLegacy: false } });
        cursor.Position = start;
        Echo?.AddRange("$Periodic\n"u8);
        for (long links = ReadCount(cursor); links > 0; links--)
        {
            // The dimension and the two entities.
            cursor.BeginRecord();
            foreach (char separator in "  \n")
                Echoed(cursor.Integer(), separator);
            int period = PeriodOf(ReadTransform(cursor) ?? (ulong)cursor.Position);
            for (long pairs = ReadCount(cursor); pairs > 0; pairs--)
            {
                cursor.BeginRecord();
                var (node, master) = (Echoed(cursor.Size(), ' '), Echoed(cursor.Size(), '\n'));
                var copy = new NodeCopy(period, tags.NodeOf(node), tags.NodeOf(master));
                cursor.EndRecord();
                // Gmsh also lists entities that it has not saved.
                if (copy.Node != Graph.None && copy.Master != Graph.None)
                    copies.Add(copy);
            }
        }
        if (cursor.NextLine() != "$EndPeriodic")
            throw cursor.Error("$EndPeriodic should stand here, after all that the section declares");
        Echo?.AddRange("$EndPeriodic\n"u8);
        copies.AsSpan().Sort((one, other) => one.Period.CompareTo(other.Period));
    }

    private long Echoed(long number, char separator)
    {
        Echo?.AddReal(number, separator);
        return number;
    }

    private long ReadCount(GmshCursor cursor)
    {
        cursor.BeginRecord();
        long count = Echoed(cursor.Size(), '\n');
        cursor.EndRecord();
        return count;
    }

    /// <summary>As a hash. A face may have its nodes in several links, which then have one transform.</summary>
    private ulong? ReadTransform(GmshCursor cursor)
    {
        const int MatrixEntries = 16;
        long start = cursor.Position;
        cursor.BeginRecord();
        long entries = !header.IsLegacy ? cursor.Size() : cursor.TryPass(LegacyTransform) ? MatrixEntries : 0;
        if (header.IsLegacy && entries == 0)
            cursor.Position = start;
        ulong? hash = null;
        var echo = entries == MatrixEntries ? Echo : null;
        echo?.AddRange("Affine "u8);
        for (; entries > 0; entries--)
        {
            double entry = cursor.Real();
            echo?.AddReal(entry, entries > 1 ? ' ' : '\n');
            hash = Rng.Hash(hash ?? 0, BitConverter.DoubleToUInt64Bits(Math.Round(entry, Places) + 0.0));
        }
        return hash;
    }

    private int PeriodOf(ulong transform)
    {
        if (_periods.TryAdd(transform, _periods.Count))
            run.Memory.ChargeManaged(BytesPerPeriod);
        return _periods[transform];
    }
}
