namespace TeraPart.Tests.Formats;

/// <summary>A table of edges as some program might export it, whose true graph is known.</summary>
/// <param name="IsOrdinary">Whether a reader has no excuse to refuse it.</param>
internal sealed record DrawnTable(string Text, string Edges, bool IsOrdinary)
{
    private static readonly string[] PlainEnds =
        ["source,target", "src,dst", "from,to", "origin,destination", "u,v", "FromNodeId,ToNodeId", "sender,receiver", "src_id,dst_id"];

    private static readonly string[] OtherEnds =
        ["person1,person2", "user_a,user_b", "from_account,to_account", "node1,node2", "caller,callee", "employee_id,manager_id"];

    public static DrawnTable Draw(Random random)
    {
        int vertices = random.Pick(30, 300, 20_000);
        var pairs = Enumerable.Range(0, random.Pick(120, 900)).Select(_ => (A: random.Next(vertices), B: random.Next(vertices)));
        var edges = (random.Next(3) == 0 ? pairs.Order() : pairs).Where(edge => edge.A != edge.B).ToArray();
        var spell = random.Pick<Func<int, string>>(
            id => $"{id}", id => $"{id + 1}", id => $"n{id}x", id => $"Town {id}, \"{id % 7}\"", id => $"{(long)((ulong)(id + 1) * Scatter.Golden64)}");

        bool hasPlainTitles = random.Next(2) == 0;
        string[] titles = random.Pick(hasPlainTitles ? PlainEnds : OtherEnds).Split(',');
        Column[] ends = [new(titles[0], row => spell(edges[row].A)), new(titles[1], row => spell(edges[row].B))];
        Column[][] others = [.. Enumerable.Range(0, random.Next(3)).Select(_ => Further(random))];
        others = [.. others.DistinctBy(group => group[0].Title).Where(group => group[0].Title != titles[0])];
        int before = random.Next(3) == 0 ? random.Next(others.Length + 1) : 0;
        Column[] columns = [.. others[..before].SelectMany(group => group), .. ends, .. others[before..].SelectMany(group => group)];

        string delimiter = random.Pick(",", ";", "\t", "|"), lineEnd = random.Pick("\n", "\r\n");
        bool quotesAll = random.Next(5) == 0;
        string Quoted(string cell) => quotesAll || cell.AsSpan().ContainsAny($"\"\n{delimiter}")
            ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : cell;
        string Row(IEnumerable<string> cells) => string.Join(delimiter, cells.Select(Quoted)) + lineEnd;
        bool isUnnamed = before == 0 && random.Next(8) == 0;
        string heading = Row(columns.Select((column, index) => isUnnamed ? $"_c{index}" : column.Title));
        string text = random.Pick("", "\uFEFF") + heading + string.Concat(edges.Select((_, row) => Row(columns.Select(column => column.Cell(row)))));

        var expected = edges.Select(edge => string.Join('-', new[] { spell(edge.A), spell(edge.B) }.Order(StringComparer.Ordinal)));
        bool hasRivalPair = others.Any(group => group.Length > 1);
        bool isMatching = !hasPlainTitles && edges.Length < vertices / 100;
        bool isOrdinary = !isUnnamed && !isMatching && (titles[0] is "source" or "src" || (!hasRivalPair && (hasPlainTitles || before == 0)));
        return new DrawnTable(text, string.Join(' ', expected.Distinct().Order(StringComparer.Ordinal)), isOrdinary);
    }

    private static Column[] Further(Random random) => random.Next(9) switch
    {
        0 => [new("weight", _ => $"{random.Next(1, 6)}")],
        1 => [new("score", _ => $"0.{random.Next(100)}1")],
        2 => [new("timestamp", row => $"{1_600_000_000 + 37 * row}")],
        3 => [new("type", _ => random.Pick("knows", "likes", "pays"))],
        4 => [new("comment", row => random.Pick("", "fine", $"two\nlines, \"{row}\""))],
        5 => [new("start", row => $"{1_600_000_000 + 37 * row}"), new("end", row => $"{1_600_000_000 + 37 * row + random.Next(900)}")],
        6 => [new("from", _ => $"{random.Next(1990, 2005)}"), new("to", _ => $"{random.Next(2000, 2020)}")],
        7 => [new("src_port", _ => $"{random.Next(9000)}"), new("dst_port", _ => $"{random.Next(9000)}")],
        _ => [new("created", _ => $"2020-{random.Next(1, 13):00}-{random.Next(1, 29):00}")],
    };

    private sealed record Column(string Title, Func<int, string> Cell);
}
