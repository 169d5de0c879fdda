using System.Globalization;
using System.Text.RegularExpressions;

namespace TeraPart.Tests.Meshes;

public sealed class MeshCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly PlainMesh _cube = PlainMesh.Tetrahedra(6).Shuffled(new Random(1));

    public MeshCommandTests() => _folder.Write("cube", _cube.ToMetis());

    [Theory]
    [InlineData("", 1)]
    [InlineData("-ncommon=3 -contig", 3)]
    public void MpmetisPartitionsTheElementsAndTheNodesFollow(string options, int common)
    {
        var outcome = _folder.Run($"terapart mpmetis {options} cube 5").Succeeded();
        int[] elements = _folder.ReadBlocks("cube.epart.5"), nodes = _folder.ReadBlocks("cube.npart.5");
        var dual = _cube.Dual(common);
        dual.AssertValid(elements, 5);
        Assert.Equal(dual.Cut(elements), EdgecutOf(outcome));
        Assert.Equal(_cube.NodeCount, nodes.Length);
        var blocksAt = _cube.Elements.Zip(elements, (own, block) => own.Select(node => (node, block)))
            .SelectMany(pairs => pairs)
            .ToHashSet();
        Assert.All(nodes, (block, node) => Assert.Contains((node, block), blocksAt));
    }

    [Fact]
    public void MpmetisPartitionsTheNodesAndTheElementsFollow()
    {
        var outcome = _folder.Run("terapart mpmetis -gtype nodal cube 4").Succeeded();
        int[] elements = _folder.ReadBlocks("cube.epart.4"), nodes = _folder.ReadBlocks("cube.npart.4");
        _cube.Nodal().AssertValid(nodes, 4);
        Assert.Equal(_cube.Nodal().Cut(nodes), EdgecutOf(outcome));
        Assert.Equal(_cube.Elements.Length, elements.Length);
        Assert.All(elements, (block, element) =>
            Assert.Contains(block, _cube.Elements[element].Select(node => nodes[node])));
    }

    [Fact]
    public void MpmetisBalancesWeightsAndMarksUnusedNodes()
    {
        _folder.Write("w", "4 1\n3 1 2 3\n1 2 3 4\n1 3 4 6\n1 4 6 7\n");
        _folder.Run("terapart mpmetis w 2").Succeeded();
        int[] elements = _folder.ReadBlocks("w.epart.2");
        Assert.DoesNotContain(elements[0], elements[1..]);
        Assert.Equal(-2, _folder.ReadBlocks("w.npart.2")[4]);
    }

    [Fact]
    public void ALinkNamedMpmetisTakesItsCommandLine()
    {
        _folder.Run($"ln -s '{NativeBinary.Location}' mpmetis").Succeeded();
        var outcome = _folder.Run("./mpmetis cube 2 -objtype=vol -niter 5 -noout").Succeeded();
        Assert.Contains(" - Volume: ", outcome.Output, StringComparison.Ordinal);
        Assert.Equal(["cube", "mpmetis"], _folder.Names);
        _folder.Run("./mpmetis -gtype=both cube 2").Failed(2, "dual or nodal");
        _folder.Run("./mpmetis -ubvec=1.1 cube 2").Failed(2, "terapart mpmetis -help");
    }

    [WithMetisExampleFact]
    public void MpmetisIsMatchedOnItsOwnExample()
    {
        _folder.Run($"cp {WithMetisExampleFactAttribute.Location} example.txt").Succeeded();
        var info = _folder.Run("cat example.txt | terapart info - --json").Succeeded();
        Assert.Equal(7434, info["vertices"]);
        foreach (string options in new[] { "", "-ncommon=2", "-gtype=nodal" })
        {
            long theirs = EdgecutOf(_folder.Run($"mpmetis {options} example.txt 16").Succeeded());
            long ours = EdgecutOf(_folder.Run($"terapart mpmetis {options} example.txt 16").Succeeded());
            Assert.InRange(ours, 1, 1.05 * theirs);
        }
    }

    [WithToolsFact("time")]
    public void TheLeastMemoryLimitIsNamedAndKept()
    {
        _folder.Write("large.mesh", PlainMesh.Tetrahedra(50).ToMetis());
        const string Command = "terapart large.mesh 8 -P fast --common 2 --json --memory-limit";
        var refused = _folder.Run($"{Command} 33M");
        Assert.NotEqual(0, refused.ExitCode);
        long least = NumberAfter("--memory-limit ", refused.Error);
        _folder.Run($"/usr/bin/time -o peak -f 'peak %M' {Command} {least}M").Succeeded();
        Assert.InRange(NumberAfter("peak ", File.ReadAllText(_folder["peak"])), 1, least << 10);
    }

    public void Dispose() => _folder.Dispose();

    private static long EdgecutOf(Outcome outcome) => NumberAfter(" - Edgecut: ", outcome.Output);

    private static long NumberAfter(string words, string text) =>
        long.Parse(Regex.Match(text, $@"{words}(\d+)").Groups[1].Value, CultureInfo.InvariantCulture);
}
