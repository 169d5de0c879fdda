using System.Text;

namespace TeraPart.Tests.Formats;

/// <summary>A table gives its graph, or a refusal or warning that says what is in doubt.</summary>
public sealed class TableRuleTests : IDisposable
{
    private static readonly string Samples = Path.Join(NativeBinary.Repository, "tests/TeraPart.Tests/Formats/Samples/Tables");

    private readonly TempFolder _folder = new();

    [Fact]
    public void ADrawnTableGivesItsGraphOrARefusal() => Harness.ForSeeds(400, random =>
    {
        var table = DrawnTable.Draw(random);
        try
        {
            var loaded = Loaded.From(Encoding.UTF8.GetBytes(table.Text), name: "table.csv", threads: random.Pick(1, 16));
            Assert.True(table.Edges == loaded.Edges, $"another graph of: {table.Text[..200]}\n{loaded.Notes}");
        }
        catch (InvalidInputException error)
        {
            Assert.False(table.IsOrdinary, $"{error.Message}\n{table.Text[..200]}");
            Assert.Contains("--columns", error.Message, StringComparison.Ordinal);
        }
    });

    [Theory]
    [InlineData("nohead.csv", 60, 120)]
    [InlineData("duckdb-nohead.parquet", 60, 120)]
    [InlineData("generic-_c0-names.csv", 60, 120)]
    [InlineData("multiline.csv", 60, 120)]
    [InlineData("backslash.csv", 60, 120)]
    [InlineData("trailing-empty.csv", 4, 3)]
    [InlineData("spark-cat.csv", 60, 120)]
    [InlineData("spark-csv", 60, 120)]
    [InlineData("idspaces.csv", 65, 180)]
    public void ExportsGiveTheirGraphs(string name, int vertices, long edges)
    {
        var plain = Loaded.FromFile(Path.Join(Samples, name)).Plain;
        Assert.Equal((vertices, edges), (plain.VertexCount, plain.EdgeCount));
    }

    [Theory]
    [InlineData("origin,destination,start,end/1,2,100,160/2,3,130,260/3,1,150,170")]
    [InlineData("person1,person2,from,to/1,2,2001,2005/2,3,2003,2004/3,1,2002,2009")]
    [InlineData("month,day,from,to/1,3,1,2/2,1,2,3/3,2,3,1")]
    [InlineData("start,end,origin,destination/100,160,1,2/130,260,2,3/150,170,3,1")]
    public void TimesAreNoEnds(string text) => Assert.Equal("1-2 1-3 2-3", Loaded.From(text).Edges);

    [Theory]
    [InlineData("a,b,from,to/1,2,5,4/2,3,4,6/3,1,6,5", "give --columns 1,2 or --columns 3,4")]
    [InlineData("user,tag,start,end/1,a,5,9/2,b,6,7/1,c,7,8", "give --columns 1,2 or --columns 3,4")]
    [InlineData("source,target,weight/1,2,5/2,3,5/weight,source,target/5,3,4", "line 4: the heading comes again in another order")]
    [InlineData("id,title/1,Dune/2,Emma", "a table of vertices")]
    [InlineData("id,title/q1,Dune/q2,Emma/q3,Dune/q4,Ulysses/q5,Kim", "a table of vertices")]
    [InlineData("id,target/0,0/1,0/2,0/3,0/4,1/5,1/6,1/7,1", "a table of vertices")]
    [InlineData("source,target/1,1/2,2/3,3", "equal in every row")]
    [InlineData("src,dst/a,b/b,\\N", "line 3: one end of the edge is missing")]
    public void WhatIsNoGraphOrTwoIsRefused(string text, string cause) => Loaded.AssertRefused(cause, () => Loaded.From(text));

    [Theory]
    [InlineData("source,target/a,b/Source,Target/b,c")]
    [InlineData(",0,1,weight/0,5,6,1/1,6,7,1/2,6,5,1")]
    [InlineData("weight,dst,src/kg,-,-/9,1,2/9,2,3")]
    public void NoHeadingBecomesAnEdge(string text) => Assert.Equal(2, Loaded.From(text).Plain.EdgeCount);

