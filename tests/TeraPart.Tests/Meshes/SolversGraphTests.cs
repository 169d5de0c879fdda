using TeraPart.Formats;
using TeraPart.Graphs;

namespace TeraPart.Tests.Meshes;

/// <summary>A mesh's graph is the one that its solver sees, or a note says how it differs.</summary>
public sealed class SolversGraphTests : IDisposable
{
    private static readonly string Samples = Path.Join(NativeBinary.Repository, "tests/TeraPart.Tests/Meshes/Samples");

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("periodic.msh", "", 192, 368, "periodic")]
    [InlineData("two-sided.msh", "", 5, 5, "")]
    [InlineData("unmerged.msh", "", 384, 0, "no two elements share a node")]
    [InlineData("shell-on-solid.msh", "", 64, 144, "bound nothing, so they may be shells or beams: the file's elements 65 to 184")]
    [InlineData("shell-on-solid.msh", "--all-elements", 184, 354, "")]
    [InlineData("disc.msh", "--all-elements", 376, 542, "the file's elements 1 to 49")]
    [InlineData("version-2.msh", "", 64, 144, "the file's elements 65 to 128")]
    [InlineData("version-2.200000.msh", "", 64, 144, "")]
    public void SamplesGiveTheirGraphs(string name, string flags, long vertices, long edges, string note)
    {
        var info = _folder.Run($"terapart info '{Samples}/{name}' {flags} --json").Succeeded();
        Assert.Equal((vertices, edges), (info["vertices"], info["edges"]));
        Assert.Contains(note, info.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void RowNumbersAreNoNodes()
    {
        File.Copy($"{Samples}/hex-numbered.mesh", _folder["numbered.mesh"]);
        string converted = Remedy.Convert(_folder, "numbered.mesh", Remedy.Refusal(_folder["numbered.mesh"]));
        Assert.Equal(144, Loaded.FromFile(converted).Plain.EdgeCount);
        Assert.Equal(3, Loaded.From("4/1 2 7 6/2 3 8 7/3 4 9 8/4 5 10 9/", name: "strip.mesh").Plain.EdgeCount);
    }

    [Fact]
    public void UnusedNodesWeighNothingAndSplitNoBlock()
    {
        var gaps = _folder.Run($"terapart '{Samples}/gaps.mesh' 4 --mesh-graph nodal --no-output --json").Succeeded();
        Assert.InRange(gaps["heaviestBlock"], 32, 33);
        var disc = _folder.Run($"terapart '{Samples}/disc.msh' 4 --mesh-graph nodal --contiguous --no-output --json").Succeeded();
        Assert.Equal(4, disc["pieces"]);
    }

    /// <summary>In a cube that is periodic in all directions, every tetrahedron has four neighbours.</summary>
    [WithToolsFact("gmsh")]
    public void GmshsPeriodicFacesAreEdgesInEveryFormat()
    {
        _folder.Write("cube.geo", """
            SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMax = 0.2;
            Periodic Surface{2} = {1} Translate{1, 0, 0};
            Periodic Surface{4} = {3} Translate{0, 1, 0};
            Periodic Surface{6} = {5} Translate{0, 0, 1};
            """);
        foreach (string format in new[] { "msh41", "msh41 -bin", "msh22", "msh22 -bin", "msh41 -order 2" })
        {
            var info = _folder.Run($"gmsh -3 cube.geo -format {format} -o cube.msh > log && terapart info cube.msh -t 16 --json").Succeeded();
            Assert.Equal((format, 4, 4), (format, info["minDegree"], info["maxDegree"]));
        }
    }

    [WithToolsFact("gmsh")]
    public void IncompleteElementsOfTheHighestOrderAreRead()
    {
        _folder.Write("square.geo", "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1}; Mesh.MeshSizeMin = 1;");
        long EdgesAt(int order) => _folder.Run(
            $"gmsh -2 square.geo -order {order} -setnumber Mesh.SecondOrderIncomplete 1 -o m.msh > log && terapart info m.msh --json")
            .Succeeded()["edges"];
        Assert.Equal(EdgesAt(1), EdgesAt(10));
    }

    /// <summary>VTK has the middles of the lower triangle's edges, of the upper one's, of the uprights and of the sides.</summary>
    [Fact]
    public void BothPrismsFaceTheSameWayInAVtuFile()
    {
        int[][] gmshNodes = [[0], [1], [2], [3], [4], [5], [0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5], [0, 1, 3, 4], [0, 2, 3, 5], [1, 2, 4, 5]];
        int[][] vtkPoints = [[0], [1], [2], [3], [4], [5], [0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]];
        byte[] corners = VtkCells.For(ElementShape.Prism, 6).Order;
        Assert.Equal(
            vtkPoints.Select(point => point.Select(corner => (int)corners[corner]).Order().ToArray()),
            VtkCells.For(ElementShape.Prism, 18).Order.Select(node => gmshNodes[node]));
    }

    public void Dispose() => _folder.Dispose();
}
