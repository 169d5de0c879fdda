using System.Text;

namespace TeraPart.Tests.Formats;

public class EdgeListTests
{
    [Theory]
    [InlineData("1 2/2 3/3 7")]
    [InlineData("# SNAP\r/# FromNodeId\tToNodeId\r/1\t2\r/2\t1\r/3\t2\r/3\t7\r/")]
    [InlineData("% sym unweighted/% 3 7 7/1 2 /2 3 1 99/3 7")]
    [InlineData("\uFEFFsource,target/1,2//,/2,3/ 3 , 7 /")]
    [InlineData("\"From\";\"To\";\"Amount\"/\"1\";\"2\";\"0,5\"/2;3;/3;7;2")]
    [InlineData("sep=;/Friendships 2024;;//a;b;;/1;2;;/2;3;;/3;7;;")]
    [InlineData("My network/1 2/2 3/3 7")]
    [InlineData(",source,target/0,1,2/1,2,3/2,3,7")]
    [InlineData("weight,dst,src/9,1,2/9,2,3/9,3,7")]
    [InlineData("from node\tto node/1\t2/2\t3/3\t7")]
    [InlineData("1.0,2.0/2.0,3.0/3.0,+7")]
    [InlineData("1 2 {}/2 3 {'weight': 4}/3 7 {}")]
    [InlineData("1|2/2|3/3|7")]
    [InlineData("1  2 # first/  2\t\t3/# more/3 7")]
    [InlineData("1 2\r2 3\r3 7\r")]
    [InlineData("1 2 0.5/2 3 1e3/3 7 -1")]
    [InlineData("id,friend_id,weight/1,2,9/2,3,9/3,7,9")]
    [InlineData("id,friend_id,since/1,2,9/2,3,9/2,1,9/3,7,9")]
    [InlineData("id,a,b/0,1,2/1,2,3/2,3,7")]
    [InlineData("start,end,source,target/10,20,1,2/30,40,2,3/50,60,3,7")]
    [InlineData("Edge list of roads/1 2 9/2 3 9/3 7 9")]
    [InlineData("\"from\" \"to\"/\"1\" 1 2/\"2\" 2 3/\"3\" 3 7")]
    [InlineData("\"# nodes, edges\",/\"#more, still\",/1,2/2,3/3,7")]
    public void DialectsGiveOneGraph(string text)
    {
        var loaded = Loaded.From(text);
        Assert.Equal((GraphFormat.Edges, "1-2 2-3 3-7", "1 2 3 7"), (loaded.Format, loaded.Edges, string.Join(' ', loaded.Ids!)));
    }

    [Theory]
    [InlineData("b a/a c", "b|a|c", "a-b a-c")]
    [InlineData("Source,Target/New York,Paris/\"Paris\",\"Rome, \"\"IT\"\"\"", "New York|Paris|Rome, \"IT\"", "New York-Paris Paris-Rome, \"IT\"")]
    [InlineData("who\twhom\tcalls/Zoë K\tAl\t3/Al\t7\t1", "Zoë K|Al|7", "7-Al Al-Zoë K")]
    [InlineData("u v/v w/w u", "u|v|w", "u-v u-w v-w")]
    [InlineData("node1 node2/x y/y z", "x|y|z", "x-y y-z")]
    [InlineData("user1 user2/user3 user4", "user1|user2|user3|user4", "user1-user2 user3-user4")]
    [InlineData("007 7/7 08", "007|7|08", "007-7 08-7")]
    [InlineData("10.0.0.1 10.0.0.2/10.0.0.2 10.0.0.3", "10.0.0.1|10.0.0.2|10.0.0.3", "10.0.0.1-10.0.0.2 10.0.0.2-10.0.0.3")]
    [InlineData("18446744073709551615 5/5 4294967296", "5|4294967296|18446744073709551615", "18446744073709551615-5 4294967296-5")]
    [InlineData("0 1/0 1/1 0/1 1/1 2/9 9", "0|1|2|9", "0-1 1-2")]
    [InlineData("5 3/0 1/1 2/2 3", "0|1|2|3|4", "0-1 1-2 2-3")]
    [InlineData("4 4/1 2/2 3/3 4/4 1", "1|2|3|4", "1-2 1-4 2-3 3-4")]
    [InlineData("3 2/1 2 5/2 3 5", "1|2|3", "1-2 2-3")]
    [InlineData("3 4/1 2/2 3", "1|2|3|4", "1-2 2-3 3-4")]
    [InlineData("0 1", "0|1", "0-1")]
    [InlineData("source,target/\"#ai\",ml/\"#ai\",bo/ml,bo", "#ai|ml|bo", "#ai-bo #ai-ml bo-ml")]
    [InlineData("a b {'weight': 1, 'color': 'r'}/c d {'weight': 1, 'color': 'r'}", "a|b|c|d", "a-b c-d")]
    [InlineData("a,b,x;y/b,c,x;y/c,a,x;y", "a|b|c", "a-b a-c b-c")]
    [InlineData("Al B Cy,Di/Di A Al,Al B Cy", "Al B Cy|Di|Di A Al", "Al B Cy-Di Al B Cy-Di A Al")]
    public void IdsAreKeptInTheirOrder(string text, string ids, string edges)
    {
        var loaded = Loaded.From(text);
        Assert.Equal((ids, edges), (string.Join('|', loaded.Ids!), loaded.Edges));
    }

