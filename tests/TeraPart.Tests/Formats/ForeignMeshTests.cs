using static TeraPart.Tests.Formats.ForeignFormatTests;

namespace TeraPart.Tests.Formats;

/// <summary>A mesh that we do not read is refused by name, and the command in the message keeps its elements.</summary>
public class ForeignMeshTests
{
    /// <summary>The degrees of four elements in a row.</summary>
    private const string Strip = "1 1 2 2";

    /// <summary>Each file has four elements in a row. Some have a suffix that would mislead meshio.</summary>
    private const string WriteMeshes = """
        import meshio, numpy
        def write(cells, files):
            for name, writer in (file.split(':') for file in files.split()):
                fields = {'uv': numpy.ones((20, 2))} if writer in ('vtu', 'avsucd') else {}
                tags = {'tag': [numpy.full(len(rows), 7) for _, rows in cells]}
                meshio.Mesh(points, cells, fields, {} if writer in ('mdpa', 'dolfin-xml') else tags).write(name, writer)
        points = numpy.array([[x, y, z] for x in range(5) for y, z in ((0., 0), (1, 0), (1, 1), (0, 1))])
        write([('triangle', [[0, 4, 1], [1, 4, 5], [4, 8, 5], [5, 8, 9]])],
              'STL.stl:stl DOLFIN.xml:dolfin-xml Kratos.mdpa:mdpa Tecplot.dat:tecplot')
        write([('triangle', [[0, 4, 1], [1, 4, 5]]), ('quad', [[4, 8, 9, 5], [8, 12, 13, 9]])],
              'PLY.ply:ply Wavefront.obj:obj Nastran.dat:nastran PERMAS.post:permas')
        write([('tetra', [[0, 1, 2, 4], [1, 2, 4, 5], [2, 4, 5, 6], [4, 5, 6, 8]])],
              'AVS.inp:avsucd TetGen.ele:tetgen UGRID.lb8.ugrid:ugrid Medit.meshb:medit')
        write([('hexahedron', [list(range(4 * x, 4 * x + 8)) for x in range(4)])],
              'VTK.xml:vtu FLAC3D.f3grid:flac3d Netgen.vol:netgen Fluent.msh:ansys Medit.mesh:medit')
        """;

    [WithPythonFact("meshio")]
    public void WhatMeshioWroteConvertsAsTheMessageSays()
    {
        using var folder = new TempFolder();
        folder.Python(WriteMeshes);
        Assert.Contains("name its .ele file", Remedy.Refusal(folder["TetGen.node"]), StringComparison.Ordinal);
        string[] names = [.. folder.Names.Where(name => name != "TetGen.node")];
        Assert.Equal(17, names.Length);
        Assert.All(names, name => AssertConverts(folder, name, Strip));
    }

    [Theory]
    [InlineData("cp g.bin g.e", "g.e")]
    [InlineData("gzip < g.bin > g.med.gz", "g.med.gz")]
    [InlineData("terapart convert g.bin wide.bin --ids-64 && mv wide.bin g.stl", "g.stl")]
    public void AParhipFileIsReadUnderTheSuffixOfAMesh(string making, string name)
    {
        using var folder = new TempFolder();
        folder.Run($"terapart generate grid2d,x=3,y=3 g.bin && {making}").Succeeded();

        Assert.Equal(12, folder.Run($"terapart info {name} --json").Succeeded()["edges"]);
    }

    [Meshes.WithMeshToolsFact]
    public void WhatGmshWroteConvertsAsTheMessageSays()
    {
        string[] names =
            ["I-DEAS.unv", "Diffpack.diff", "Nastran.bdf", "Abaqus.inp", "SU2.su2", "VTK.vtk", "Medit.mesh"];
        using var folder = new TempFolder();
        folder.Write("bar.geo", $$"""
            Point(1) = {0, 0, 0};
            Extrude {1, 0, 0} {Point{1}; Layers{4};}
            Extrude {0, 1, 0} {Line{1}; Layers{1}; Recombine;}
            Extrude {0, 0, 1} {Surface{5}; Layers{1}; Recombine;}
            Physical Volume("bar") = {1};
            Physical Surface("floor") = {5};
            Mesh 3;
            {{string.Concat(names.Select(name => $"Save \"{name}\";"))}}

            """);
        folder.Run("gmsh bar.geo -").Succeeded();
        Assert.All(names, name => AssertConverts(folder, name, Strip));
    }

    /// <summary>meshio reads none of these. A bar stands for the end of a line.</summary>
    [Theory]
    [InlineData("Wavefront.obj", "v 0 0 0|v 1 0 0|v 0 1 0|v 1 1 0|vn 0 0 1|vt 0 0|f 1/1/1 2/1/1 3/1/1 # first|"
        + "f -3//1 -1//1 -2//1|v 2 0 0|v 3 0 0|v 2 1 0|f 2 5 6 7 4")]
    [InlineData("OFF.off", "COFF|# colours|7 3 0|0 0 0|1 0 0|0 1 0|1 1 0|2 0 0|3 0 0|2 1 0|"
        + "3 0 1 2 6 6 6|3 1 3 2 6 6 6|5 1 4 5 6 3 6 6 6")]
    [InlineData("Triangle.ele", "3 3 1|1 1 2 3 5|2 2 4 3 5|3 2 5 4 5|# the end")]
    [InlineData("Medit.mesh", "MeshVersionFormatted 2|Dimension 2|Vertices 5|0 0 1|1 0 1|0 1 1|1 1 1|2 0 1|"
        + "Edges|1|1 2 5|RequiredEdges|1|1|Triangles|3|1 2 3 5|2 4 3 5|2 5 4 5|End")]
    public void ListsOfElementsConvertAsTheMessageSays(string name, string lines)
    {
        using var folder = new TempFolder();
        folder.Write(name, $"{lines}|".Replace("|", "\r\n", StringComparison.Ordinal));
        AssertConverts(folder, name, "1 1 2");
    }

    [Theory]
    [InlineData("a.k", "$# a deck|*KEYWORD|*NODE|1 0 0 0", "an LS-DYNA mesh")]
    [InlineData("a.neu", "CONTROL INFO 2.0.0|** GAMBIT NEUTRAL FILE", "a Gambit mesh")]
    [InlineData("a.msh", "(0 \"Grid\")|(2 3)", "a Fluent mesh")]
    [InlineData("a.vtk", "# vtk DataFile Version 3.0|a|ASCII|DATASET POLYDATA", "a VTK file")]
    [InlineData("a.vtp", "<?xml version=\"1.0\"?>|<VTKFile type=\"PolyData\">|<PolyData>", "a VTK file")]
    public void TheMessageSaysWhereThereIsNoCommand(string name, string lines, string what)
    {
        using var folder = new TempFolder();
        string message = Remedy.Refusal(folder.Write(name, $"{lines}|".Replace('|', '\n')));
        Assert.Contains($"{what}, which terapart does not read; we have no command", message, StringComparison.Ordinal);
    }
}
