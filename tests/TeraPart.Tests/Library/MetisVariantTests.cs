namespace TeraPart.Tests.Library;

/// <summary>Clients that were compiled for each version and width of METIS, and clients that others wrote.</summary>
public sealed class MetisVariantTests : IDisposable
{
    private static readonly string Preload = $"LD_PRELOAD='{NativeBinary.Library}'";

    private static readonly Variant[] Variants =
    [
        new("5.1", 16, 32, 32), new("5.1", 16, 32, 64), new("5.1", 16, 64, 32), new("5.1", 16, 64, 64),
        new("5.2", 17, 32, 32), new("5.2", 17, 64, 64), new("5.1.1", 18, 32, 32), new("5.1.1", 18, 64, 32),
    ];

    private readonly TempFolder _folder = new();

    [WithToolsFact("gcc")]
    public void OurHeaderDeclaresAnyVariant() => Assert.All(Variants, variant =>
    {
        Compile(variant, "-include terapart_metis.h");
        _folder.Run("./a.out").Succeeded();
    });

    [WithToolsFact("gcc")]
    public void SoDoesTheVariable() => Assert.All(Variants, variant =>
    {
        Compile(variant, "");
        _folder.Run($"TERAPART_METIS={variant.Name},idx{variant.Index},real{variant.Real} ./a.out").Succeeded();
        _folder.Run("TERAPART_METIS=5.3 ./a.out").Failed(1, "declared as '5.3'");
    });

    [WithToolsFact("gcc")]
    public void UndeclaredVersionsAndIndicesAreServedAndWideRealsRefused() => Assert.All(Variants, variant =>
    {
        Compile(variant, "");
        var outcome = _folder.Run(variant.Real == 64 ? "./a.out refused" : "./a.out").Succeeded();
        Assert.Equal(variant.Real == 64, outcome.Error.Contains("TERAPART_METIS=real64", StringComparison.Ordinal));
    });

    [WithToolsFact("mpmetis")]
    public void MpmetisItselfRunsOnTheLibrary()
    {
        _folder.Write("m.mesh", Meshes.PlainMesh.Tetrahedra(7).ToMetis());
        foreach (string options in new[] { "-ncommon=3", "-gtype=nodal -contig", "-ptype=rb" })
        {
            // The very same files as our own command writes show that it was the library.
            _folder.Run($"""
                set -e
                {Preload} mpmetis {options} -seed=3 m.mesh 6
                mv m.mesh.epart.6 elements; mv m.mesh.npart.6 nodes
                terapart mpmetis {options} -seed=3 m.mesh 6
                cmp elements m.mesh.epart.6; cmp nodes m.mesh.npart.6
                """).Succeeded();
        }
    }

    [WithToolsFact("gmsh")]
    public void GmshPartitionsThroughTheLibrary()
    {
        _folder.Write("box.geo", "SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMax = 0.1;\n");
        var outcome = _folder.Run($"{Preload} LD_DEBUG=bindings LD_DEBUG_OUTPUT=bound gmsh -3 box.geo -part 5 "
            + "-part_split -o box.msh && grep -h 'libterapart.*METIS_PartGraph' bound.* >&2").Succeeded();
        Assert.Contains("libgmsh", outcome.Error, StringComparison.Ordinal);

        long[] sizes = [.. Enumerable.Range(1, 5).Select(part =>
            _folder.Run($"terapart info box_{part}.msh --json").Succeeded()["vertices"])];
        Assert.InRange(sizes.Max(), 500, 1.031 * (sizes.Average() + 1));
    }

    [WithToolsFact("gpmetis")]
    public void TheCommandTakesTheLoopsAndRepeatsThatGpmetisTakes()
    {
        _folder.Write("g", "4 6\n1 2\n3 1 3 3\n2 2 3 4 2\n3\n");
        _folder.Run("gpmetis g 2 | grep Edgecut").Succeeded();
        var outcome = _folder.Run("terapart gpmetis -ondisk -dropedges -o cut -d 0 g 2").Succeeded();
        Assert.Contains("Edgecut: 2,", outcome.Output, StringComparison.Ordinal);
        Assert.Contains("repeats merged", outcome.Error, StringComparison.Ordinal);
        _folder.Run("terapart g 2").Failed(2, "lists itself");
    }

    [Fact]
    public void RecursiveBisectionDefaultsToAThousandth()
    {
        var grid = Shapes.Grid(50, 47);
        _folder.Write("g", grid.ToMetis());
        _folder.Run("terapart gpmetis -ptype=rb g 5").Succeeded();
        grid.AssertValid(_folder.ReadBlocks("g.part.5"), 5, 0.001m);
    }

    public void Dispose() => _folder.Dispose();

    private void Compile(Variant variant, string flags) => _folder.Run(
        $"gcc -std=gnu11 -Wall -Werror -DUFACTOR={variant.Ufactor} -DIDXTYPEWIDTH={variant.Index} "
        + $"-DREALTYPEWIDTH={variant.Real} -I'{NativeBinary.Clients}/variant' -I'{NativeBinary.Artifacts}' {flags} "
        + $"'{NativeBinary.Clients}/metis_client.c' '{NativeBinary.Library}' -Wl,-rpath,'{NativeBinary.Artifacts}'")
        .Succeeded();

    /// <param name="Ufactor">The place of that option in the version's metis.h.</param>
    private sealed record Variant(string Name, int Ufactor, int Index, int Real);
}