    [Theory]
    [InlineData("0 1/0 1/1 0/1 1/1 2", "merged 2 repeats")]
    [InlineData("0 1/0 1/1 0/1 1/1 2", "dropped 1 self loop")]
    [InlineData("0 1 5/1 2 5", "values beside the edges are ignored")]
    [InlineData("3 2/1 2/2 3", "line 1 is taken as the numbers of vertices and edges")]
    [InlineData("id1,id2/1,2", "line 1 is taken as a heading")]
    [InlineData("u7,u8/u1,u2/u2,u3", "line 1 is taken as an edge")]
    [InlineData("weight,dst,src/9,1,2/9,2,3", "columns 3 and 2, 'src' and 'dst', are taken as the ends")]
    [InlineData("a,b,x;y/c,d,x;y", "separated by ';'")]
    [InlineData("#ai,ml/ml,bo/bo,cy", "line 1 is taken as a comment")]
    public void NotesSayWhatWasDecided(string text, string note) => Assert.Contains(note, Loaded.From(text).Notes, StringComparison.Ordinal);

    [Theory]
    [InlineData("0 1/1 2/2 3x/3 4", "line 3: the id '3x'")]
    [InlineData("0 1/1 -2/2 3", "line 2: the id '-2'")]
    [InlineData("a,b/1,2/1.23E+11,3", "line 3: the id '1.23E+11'")]
    [InlineData("a;b/1.000;2/2;3", "line 2: the id '1.000'")]
    [InlineData("0 1/1 2/2 3/3", "line 4: found one field")]
    [InlineData("0 1/1 2/2 3 4 5", "line 3: found 4 fields")]
    [InlineData("0,1,5/1,,5/2,3,5", "line 2: one end of the edge is missing")]
    [InlineData("a,b/b,c/\"c,d", "line 3: a quote is not closed")]
    [InlineData("a b/b c/#tag a", "line 3: this may be a comment or a name")]
    [InlineData("#NAME?,2/2,3/3,4", "line 1: one end of the edge is missing")]
    [InlineData("1,2/2,3/#REF!,4", "line 3: one end of the edge is missing")]
    [InlineData("\e[1m1 2/2 3", "escape codes")]
    [InlineData("% bip unweighted/1 1/1 2", "bipartite")]
    [InlineData("4 9/1 2 5/2 3 5/3 4 5/1 3 5", "line 1: this looks like a header")]
    [InlineData("source,target", "found no edge")]
    [InlineData("# nothing", "holds no graph")]
    [InlineData("source,target/#ai,ml/ml,bo", "line 2: this may be a comment or a name")]
    [InlineData("#ai,ml/#ai,bo/ml,bo", "line 1: this may be a comment or a name")]
    [InlineData("caller,callee,start,end/1,2,100,160/2,3,200,260", "give --columns 1,2 or --columns 3,4")]
    [InlineData("1,2,3,4/2,3,4/3,4/5,6,7,8/6,7,8,9/7,8,9,1/8,9,1,2/9,1,2,3", "-f adjlist")]
    [InlineData("person,pal/al,bo/bo,cy", "line 1: 'person' and 'pal' occur nowhere else")]
    [InlineData("1,2,5/2,30,5/30,41,5/40,41,5/41,1", "line 5: found 2 fields")]
    public void WhatIsUnclearIsRefused(string text, string message) => Loaded.AssertRefused(message, () => Loaded.From(text));

    [Fact]
    public void WhatOnlyALongListShowsIsNotTakenForEdges()
    {
        static string Path(int edges, string prefix = "") => string.Concat(Enumerable.Range(1, edges).Select(vertex => $"{prefix}{vertex} {prefix}{vertex + 1}/"));
        Loaded.AssertRefused("line 1: this looks like a header", () => Loaded.From($"1000 3000/{Path(300)}"));
        Loaded.AssertRefused("line 1: this looks like a header", () => Loaded.From($"100 99/{Path(80)}"));
        Assert.Contains("line 1 is taken as an edge", Loaded.From($"100 99/1 100/{Path(80)}").Notes, StringComparison.Ordinal);
        Assert.Equal(301, Loaded.From($"source target/{Path(300, "n")}source target/a b").Plain.EdgeCount);
        Loaded.AssertRefused("line 1: the heading is one field short", () => Loaded.From($"from to/{Path(20).Replace("/", " 7/", StringComparison.Ordinal)}"));
    }

