using System.Globalization;
using System.Text.RegularExpressions;

namespace TeraPart.Tests.Library;

/// <summary>libterapart.so and the gpmetis command, with real clients.</summary>
public sealed class NativeLibraryTests : IDisposable
{
    private static readonly string Artifacts = Path.GetDirectoryName(NativeBinary.Location)!;

    private readonly TempFolder _folder = new();
    private readonly PlainGraph _grid = Shapes.Grid(40, 40);
    private readonly long[] _marks = [.. Enumerable.Range(0, 1600).Select(vertex => vertex % 40 < 10 && vertex < 400 ? 1L : 0)];

    public NativeLibraryTests()
    {
        _folder.Write("grid", _grid.ToMetis());
        _folder.Write("marked", _grid.ToMetisWith(_marks));
        _folder.Write("shares", "0=0.5\n");
    }

    [WithToolsFact("gcc")]
    public void AClientInC() =>
        Assert.Equal("", _folder.Run($"gcc -Wall -Werror '{NativeBinary.Repository}/tests/TeraPart.Tests/Library/Clients/client.c' -I'{Artifacts}' -L'{Artifacts}' -lterapart && export LD_LIBRARY_PATH='{Artifacts}' && ./a.out && ./a.out 1 && ./a.out 1 2 || echo failed").Output);

    [WithToolsFact("gpmetis")]
    public void GpmetisItselfRunsOnTheLibrary()
    {
        AssertHonoursOptions($"LD_PRELOAD='{Artifacts}/libterapart.so' gpmetis");
        // That it was the library, and not METIS, shows in the very same file as our own command writes.
        _folder.Run($"LD_PRELOAD='{Artifacts}/libterapart.so' gpmetis -seed=4 grid 7 && mv grid.part.7 preloaded && terapart gpmetis -seed=4 grid 7 && cmp preloaded grid.part.7").Succeeded();
    }

    [Fact]
    public void TheCommandAndItsLinkTakeGpmetissOptions()
    {
        AssertHonoursOptions("terapart gpmetis");
        var linked = _folder.Run($"ln -s '{NativeBinary.Location}' gpmetis && ./gpmetis grid -ufactor=1.01 5 -niter 200 -ncuts=2 --minc -contig -nooutput").Succeeded();
        Assert.Contains("-niter: this tunes", linked.Error, StringComparison.Ordinal);
        Assert.Contains("constraint #0:  1.000", linked.Output, StringComparison.Ordinal);
        Assert.DoesNotContain("grid.part.5", _folder.Names);
        _folder.Run("./gpmetis -n grid 2").Failed(2, "no option '-n'");
        _folder.Run("./gpmetis -ubvec='1.1 1.1' grid 2").Failed(2, "2 imbalances");
    }

    [WithToolsFact("gpmetis")]
    public void MinconnGivesNoMoreNeighboursThanGpmetisDoes()
    {
        _folder.Run("terapart generate grid3d,n=27000 cube.graph").Succeeded();
        var cube = Loaded.FromFile(_folder["cube.graph"], lowered: false).Plain;
        int MostNeighbors(string command)
        {
            _folder.Run($"{command} cube.graph 48").Succeeded();
            int[] blocks = _folder.ReadBlocks("cube.graph.part.48");
            return cube.Arcs.SelectMany((arcs, vertex) => arcs.Keys.Select(other => (Own: blocks[vertex], Other: blocks[other]))).Distinct().CountBy(pair => pair.Own).Max(block => block.Value) - 1;
        }
        int bound = Math.Min(MostNeighbors("gpmetis -minconn"), MostNeighbors("terapart gpmetis") - 1);
        Assert.InRange(MostNeighbors("terapart gpmetis -minconn"), 1, bound);
        cube.AssertValid(_folder.ReadBlocks("cube.graph.part.48"), 48);
    }

    private void AssertHonoursOptions(string command)
    {
        int[] Blocks(string options, string graph, int k)
        {
            var line = Regex.Match(_folder.Run($"{command} {options} {graph} {k}").Succeeded().Output, @"^ - Edgecut: (\d+), communication volume: (\d+)\.$", RegexOptions.Multiline);
            int[] blocks = _folder.ReadBlocks($"{graph}.part.{k}");
            Assert.Equal([_grid.Cut(blocks), _grid.Volume(blocks)], line.Groups.Values.Skip(1).Select(group => long.Parse(group.Value, CultureInfo.InvariantCulture)));
            return blocks;
        }
        _grid.AssertValid(Blocks("", "grid", 9), 9);
        _grid.AssertValid(Blocks("-ptype=rb -ufactor=1", "grid", 8), 8, 0.001m);
        Assert.NotEqual(Blocks("-seed=1", "grid", 9), Blocks("-seed=2", "grid", 9));
        Assert.Equal(30, _grid.Pieces(Blocks("-contig -minconn", "grid", 30)));
        Assert.InRange(_grid.Volume(Blocks("-objtype=vol", "grid", 9)), 1, _grid.Volume(Blocks("", "grid", 9)));
        Assert.InRange(_grid.BlockWeights(Blocks("-tpwgts=shares", "grid", 3), 3)[0], 776, 824);
        int[] marked = Blocks("-ubvec='1.2 1.01'", "marked", 4);
        Assert.True(PlainGraph.IsBalanced(_marks, marked, 4, 0.01m) && PlainGraph.IsBalanced(_grid.Weights, marked, 4, 0.2m));
    }

    public void Dispose() => _folder.Dispose();
}