    [Theory]
    [InlineData("id,parent/2,1/3,1/4,1/5,1/6,2/7,2/8,2/9,2")]
    [InlineData("id,boss/b,a/c,a/d,b/e,b/f,c/g,c")]
    public void ATreeIsNoTableOfVertices(string text) => Assert.Equal(text.Count('/'), Loaded.From(text).Plain.EdgeCount);

    [Theory]
    [InlineData("user_id,item_id/1,2/2,2/2,1", "--bipartite")]
    [InlineData("id,x,y/1,5,7/2,6,5/3,7,7", "may describe vertices")]
    [InlineData("src,dst/a,b/b,NULL", "'NULL' is taken as a vertex")]
    [InlineData("from,to,src_port,dst_port/1,2,80,90/2,3,90,80", "--columns 3,4 takes those")]
    public void AGuessIsAWarning(string text, string phrase)
    {
        _folder.Write("table.csv", text.Replace('/', '\n'));
        string[] lines = _folder.Run("terapart info table.csv").Succeeded().Error.Split('\n');
        Assert.Contains(lines, line => line.StartsWith("warning: ", StringComparison.Ordinal) && line.Contains(phrase, StringComparison.Ordinal));
    }

    [Fact]
    public void KindsKeepEqualIdsApart()
    {
        const string Typed = "src_type,src_id,dst_type,dst_id/user,1,item,1/user,1,user,2.0/a:b,2,item,1";
        Assert.Equal("item:1-user:1 item:1-user:2", Loaded.From("user,item/1,1/2,1", new() { Bipartite = true }).Edges);
        Assert.Equal("source:1-target:1", Loaded.From("% bip/1 1", new() { Bipartite = true }).Edges);
        Assert.Equal(@"a\:b:2-item:1 item:1-user:1 user:1-user:2", Loaded.From(Typed).Edges);
        Assert.Equal(Loaded.From(Typed).Edges, Loaded.From(Typed, new() { Columns = ["2", "4"], Types = ["1", "3"] }).Edges);
        Assert.Equal("1-2", Loaded.From(Typed, new() { Columns = ["2", "4"] }).Edges);

        // Ids that tell the vertices apart stay as they are.
        Assert.Equal("1-7 2-7", Loaded.From(":START_ID(A),:END_ID(B)/1,7/2,7").Edges);
    }

    [Fact]
    public void KindsComeBackFromEveryOutput()
    {
        _folder.Write("t.csv", "kind a,a,kind b,b\nx:y,1,=z,1\nx:y,2,=z,1\nx:y,2,=z,'=2\n");
        const string Read = "t.csv --names --columns a,b --types 'kind a,kind b'";
        long cut = _folder.Run($"terapart convert {Read} t.tpg -q && terapart t.tpg 2 -o out --output-format csv --json").Succeeded()["cut"];
        Assert.StartsWith("id,block,type\n1,", File.ReadAllText(_folder["out"]), StringComparison.Ordinal);
        Assert.Equal(cut, _folder.Run($"terapart evaluate {Read} out --json").Succeeded()["cut"]);
    }

    [Fact]
    public void ParquetHasKindsSignsAndRawIds()
    {
        static string EdgesOf(ReadOptions? options, params ArrowColumn[] columns) => Loaded.From(ArrowParquet.Of(columns), options).Edges;
        Assert.Equal("i:1-u:1", EdgesOf(new() { Bipartite = true }, ArrowColumn.Of("u", [1]), ArrowColumn.Of("i", [1])));
        Assert.Equal("a:1-b:1", EdgesOf(null,
            ArrowColumn.Of("src_id", [1]), ArrowColumn.Of("dst_id", [1]), ArrowColumn.Of("src_type", "a"), ArrowColumn.Of("dst_type", "b")));
        Assert.Equal("-9000000000-5", EdgesOf(null, ArrowColumn.Of("src", [-9_000_000_000]), ArrowColumn.Of("dst", [5L])));
        Assert.Equal("00ff-6162", EdgesOf(null, ArrowColumn.Of<byte[]>("src", [[0, 255]]), ArrowColumn.Of<byte[]>("dst", [[97, 98]])));
    }

