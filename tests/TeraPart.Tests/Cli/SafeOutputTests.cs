namespace TeraPart.Tests.Cli;

/// <summary>An output is whole and of the format that its name promises, or it is not there.</summary>
public sealed class SafeOutputTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public SafeOutputTests()
    {
        _folder.Write("g.graph", Shapes.Grid(80, 80).ToMetis());
        Directory.CreateDirectory(_folder["out"]);
    }

    [WithToolsFact("gcc")]
    public void ALossThatShowsOnlyAtTheEndKeepsTheOldFile()
    {
        _folder.Run($"gcc -shared -fPIC '{NativeBinary.Clients}/quota_at_close.c' -o quota.so").Succeeded();
        (string Name, string Command)[] writers =
        [
            ("p", "g.graph 4 -o out/p"),
            ("p.npy", "g.graph 4 -o out/p.npy"),
            ("r.html", "g.graph 4 --no-output --report out/r.html"),
            ("g.tpg", "convert g.graph out/g.tpg"),
            ("g.mtx", "generate grid2d,n=6400 out/g.mtx"),
        ];
        foreach (var (name, command) in writers)
        {
            _folder.Write($"out/{name}", "old");
            _folder.Run($"FULL_FOLDER=$PWD/out LD_PRELOAD=./quota.so terapart {command}").Failed(1, "quota");
            Assert.Equal("old", File.ReadAllText(_folder[$"out/{name}"]));
        }
        _folder.Run("terapart g.graph 4 -o p").Succeeded();
        _folder.Run("FULL_FOLDER=$PWD/out LD_PRELOAD=./quota.so terapart split g.graph p out/parts").Failed(1, "quota");
        Assert.Equal(writers.Length, Directory.GetFileSystemEntries(_folder["out"]).Length);
    }

    [Theory]
    [InlineData("p.arrow")]
    [InlineData("p.vtk")]
    [InlineData("p.tsv.gz")]
    public void ASuffixNeverGetsAnotherFormat(string name)
    {
        _folder.Run($"terapart g.graph 4 -o out/{name}").Failed(2, "--output-format");
        Assert.Empty(Directory.GetFileSystemEntries(_folder["out"]));
        _folder.Run($"terapart g.graph 4 -o out/{name} --output-format text").Succeeded();
        Assert.Equal(6400, _folder.ReadBlocks($"out/{name}").Length);
    }

    [Fact]
    public void AFormulaIsTextInCsvAndWarnedOfElsewhere()
    {
        _folder.Write("t.csv", "src,dst\n=1+1,@SUM(1)\n");
        Assert.Contains("formulas", _folder.Run("terapart t.csv 1 -o p.csv").Succeeded().Error, StringComparison.Ordinal);
        Assert.Equal("=1+1\t0\n@SUM(1)\t0\n", File.ReadAllText(_folder["p.csv"]));
        _folder.Run("terapart t.csv 1 -o p.csv --output-format csv").Succeeded();
        Assert.Equal("id,block\n\"'=1+1\",0\n\"'@SUM(1)\",0\n", File.ReadAllText(_folder["p.csv"]));
    }

    [Fact]
    public void AKilledRunLeavesNothing()
    {
        // The run waits for its input, and has opened its output by then.
        _folder.Run("""
            mkfifo slow; terapart slow 4 -o out/p & run=$!
            exec 3> slow
            until ls -l /proc/$run/fd | grep -q /out/; do sleep 0.05; done
            kill -9 $run; wait $run; true
            """).Succeeded();
        Assert.Empty(Directory.GetFileSystemEntries(_folder["out"]));
    }

    public void Dispose() => _folder.Dispose();
}
