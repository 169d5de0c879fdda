namespace TeraPart.Tests.Cli;

/// <summary>Tables of edges and of vertices, against what plain dictionaries make of the same rows.</summary>
public sealed class TableCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ALogInPartsWithMissingEndsAndANodeTableIsOneGraph() => Harness.ForSeeds(12, random =>
    {
        using var folder = new TempFolder();
        int users = random.Next(20, 200);
        bool hasNames = random.Next(2) == 0, hasWeights = random.Next(2) == 0;
        string IdOf(int user) => hasNames ? $"user {user}" : $"{7919L * user * user}";
        var rows = Enumerable.Range(0, 8 * users)
            .Select(_ => (From: IdOf(random.Next(users)), To: IdOf(random.Next(users / 4)), Weight: hasWeights ? random.Next(1, 9) : 1))
            .Select(row => random.Next(30) == 0 ? row with { To = "" } : row)
            .ToArray();
        Directory.CreateDirectory(folder["log"]);
        foreach (var (day, part) in rows.Chunk(3 * users).Index())
            folder.Write($"log/day {day}.csv", string.Concat(["src,dst,n\n", .. part.Select(row => $"{row.From},{row.To},{row.Weight}\n")]));
        var loads = Enumerable.Range(0, users + 10).ToDictionary(IdOf, _ => random.Next(1, 4));
        folder.Write("users.csv", string.Concat(["load,id\n", .. loads.Select(user => $"{user.Value},{user.Key}\n")]));
        string reading = $"--nodes users.csv --repeats sum --skip-missing --columns src,dst{(hasWeights ? ",n" : "")}";
        string limit = random.Next(2) == 0 ? "-t 16" : "--memory-limit 64M";

        var result = folder.Run($"gzip 'log/day 1.csv'; terapart log 3 {reading} {limit} -e 0.1 -o blocks --json").Succeeded();

        var blocks = File.ReadLines(folder["blocks"]).Select(line => line.Split('\t')).ToDictionary(row => row[0], row => row[1]);
        Assert.Equal(loads.Keys.Order(), blocks.Keys.Order());
        Assert.Equal(rows.Where(row => row.To != "" && blocks[row.From] != blocks[row.To]).Sum(row => row.Weight), result["cut"]);
        Assert.Equal(loads.GroupBy(user => blocks[user.Key]).Max(block => block.Sum(user => user.Value)), result["heaviestBlock"]);
        Assert.Contains($" {rows.Count(row => row.To == "")} row", result.Error, StringComparison.Ordinal);

        folder.Run($"terapart log/* -k 3 {reading} -e 0.1 --fixed blocks -o blocks.parquet").Succeeded();
        Assert.Equal(result["cut"], folder.Run($"terapart evaluate log blocks.parquet {reading} -e 0.1 --json").Succeeded()["cut"]);
    });

    [Theory]
    [InlineData("terapart a.csv a.csv -k 2", "a.csv is listed twice")]
    [InlineData("terapart -k 2 a.csv; terapart a.csv a.csv.part.2 -k 2 -o blocks", "a.csv.part.2 is not of the kind")]
    [InlineData("terapart a.csv other.csv -k 2", "other.csv", "heading")]
    [InlineData("terapart a.csv b.csv -k 2 -o b.csv", "b.csv")]
    [InlineData("terapart a.csv b.csv -k 2", "b.csv", "line 3", "--skip-missing")]
    [InlineData("terapart a.csv -k 2 --nodes twice.csv", "twice.csv", "'y' is listed twice")]
    [InlineData("terapart a.csv -k 2 --nodes few.csv", "few.csv", "'z'", "no weight")]
    [InlineData("terapart a.csv -k 2 --nodes bad.csv --node-columns id,load", "bad.csv", "line 3", "'-1'")]
    [InlineData("terapart a.csv -k 2 --nodes tags.csv", "tags.csv, line 2", "a name that starts with #")]
    [InlineData("(echo sep=,; cat few.csv; echo z,1) > n; terapart a.csv -k 2 --nodes n", "n, line 1")]
    [InlineData("terapart a.csv -k 2 --nodes few.csv -o few.csv", "few.csv")]
    [InlineData("terapart a.csv -k 2 --node-columns id", "--nodes")]
    [InlineData("terapart a.csv -k 2 --balance-types", "--bipartite or --types")]
    [InlineData("terapart generate grid2d,n=16 g.graph -q; terapart g.graph 2 --repeats sum", "--repeats")]
    public void WhatWouldChangeTheGraphIsRefused(string command, params string[] phrases)
    {
        _folder.Write("a.csv", "src,dst\nx,y\ny,z\n");
        _folder.Write("b.csv", "src,dst\nx,z\nz,\n");
        _folder.Write("other.csv", "dst,src\nx,z\n");
        _folder.Write("twice.csv", "id\nx\ny\nz\ny\n");
        _folder.Write("tags.csv", "id,load\n#w,5\nx,1\ny,2\nz,1\n");
        _folder.Write("few.csv", "id,load\nx,1\ny,2\n");
        _folder.Write("bad.csv", "id,load\nx,1\ny,-1\nz,1\n");

        _folder.Run($"{{ {command}; }} >/dev/null").Failed(2, phrases);
    }

    [Fact]
    public void EachKindIsBalanced()
    {
        // Half of the users share one item, and the others have one each.
        _folder.Write("a.csv", string.Concat(["user,item\n", .. Enumerable.Range(0, 200).Select(user => $"{user},{Math.Max(99, user)}\n")]));

        _folder.Run("terapart a.csv 2 --bipartite --balance-types --output-format csv -o blocks.csv").Succeeded();

        var sizes = File.ReadLines(_folder["blocks.csv"]).Skip(1).Select(line => line.Split(',')).CountBy(row => (Kind: row[2], Block: row[1]));
        Assert.All(sizes, size => Assert.InRange(size.Value, 1, size.Key.Kind == "user" ? 103 : 52));
    }

    [WithPythonFact("numpy", "scipy")]
    public void TheIdsOfAnNpzShardIndexArrays()
    {
        _folder.Python("""
            import numpy as np, scipy.sparse as sp
            upper = sp.triu(sp.random(300, 300, 0.03, random_state=1, data_rvs=lambda n: np.arange(1, n + 1)), 1)
            sp.save_npz("g.npz", (upper + upper.T).tocsr().astype(int))
            np.save("loads.npy", np.arange(600).reshape(300, 2))
            """);
        _folder.Run("terapart g.npz 4 -o blocks.npy").Succeeded();
        _folder.Run("terapart split g.npz blocks.npy shards --to .npz --edge-weights --vertex-weights loads.npy --memory-limit 64M").Succeeded();
        var asReleased = _folder.Run("terapart split g.npz blocks.npy text").Succeeded();

        Assert.Contains("count from 1", asReleased.Error, StringComparison.Ordinal);
        Assert.Equal("0 1\n", _folder.Python("""
            import json, numpy as np, scipy.sparse as sp
            whole, blocks, loads = sp.load_npz("g.npz"), np.load("blocks.npy"), np.load("loads.npy")
            for block in range(4):
                shard, matrix = np.load(f"shards/{block}.npz"), sp.load_npz(f"shards/{block}.npz")
                own, ids = shard["ids"], np.concatenate([shard["ids"], shard["halo"]])
                assert own.tolist() == np.flatnonzero(blocks == block).tolist()
                assert (np.loadtxt(f"shards/{block}.ids") == own).all() and (np.loadtxt(f"text/{block}.ids") == own + 1).all()
                assert (blocks[shard["halo"]] == shard["owners"]).all() and (loads[ids] == shard["weights"]).all()
                assert (matrix[:len(own)] != whole[own][:, ids]).nnz == 0 and matrix[:len(own)].sum() == whole[own].sum()
            print(*(json.load(open(f"{name}/manifest.json"))["firstId"] for name in ("shards", "text")))
            """));
    }
}
