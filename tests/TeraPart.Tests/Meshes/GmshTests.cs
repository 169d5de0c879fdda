using System.Text;
using System.Text.RegularExpressions;

namespace TeraPart.Tests.Meshes;

public sealed class GmshTests : IDisposable
{
    private const string Square = "$MeshFormat/2.2 0 8/$EndMeshFormat/"
        + "$Nodes/4/1 0 0 0/2 1 0 0/3 1 1 0/4 0 1 0/$EndNodes/"
        + "$Elements/2/1 2 2 0 1 1 2 3/2 2 2 0 1 1 3 4/$EndElements/";

    /// <summary>Gives hexahedra, prisms, pyramids and tetrahedra.</summary>
    private const string Geometry = """
        Point(1) = {0, 0, 0, .6}; Point(2) = {1, 0, 0, .6}; Point(3) = {1, 1, 0, .6}; Point(4) = {0, 1, 0, .6};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
        Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
        Mesh.RecombinationAlgorithm = 0; Recombine Surface{1} = 30;
        layers[] = Extrude{0, 0, 1}{Surface{1}; Layers{2}; Recombine;};
        Extrude{0, 0, 1}{Surface{layers[0]};}

        """;

    /// <summary>Writes the volumes of a mesh, as meshio reads them, for METIS.</summary>
    private const string ToMetis = """
        import meshio
        volumes = ("tetra", "pyramid", "wedge", "hexahedron")
        rows = [row + 1 for cells in meshio.read("x.msh").cells if cells.type in volumes for row in cells.data]
        open("x.mesh", "w").write(f"{len(rows)}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows))
        """;

    /// <summary>Holds each NAME.vtu to NAME.msh and NAME.part. A cell may have only the corners.</summary>
    private const string CheckVtu = """
        import glob, meshio, numpy
        between = "01 12 20 34 45 53 03 14 25 0143 1254 2035".split()
        checked = sorted(path[:-4] for path in glob.glob("*.vtu"))
        for name in checked:
            given, shown = meshio.read(name + ".msh"), meshio.read(name + ".vtu")
            assert numpy.array_equal(given.points, shown.points), name
            cells = [(block.type, row) for block in shown.cells for row in block.data]
            elements = [(block.type, row) for block in given.cells for row in block.data][-len(cells):]
            for (kind, points), (element, nodes) in zip(cells, elements):
                assert kind == element or kind in ("pyramid", "wedge") or name == "cubic", (name, kind, element)
                if kind == "wedge18":  # meshio leaves these in Gmsh's order, so go by where VTK wants the points.
                    places = shown.points[points]
                    assert numpy.allclose(places[6:], [places[list(map(int, ends))].mean(0) for ends in between])
                    points, nodes = sorted(points), sorted(nodes)
                assert element.startswith(kind) and list(points) == list(nodes[:len(points)]), (name, kind)
            blocks = shown.point_data["block"] if name == "nodal" else numpy.concatenate(shown.cell_data["block"])
            assert numpy.array_equal(blocks, numpy.loadtxt(name + ".part")), name
        print(*checked, sep="\n")
        """;

    private static readonly ReadOptions Nodal = new() { MeshGraph = MeshGraph.Nodal };

    private readonly TempFolder _folder = new();

    public GmshTests() => _folder.Write("x.geo", Geometry);

    [Fact]
    public void ASquareIsReadInAnyEncoding()
    {
        (Encoding, string)[] ways = [(Encoding.ASCII, "\n"), (Encoding.UTF8, "\r\n"), (Encoding.Unicode, "\r")];
        foreach (var (encoding, ending) in ways)
        {
            string lines = Square.Replace("/", ending, StringComparison.Ordinal);
            byte[] text = [.. encoding.Preamble, .. encoding.GetBytes(lines)];
            var dual = Loaded.From(text);
            Assert.Equal((GraphFormat.Gmsh, "1-2"), (dual.Format, dual.Edges));
            Assert.Equal("1-2 1-3 1-4 2-3 3-4", Loaded.From(text, Nodal).Edges);
        }
    }

    [Fact]
    public void EveryLayoutGivesTheGraphsOfItsMesh() => Harness.ForSeeds(60, random =>
    {
        var mesh = PlainMesh.Plane(random.Next(1, 12), 7, () => random.Next(5) > 0).Shuffled(random);
        byte[] file = new GmshWriter(random).Write(mesh);
        int threads = random.Pick(1, 2, 16);
        mesh.Dual(2).AssertSame(Loaded.From(file, threads: threads).Plain);
        mesh.Dual(1).AssertSame(Loaded.From(file, new ReadOptions { CommonNodes = 1 }, threads: threads).Plain);
        mesh.Nodal().AssertSame(Loaded.From(file, Nodal, threads: threads).Plain);
    });

    [Fact]
    public void AFileThatIsCutShortIsRefused() => Harness.ForSeeds(6, random =>
    {
        byte[] file = new GmshWriter(random).Write(PlainMesh.Plane(1, 1, () => true));
        for (int length = "$MeshFormat".Length; length < file.Length - 1; length += 3)
            Assert.Throws<InvalidInputException>(() => Loaded.From(file[..length], threads: 1));
    });

