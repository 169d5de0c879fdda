using System.Text;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Tests.Support;

/// <summary>Names made of whatever means something in a table.</summary>
internal static class AwkwardNames
{
    private static readonly string[] Pieces =
        ["a", "a", "\"", "\"", "\"a\"", "\t", "\r", " ", ",", ";", "#", "%", "1", "0", "é", "\uFEFF", "\\", "'", "\n"];

    public static string[] Draw(Random random, int count, bool withLineFeeds)
    {
        string[] pieces = withLineFeeds ? Pieces : Pieces[..^1];
        var names = new HashSet<string>();
        while (names.Count < count)
            names.Add(string.Concat(random.GetItems(pieces, random.Next(1, 5))));
        return [.. names];
    }

    public static Graph Compress(this PlainGraph plain, RunContext run, string[] names)
    {
        byte[] letters = Encoding.UTF8.GetBytes(string.Concat(names));
        var text = run.Memory.Allocate<byte>(letters.Length);
        letters.CopyTo(text.Slice(0, letters.Length));
        var ends = run.Memory.Allocate<ulong>(names.Length);
        ulong end = 0;
        for (int vertex = 0; vertex < names.Length; vertex++)
        {
            end += (ulong)Encoding.UTF8.GetByteCount(names[vertex]);
            ends[vertex] = end;
        }
        var graph = plain.Compress(run);
        graph.Ids = new VertexIds(ends, text);
        return graph;
    }

    public static byte[] ToTpg(this PlainGraph plain, string[] names)
    {
        using var run = Harness.NewRun();
        using var bytes = new MemoryStream();
        using var output = new OutputFile("memory", bytes);
        GraphWriter.Write(run, plain.Compress(run, names), GraphFormat.Tpg, output);
        return bytes.ToArray();
    }
}
