namespace TeraPart.Tests.Meshes;

/// <summary>Gmsh makes the meshes, and it and meshio read what we write.</summary>
public sealed class MeshOutputTests : IDisposable
{
    private const string Geometry = """
        SetFactory("OpenCASCADE");
        Box(1) = {0, 0, 0, 1, 1, 1};
        Box(2) = {1, 0, 0, 1, 1, 1};
        Coherence;
        Periodic Surface{7} = {1} Translate{2, 0, 0};
        Physical Volume("steel", 11) = {1};
        Physical Volume("copper wire", 12) = {2};
        Physical Surface("inlet", 21) = {1};
        Physical Surface("cooled", 22) = {1, 2, 3};
        Physical Curve(31) = {1};
        Physical Point(41) = {1};
        Mesh.MeshSizeMax = 0.3;
        """;

    /// <summary>A plain reader of version 2.2. A row has the type, the group, the corners' places and the partition.</summary>
    private const string Rows = """
        def section(path, name):
            return open(path).read().split(f"${name}\n")[1].split(f"$End{name}")[0].splitlines()[1:]
        def rows(path):
            points = {line.split()[0]: tuple(round(float(x), 9) for x in line.split()[1:]) for line in section(path, "Nodes")}
            for words in map(str.split, section(path, "Elements")):
                tags = words[3:3 + int(words[2])]
                yield words[1], tags[0], tuple(points[node] for node in words[3 + len(tags):]), tags[3:]

        """;

    private readonly TempFolder _folder = new();

    public MeshOutputTests() => _folder.Write("a.geo", Geometry);

    public void Dispose() => _folder.Dispose();

    [WithToolsFact("gmsh", "python3")]
    public void AMshFileIsTheSameMeshWithPartitions()
    {
        CheckMsh("-format msh41", "");
        CheckMsh("-format msh41 -bin -order 2", "--memory-limit 64M");
        CheckMsh("-format msh22", "-t 16");
        CheckMsh("-format msh22 -bin", "--mesh-graph nodal");
        CheckMsh("-format msh41 -part 3", "");
    }

    [WithToolsFact("gmsh", "python3")]
    public void AGroupThatTurnsItsElementsOverHasThemAsGmshWritesThem()
    {
        _folder.Write("turned.geo", """
            SetFactory("OpenCASCADE");
            Rectangle(1) = {0, 0, 0, 1, 1};
            Rectangle(2) = {1, 0, 0, 1, 1};
            Coherence;
            Recombine Surface{2};
            Physical Surface(1) = {-1, -2};
            Physical Curve(2) = {-1, 2};
            Physical Curve(3) = {1, -2};
            Mesh.MeshSizeMax = 0.5;
            """);

        // From order 5 on, Gmsh 4.8 itself scrambles the inner nodes of a quadrangle that it turns over.
        string incomplete = "-string 'Mesh.SecondOrderIncomplete = 1;'";
        foreach (string order in new[] { "1", "2", "3", "4", $"2 {incomplete}", $"4 {incomplete}" })
        {
            _folder.Run($"gmsh -2 turned.geo -order {order} -o in.msh && gmsh in.msh -save -format msh22 -o plain.msh").Succeeded();

            _folder.Run("terapart in.msh 2 -o out.msh").Succeeded();

            _folder.Python(Rows + """assert sorted(row[:3] for row in rows("out.msh")) == sorted(row[:3] for row in rows("plain.msh"))""");
        }
        _folder.Run("terapart evaluate in.msh out.msh").Failed(2, "a Gmsh mesh are not read back");
    }

    [WithPythonFact("meshio")]
    public void AVtuFileHasTheGroupsAndTheWeights()
    {
        _folder.Run("gmsh -3 a.geo -o in.msh && terapart in.msh 2 -o blocks && awk '{print NR % 7, 1}' blocks > weights").Succeeded();

        _folder.Run("terapart in.msh 3 --vertex-weights weights -o cells.vtu && terapart in.msh 3 --mesh-graph nodal -o nodes.vtu").Succeeded();

        _folder.Python("""
            import meshio
            cells, nodes = meshio.read("cells.vtu"), meshio.read("nodes.vtu")
            is_right = cells.points[cells.cells[0].data].mean(axis=1)[:, 0] > 1
            for mesh in (cells, nodes):
                assert (mesh.cell_data["physical"][0] == 11 + is_right).all()
            assert cells.cell_data["weight"][0].tolist() == [(cell + 1) % 7 for cell in range(len(is_right))]
            assert set(cells.cell_data["weight2"][0]) == set(nodes.point_data["weight"]) == {1}
            """);
    }

    private void CheckMsh(string form, string options)
    {
        string order = form.Contains("-order", StringComparison.Ordinal) ? "-order 2" : "";
        _folder.Run($"gmsh -3 a.geo {form} -o in.msh && gmsh -3 a.geo {order} -format msh22 -o plain.msh").Succeeded();

        long cut = _folder.Run($"terapart in.msh 5 {options} -o out.msh --json").Succeeded()["cut"];

        string log = _folder.Run("gmsh out.msh -save -format msh41 -o again.msh").Succeeded().Output;
        Assert.DoesNotMatch("Error|Warning", log);
        Assert.Contains("$PartitionedEntities\n5\n", File.ReadAllText(_folder["again.msh"]), StringComparison.Ordinal);
        _folder.Python(Rows + """
            written = list(rows("out.msh"))
            assert sorted(row[:3] for row in written) == sorted(row[:3] for row in rows("plain.msh"))
            assert section("out.msh", "PhysicalNames") == section("plain.msh", "PhysicalNames")
            assert len({line.split()[0] for line in section("out.msh", "Elements")}) == len(written)
            solids = [row for row in written if row[1] in ("11", "12")]
            for _, _, points, partition in written:
                assert any(set(points) <= set(solid[2]) and solid[3] == partition for solid in solids)
            open("blocks", "w").writelines(f"{int(solid[3][0]) - 1}\n" for solid in solids)
            """);
        if (!options.Contains("nodal", StringComparison.Ordinal) && !form.Contains("-part", StringComparison.Ordinal))
            Assert.Equal(cut, _folder.Run("terapart evaluate out.msh blocks --json").Succeeded()["cut"]);
    }
}
