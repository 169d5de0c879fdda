using System.IO.Compression;
using System.Text;
using TeraPart.Formats;

namespace TeraPart.Tests.Meshes;

public sealed class FoamTests : IDisposable
{
    /// <summary>As blockMesh wrote it in binary: 6 x 4 x 2 cells, periodic along the first axis and the last.</summary>
    private static readonly string Sample = Path.Join(NativeBinary.Repository, "tests/TeraPart.Tests/Meshes/Samples/polyMesh");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void AMeshThatOpenFoamWroteHasAnEdgeForEachFaceBetweenCells()
    {
        var expected = new PlainGraph(6 * 4 * 2);
        for (int cell = 0; cell < expected.VertexCount; cell++)
        {
            expected.Connect(cell, cell / 6 * 6 + (cell + 1) % 6);
            if (cell / 6 % 4 < 3)
                expected.Connect(cell, cell + 6);
            if (cell < 24)
                expected.Connect(cell, cell + 24, weight: 2);
        }
        expected.AssertSame(Load(Sample, threads: 2));
    }

    [Fact]
    public void EveryFormOfTheListsGivesTheSameGraph() => Harness.ForSeeds(60, random =>
    {
        using var folder = new TempFolder();
        int cells = random.Next(3, 900), cyclicFaces = random.Next(40);
        (int Owner, int Neighbour)[] inner = [.. Enumerable.Range(1, cells - 1).Select(cell => (random.Next(cell), cell))];
        int[] Cells(int count) => [.. Enumerable.Range(0, count).Select(_ => random.Next(cells))];
        int[] left = Cells(cyclicFaces), wall = Cells(5), right = Cells(cyclicFaces);
        var form = new Form(random.Pick(0, 4, 8), SaysArch: random.Next(2) == 0, IsPacked: random.Next(2) == 0);
        string mesh = Directory.CreateDirectory(folder[random.Pick("constant/polyMesh", "polyMesh", ".")]).FullName;
        WriteLabels(mesh, "owner", [.. inner.Select(face => face.Owner), .. left, .. wall, .. right], form);
        int padding = random.Pick(0, 2 * cyclicFaces + 5);
        WriteLabels(mesh, "neighbour", [.. inner.Select(face => face.Neighbour), .. Enumerable.Repeat(-1, padding)], form);
        var (toRight, toLeft) = random.Pick(("neighbourPatch right", "neighbourPatch left"), ("coupleGroup sides", "coupleGroup sides"));
        File.WriteAllText(Path.Join(mesh, "boundary"), $$"""
            FoamFile { format ascii; class polyBoundaryMesh; }
            3 /* ) */ (
            left { type cyclic; inGroups 2(cyclic sides); nFaces {{cyclicFaces}}; startFace {{inner.Length}}; {{toRight}}; }
            wall { type mappedWall; offsets { type x; nFaces 9; } nFaces 5; startFace {{inner.Length + cyclicFaces}}; } // }
            right { type cyclicSlip; inGroups List<word> 1(sides); nFaces {{cyclicFaces}}; startFace {{inner.Length + cyclicFaces + 5}}; {{toLeft}}; }
            )
            """);

        var expected = new PlainGraph(cells);
        var faces = inner.Concat(left.Zip(right)).Where(face => face.Item1 != face.Item2);
        foreach (var (pair, count) in faces.CountBy(face => (Math.Min(face.Item1, face.Item2), Math.Max(face.Item1, face.Item2))))
            expected.Connect(pair.Item1, pair.Item2, count);
        expected.AssertSame(Load(folder.Root, random.Pick(1, 16)));
    });

    [Fact]
    public void TheListForDecomposeParIsReadBack()
    {
        _folder.Run($"mkdir constant; cp -r '{Sample}' constant").Succeeded();
        long cut = _folder.Run("terapart . 4 --output-format foam -o constant/blocks --memory-limit 48M --json").Succeeded()["cut"];

        string[] lines = File.ReadAllLines(_folder["constant/blocks"]);
        Assert.Equal(["48", "(", ")"], [lines[^51], lines[^50], lines[^1]]);
        Assert.Equal(cut, Load(Sample, threads: 1).Cut([.. lines[^49..^1].Select(int.Parse)]));
        Assert.Equal(cut, _folder.Run("terapart evaluate . constant/blocks --json").Succeeded()["cut"]);
    }

