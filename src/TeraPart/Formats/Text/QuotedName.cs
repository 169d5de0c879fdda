using System.Buffers;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>A name as a field of a tab-separated table: as it is where that will do, or quoted by RFC 4180.</summary>
internal static class QuotedName
{
    public const byte Quote = (byte)'"';

    private static readonly SearchValues<byte> Breaking = SearchValues.Create("\"\t\r\n"u8);

    /// <summary>Readers also skip a line of blanks, and drop a byte-order mark.</summary>
    public static bool NeedsQuotes(ReadOnlySpan<byte> name) =>
        name.ContainsAny(Breaking) || !name.ContainsAnyExcept((byte)' ') || name.StartsWith("\uFEFF"u8);

    /// <summary>False where the ids are no names.</summary>
    public static bool AnyName(this VertexIds? ids, WorkerTeam team, Func<ReadOnlySpan<byte>, bool> matches)
    {
        if (ids is not { AreNames: true })
            return false;
        long piecesWithOne = team.Sum(ids.Count, ParallelArrays.LightGrain, (_, begin, end) =>
        {
            for (uint vertex = (uint)begin; vertex < end; vertex++)
            {
                if (matches(ids.NameOf(vertex)))
                    return 1;
            }
            return 0;
        });
        return piecesWithOne > 0;
    }

    public static void AddQuoted(this NativeList<byte> text, ReadOnlySpan<byte> name, ReadOnlySpan<byte> mark = default)
    {
        text.Add(Quote);
        text.AddRange(mark);
        foreach (byte letter in name)
        {
            if (letter == Quote)
                text.Add(Quote);
            text.Add(letter);
        }
        text.Add(Quote);
    }
}
