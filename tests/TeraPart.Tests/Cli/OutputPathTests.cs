namespace TeraPart.Tests.Cli;

/// <summary>Outputs that are reached by a link, a detour or a descriptor.</summary>
public sealed class OutputPathTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public OutputPathTests() => _folder.Write("g.graph", Shapes.Path(4).ToMetis());

    [Theory]
    [InlineData("/dev/stdout >>log")]
    [InlineData("/dev/stderr -q 2>>log")]
    [InlineData("/dev/fd/5 5>>log")]
    public void AFileBehindADescriptorIsWrittenOn(string output)
    {
        _folder.Write("log", "precious\n");
        _folder.Run($"terapart -k 1 g.graph -o {output}").Succeeded();
        Assert.Equal("precious\n0\n0\n0\n0\n", File.ReadAllText(_folder["log"]));
    }

    [Theory]
    [InlineData("echo old >real/p; ln -s real/p out", "out")]
    [InlineData("ln -s real/p out", "out")]
    [InlineData("echo old >real/p; mkdir real/sub; ln -s real/sub door; ln -s ../p real/sub/out", "door/out")]
    public void ARelativeLinkLeadsToItsFile(string setUp, string output)
    {
        _folder.Run($"mkdir real; {setUp}; terapart -k 1 g.graph -o {output} && test -L {output}").Succeeded();
        Assert.Equal([0, 0, 0, 0], _folder.ReadBlocks("real/p"));
    }

    [Fact]
    public void NoDetourOverwritesTheInputOrAnotherOutput()
    {
        _folder.Run("terapart -k 2 g.graph -o missing/../g.graph").Failed(2, "would overwrite the input");
        _folder.Run("terapart -k 2 missing/../g.graph -o g.graph").Failed(2, "would overwrite the input");
        _folder.Run("terapart -k 2 g.graph -o g.graph/").Failed(2);
        _folder.Run("ln -s out link; terapart -k 2 g.graph -o out --report link").Failed(2, "two outputs");
        Assert.Equal(Shapes.Path(4).ToMetis(), File.ReadAllText(_folder["g.graph"]));
    }

    [Fact]
    public void AFileOverItsSizeLimitGivesOneExitCodeHoweverLateTheSignalIsHandled()
    {
        _folder.Write("grid", Shapes.Grid(100, 100).ToMetis());
        Assert.Equal("1\n", _folder.Run("ulimit -f 8; for try in $(seq 400); do terapart convert grid grid.tpg -q; echo $?; done | sort -u").Output);
    }

    [Fact]
    public void SplitKeepsAFoldersModeAndSparesTheCurrentOne()
    {
        _folder.Run("terapart -k 2 g.graph -o p && mkdir -m 700 pieces").Succeeded();
        _folder.Run("cd pieces && terapart split ../g.graph ../p .").Failed(2, "current folder");
        Assert.Equal("700\n", _folder.Run("terapart split g.graph p pieces/ -q && test -f pieces/manifest.json && stat -c %a pieces").Succeeded().Output);
    }

    public void Dispose() => _folder.Dispose();
}