    [Theory]
    [InlineData("truncate -s -200 polyMesh/owner", "", "owner, byte", "cut short")]
    [InlineData("rm polyMesh/neighbour", "", "neighbour", "no such file")]
    [InlineData("sed -i s/nCells:48/nCells:49/ polyMesh/owner", "", "declares 49 cells, but has 48")]
    [InlineData("sed -i s/nCells:48/nCells:47/ polyMesh/owner", "", "has the cell 47")]
    [InlineData("sed -i s/label=32/label=64/ polyMesh/owner", "", "owner, byte")]
    [InlineData("sed -i 's/Patch  left/Patch  front/' polyMesh/boundary", "", "'left' has no neighbourPatch")]
    [InlineData("sed -i 's/Face       108/Face 107/' polyMesh/boundary", "", "'right' does not start")]
    [InlineData("sed -i '/empty;/,$s/24;/23;/' polyMesh/boundary", "", "187 faces", "owner lists 188")]
    [InlineData("true", "-o polyMesh/owner", "overwrite")]
    [InlineData("true", "-o blocks.vtu", "only a Gmsh mesh")]
    [InlineData("true", "--mesh-graph nodal", "--mesh-graph cannot be used")]
    [InlineData("rm polyMesh/owner", "-f foam", "run blockMesh")]
    [InlineData("rm -r polyMesh; mkdir system; touch system/controlDict", "", "run blockMesh", "constant/REGION")]
    [InlineData("sed -i s/polyBoundaryMesh/decomposedBlockData/ polyMesh/boundary", "", "several processors")]
    [InlineData("terapart . 2 --output-format foam -o list", "--vertex-weights list", "not read from a file of OpenFOAM")]
    public void AMeshThatDoesNotAddUpIsRefused(string change, string options, params string[] phrases) =>
        _folder.Run($"cp -r '{Sample}' .; {change}; terapart . 2 {options}").Failed(2, phrases);

    [Theory]
    [InlineData("sed -i 's/ cyclic;/ cyclicAMI;/' polyMesh/boundary", ".", "cyclicAMI")]
    [InlineData("for time in constant 9.5 10; do mkdir $time; cp -r polyMesh $time; done", ".", " 10 has a mesh too")]
    [InlineData("for time in constant 1; do mkdir $time; cp -r polyMesh $time; done", "constant/polyMesh/", " 1 has a mesh too")]
    [InlineData("for time in constant 1; do mkdir -p $time/air; cp -r polyMesh $time/air; done", "constant/air", " 1/air has a mesh too")]
    public void WhatMayBeAnotherGraphGetsAWarning(string change, string folder, string phrase) => Assert.Matches(
        $"warning: .*{phrase}", _folder.Run($"cp -r '{Sample}' .; {change}; terapart info {folder}").Succeeded().Error);

    [Fact]
    public void ACyclicPatchWithATransformForEachFaceJoinsCellsToo()
    {
        _folder.Run($"cp -r '{Sample}' .; sed -i 's/ cyclic;/ nonuniformTransformCyclic;/' polyMesh/boundary").Succeeded();

        Load(Sample, threads: 1).AssertSame(Load(_folder.Root, threads: 1));
    }

    [Fact]
    public void TheDefaultOutputLiesInTheCaseAndIsNotHidden()
    {
        _folder.Run($"cp -r '{Sample}' .; terapart . 2").Succeeded();

        Assert.Equal(48, File.ReadAllLines(_folder["cells.part.2"]).Length);
    }

    private static PlainGraph Load(string path, int threads)
    {
        using var run = Harness.NewRun(threads);
        using var file = new InputFile(run, path, mayBeFolder: true);
        using var graph = GraphFile.Load(run, file, new ReadOptions()).Graph;
        return PlainGraph.From(run, graph);
    }

    private static void WriteLabels(string folder, string name, int[] labels, Form form)
    {
        using var file = File.Create(Path.Join(folder, form.IsPacked ? $"{name}.gz" : name));
        using Stream stream = form.IsPacked ? new GZipStream(file, CompressionLevel.Fastest) : file;
        string arch = form.SaysArch ? $"arch \"LSB;label={8 * Math.Max(4, form.LabelBytes)};scalar=64\";" : "";
        string format = form.LabelBytes == 0 ? "ascii" : "binary";
        stream.Write(Encoding.ASCII.GetBytes($"/* a */\nFoamFile\n{{ format {format}; {arch} class labelList; }}\n// *\n{labels.Length}\n("));
        foreach (long label in labels)
            stream.Write(form.LabelBytes == 0 ? Encoding.ASCII.GetBytes($"\n{label}") : BitConverter.GetBytes(label).AsSpan(0, form.LabelBytes));
        stream.Write(")\n\n// *** //"u8);
    }

    /// <param name="LabelBytes">0 for text.</param>
    private sealed record Form(int LabelBytes, bool SaysArch, bool IsPacked);
}