    [Fact]
    public void PartsAreMatchedByTheirTitles()
    {
        Directory.CreateDirectory(_folder["t"]);
        _folder.Write("t/0.parquet", ArrowParquet.Of(ArrowColumn.Of("src", [1]), ArrowColumn.Of("dst", [2])));
        _folder.Write("t/1.parquet", ArrowParquet.Of(ArrowColumn.Of("more", [9]), ArrowColumn.Of("dst", [3]), ArrowColumn.Of("src", [2])));
        Assert.Equal("1-2 2-3", Loaded.FromFile(_folder["t"]).Edges);

        Directory.CreateDirectory(_folder["c"]);
        _folder.Write("c/part-0.csv", "src,dst\n1,2\n2,3\n");
        _folder.Write("c/part-1.csv", "id,age\n1,20\n");
        Loaded.AssertRefused("lacks the heading 'src,dst'", () => Loaded.FromFile(_folder["c"]));
    }

    [Theory]
    [InlineData("sep=;/Loads of May;;/name;load;note/ann;3;/bob;1;\"a;b/c\"/cy;2;x")]
    [InlineData(",id,load/0,cy,2/1,ann,3/2,bob,1")]
    [InlineData("load|team|name/3|red|ann/1|red|bob/2|blue|cy")]
    public void WeightsAndPinsAreReadAsEdgesAre(string text)
    {
        _folder.Write("g.csv", "src,dst\nann,bob\nbob,cy\n");
        _folder.Write("rows", text.Replace('/', '\n'));
        _folder.Write("blocks", "ann 0\nbob 1\ncy 1\n");
        Assert.Equal(3, _folder.Run("terapart evaluate g.csv blocks --vertex-weights rows --json").Succeeded()["heaviestBlock"]);
        _folder.Run("sed -i 's/3/0/' rows && terapart g.csv 3 --fixed rows -o out").Succeeded();
        Assert.Equal("ann\t0\nbob\t1\ncy\t2\n", File.ReadAllText(_folder["out"]));
    }

    [Theory]
    [InlineData("--fixed", "ann,l/bob,1", "line 1: the block is 'l'")]
    [InlineData("--vertex-weights", "id,a,b/ann,1,2/bob,,2/cy,1,1", "line 3: the weight in column 2 is missing")]
    public void ABadRowOfAVertexIsRefusedForItsCause(string flag, string text, string cause)
    {
        _folder.Write("g.csv", "src,dst\nann,bob\nbob,cy\n");
        _folder.Write("rows", text.Replace('/', '\n'));
        _folder.Run($"terapart g.csv 2 {flag} rows").Failed(2, cause);
    }

    [Theory]
    [InlineData("g.graph", 300)]
    [InlineData("g.txt", 40_000)]
    public void AMetisGraphWithTwoSidesIsNoEdgeList(string name, int vertices)
    {
        int half = vertices / 2;
        var rows = Enumerable.Range(0, half).Select(row => $"{half + row + 1} {half + (row + 1) % half + 1}")
            .Concat(Enumerable.Range(0, half).Select(row => $"{row + 1} {(row + half - 1) % half + 1}"));
        _folder.Write(name, $"{vertices} {vertices}\n{string.Join('\n', rows)}\n");
        foreach (string command in new[] { $"terapart info {name} --json", $"cat {name} | terapart info - --json" })
            Assert.Equal("metis", _folder.Run(command).Succeeded().Json.GetProperty("format").GetString());
    }

    public void Dispose() => _folder.Dispose();
}