    [Theory]
    [InlineData("1 1 3 4/", "1 1 3 9/", "line 14: the element has node 9, but no node has that tag")]
    [InlineData("1 1 3 4/", "1 1 3/", "line 14: the line has too few numbers")]
    [InlineData("1 1 3 4/", "1 1 3 4 2/", "line 14: the line should have ended before '2'")]
    [InlineData("/2 2 2 0", "/2 34 2 0", "line 14: the element type 34 is not read")]
    [InlineData("4 0 1 0", "3 0 1 0", "two nodes have the tag 3")]
    [InlineData("4 0 1 0", "4 0 1,5 0", "line 9: '1,5' is not a number")]
    [InlineData("$Nodes/4", "$Nodes/4000000000000", "the section declares more than it has")]
    [InlineData("$Elements/2", "$Elements/1", "line 14: $EndElements should stand here")]
    [InlineData("/2/1 2 2 0 1 1 2 3/2 2 2 0 1 1 3 4", "/0", "mesh the geometry first")]
    public void FaultsAreNamed(string sound, string faulty, string message) =>
        Loaded.AssertRefused(message, () => Loaded.From(Square.Replace(sound, faulty, StringComparison.Ordinal)));

    [Fact]
    public Task MutantsAreReadOrRefused() => Fuzzer.Graphs(
        "x.msh",
        random => new GmshWriter(random).Write(PlainMesh.Plane(random.Next(1, 6), 3, () => random.Next(2) == 0)),
        MetisMeshTests.AnyGraph);

    [WithMeshToolsFact]
    public void WhatGmshWritesGivesTheGraphsOfM2gmetis()
    {
        _folder.Run("gmsh -3 x.geo -o x.msh").Succeeded();
        _folder.Python(ToMetis);
        _folder.Run("m2gmetis -ncommon=3 x.mesh dual.graph && m2gmetis -gtype=nodal x.mesh nodal.graph").Succeeded();
        var dual = Loaded.FromFile(_folder["dual.graph"]).Plain;
        dual.AssertSame(Loaded.FromFile(_folder["x.msh"]).Plain);
        Loaded.FromFile(_folder["nodal.graph"]).Plain.AssertSame(Loaded.FromFile(_folder["x.msh"], Nodal).Plain);

        // These may list the elements in another order. With two groups, 2.2 has some of them twice.
        _folder.Write("groups.geo", $"{Geometry}Physical Volume(1) = {{1, 2}}; Physical Volume(2) = {{2}};\n");
        string[] ways = ["x.geo -bin -save_parametric", "x.geo -order 2", "x.geo -order 4 -bin -part 3", "groups.geo"];
        foreach (string arguments in ways.SelectMany(way => new[] { $"{way} -format msh22", $"{way} -format msh41" }))
        {
            _folder.Run($"gmsh -3 {arguments} -o y.msh").Succeeded();
            Assert.Equal(DegreesOf(dual), DegreesOf(Loaded.FromFile(_folder["y.msh"]).Plain));
        }
    }

    [WithToolsFact("gmsh")]
    public void AnotherVersionIsRefusedWithACommandThatConvertsIt()
    {
        _folder.Run("gmsh -3 x.geo -o x.msh").Succeeded();
        var expected = DegreesOf(Loaded.FromFile(_folder["x.msh"]).Plain);
        foreach (var (format, version) in new[] { ("msh1", 1), ("msh3", 3), ("msh40", 4) })
        {
            _folder.Run($"rm -f NEW.msh; gmsh -3 x.geo -format {format} -o OLD.msh").Succeeded();
            string message = Assert.Throws<InvalidInputException>(() => Loaded.FromFile(_folder["OLD.msh"])).Message;
            Assert.Contains($"a Gmsh mesh of version {version}", message, StringComparison.Ordinal);
            _folder.Run(Regex.Match(message, "convert it with: (.*)").Groups[1].Value).Succeeded();
            Assert.Equal(expected, DegreesOf(Loaded.FromFile(_folder["NEW.msh"]).Plain));
        }
    }

    [WithMeshToolsFact]
    public void MeshioFindsTheMeshAndItsBlocksInAVtuFile()
    {
        (string Name, string ForGmsh, string Ours)[] cases =
        [
            ("linear", "-3", ""),
            ("quadratic", "-3 -order 2 -bin", ""),
            ("cubic", "-2 -order 3", ""),
            ("surface", "-2 -order 2 -format msh22", ""),
            ("nodal", "-3", "--mesh-graph nodal"),
        ];
        foreach (var (name, forGmsh, ours) in cases)
        {
            string partition = $"terapart {name}.msh 3 --deterministic -P fast {ours}";
            _folder.Run($"gmsh x.geo {forGmsh} -o {name}.msh").Succeeded();
            _folder.Run($"{partition} -o {name}.vtu && {partition} -o {name}.part").Succeeded();
        }
        Assert.Equal(cases.Select(each => each.Name).Order(), _folder.Python(CheckVtu).Trim().Split('\n'));
    }

    [Fact]
    public void AVtuFileIsRefusedWhereThereIsNothingToShow()
    {
        _folder.Write("x.msh", Square.Replace('/', '\n'));
        _folder.Write("x.mesh", "2\n1 2 3\n1 3 4\n");
        _folder.Run("terapart x.mesh 2 -o x.vtu").Failed(2, "only a Gmsh mesh");
        _folder.Run("terapart x.msh 2 -o x.vtu -a ldg --batch-size 9").Failed(2, "--batch-size");
        _folder.Run("terapart --generate grid2d,n=100 2 -o x.vtu").Failed(2, "FILE.vtu", "--generate");
        _folder.Run("terapart run wcc x.msh -o x.vtu").Failed(2, "x.vtu: this output is text");
        Assert.DoesNotContain("x.vtu", _folder.Names);
        _folder.Run("gzip < x.msh | terapart - 2 -o x.vtu").Succeeded();
        string written = File.ReadAllText(_folder["x.vtu"]);
        Assert.Contains("""NumberOfPoints="4" NumberOfCells="2">""", written, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    private static int[] DegreesOf(PlainGraph graph) => [.. graph.Arcs.Select(arcs => arcs.Count).Order()];
}