    [Fact]
    public void ValuesAreWeightsOnlyWhenAsked()
    {
        var options = new ReadOptions { EdgeWeights = true };
        var loaded = Loaded.From("0 1 5/1 0 7.0/1 2 0", options);
        Assert.Equal("0-1:7 1-2:0", loaded.Edges);
        Assert.Contains("largest weight of 1 edge", loaded.Notes, StringComparison.Ordinal);
        Assert.Equal("0-1:3 1-2:20", Loaded.From("0,1,0.25/1,2,2", options with { WeightScale = 10 }).Edges);
        Loaded.AssertRefused("line 1: the value 0.25 is not whole", () => Loaded.From("0,1,0.25", options));
        Loaded.AssertRefused("line 2: an edge would weigh -1", () => Loaded.From("0,1,1/1,2,-1", options));
        Loaded.AssertRefused("column 3 is missing", () => Loaded.From("0,1/1,2", options));
    }

    [Fact]
    public void NamesCanBeForced() => Assert.Equal(["3", "-2", "1"], Loaded.From("3 -2/-2 1", new ReadOptions { Names = true }).Ids!);

    [Fact]
    public void AnEndlessLineIsRefused() =>
        Loaded.AssertRefused("line 41: the line takes more than 1.0 MiB", () => Loaded.From(Encoding.ASCII.GetBytes(string.Concat(Enumerable.Repeat("0 1\n", 40)) + new string('7', 3 << 20)), lowered: false));

    [Fact]
    public void TheFirstLineIsStillKnownAtTheEndOfAStream() =>
        Assert.Equal(50_000, Loaded.From(RoundTripTests.Gzip(Encoding.ASCII.GetBytes(string.Concat(Enumerable.Range(0, 50_000).Select(vertex => $"{vertex} {vertex + 1}\n"))))).Plain.EdgeCount);

    [Fact]
    public void ShuffledListsMatchADictionary() => Harness.ForSeeds(60, random =>
    {
        int kind = random.Next(4);
        string Id(int vertex) => kind switch { 0 => $"{vertex}", 1 => $"{vertex * 7 + 1000}", 2 => $"{(ulong)vertex * Scatter.Golden64}", _ => $"v{vertex:x}" };
        (string From, string To)[] rows = [.. Enumerable.Range(0, random.Next(20, 6000)).Select(_ => (Id(random.Next(900)), Id(random.Next(900))))];
        string delimiter = random.Pick(" ", "\t", ",", ";");
        var loaded = Loaded.From(Encoding.ASCII.GetBytes(string.Concat(rows.Select(row => $"{row.From}{delimiter}{row.To}\n"))), threads: random.Pick(1, 2, 16));

        var ids = rows.SelectMany(row => new[] { row.From, row.To }).Distinct();
        Assert.Equal(kind == 3 ? ids : ids.OrderBy(ulong.Parse), loaded.Ids!);
        var edges = rows.Where(row => row.From != row.To).Select(row => string.Join('-', new[] { row.From, row.To }.Order(StringComparer.Ordinal)));
        Assert.Equal(string.Join(' ', edges.Distinct().Order(StringComparer.Ordinal)), loaded.Edges);
    });

    [Fact]
    public void ManyScatteredIdsOfEveryLengthKeepTheirEdges() => Harness.ForSeeds(6, random =>
    {
        ulong[] ids = [.. Enumerable.Range(0, 30_000).Select(_ => (2 * (ulong)random.NextInt64() + 1) >> random.Next(64)).Append(0u).Distinct()];
        var lines = ids.Zip(ids[1..], (from, to) => $"{from}{random.Pick(" ", "  ", "\t")}{to}\n");
        var loaded = Loaded.From(Encoding.ASCII.GetBytes(string.Concat(lines)), threads: random.Pick(1, 2, 16), lowered: random.Next(2) == 0);

        ulong[] found = Array.ConvertAll(loaded.Ids!, ulong.Parse);
        Assert.Equal(ids.Order(), found);
        Assert.Equal(
            ids.Zip(ids[1..], (from, to) => (Math.Min(from, to), Math.Max(from, to))).Order(),
            loaded.Plain.Edges.Select(edge => (found[edge.From], found[edge.To])).Order());
    });
}
