namespace TeraPart.Tests.Library;

/// <summary>MPI programs in C and Fortran, which call the library in place of ParMETIS and check its answers.</summary>
public sealed class ParmetisTests : IDisposable
{
    private const string OpenMpi = Launchers.OpenMpi, Mpich = Launchers.Mpich;

    /// <summary>The ways of spread_grid.h to deal the vertices.</summary>
    private const int Evenly = 0, FirstIsEmpty = 1, AllOnFirst = 2, AllOnLast = 3;

    /// <summary>The sides of a grid that stays spread, and of one that every rank copies.</summary>
    private const int Large = 200, Small = 40;

    private static readonly string Folder = Path.Join(NativeBinary.Artifacts, "metis");

    private readonly TempFolder _folder = new();

    [WithToolsFact(OpenMpi, "mpicc.openmpi")]
    public void EveryCallWorksOnOneToFiveRanksOfOpenMpi()
    {
        Compile(OpenMpi, "calls.c");
        Check(OpenMpi, 1, $"{Large} {Evenly} 0");
        Check(OpenMpi, 2, $"{Large} {AllOnLast} 0 thread");
        Check(OpenMpi, 3, $"{Large} {FirstIsEmpty} 1");
        Check(OpenMpi, 4, $"{Large} {AllOnFirst} 0 split");
        Check(OpenMpi, 5, $"{Large} {Evenly} 1");
        Check(OpenMpi, 5, $"{Small} {FirstIsEmpty} 0 split");
    }

    /// <summary>MPICH's ranks spin while they wait, so many of them get little to do.</summary>
    [WithToolsFact(Mpich, "mpicc.mpich")]
    public void AndOfMpich()
    {
        Compile(Mpich, "calls.c");
        Check(Mpich, 1, $"{Small} {Evenly} 1");
        Check(Mpich, 2, $"{Large} {Evenly} 0 thread");
        Check(Mpich, 3, $"{Small} {FirstIsEmpty} 1 split");
        Check(Mpich, 4, $"{Small} {Evenly} 0 only orders");
        Check(Mpich, 5, $"{Small} {FirstIsEmpty} 0 only partitions");
    }

    [WithToolsFact(OpenMpi, "mpicc.openmpi")]
    public void WideIndicesWorkDeclaredOrNot()
    {
        Compile(OpenMpi, "calls.c", "-DIDXTYPEWIDTH=64 -DREALTYPEWIDTH=64");
        Check(OpenMpi, 3, $"{Large} {Evenly} 1");

        // Without the header's declaration, the arguments must show the width. One or two ranks show least.
        foreach (int width in new[] { 32, 64 })
        {
            Compile(OpenMpi, "calls.c", $"-DIDXTYPEWIDTH={width} -DTERAPART_METIS_H");
            Check(OpenMpi, 1, $"{Small} {Evenly} 0");
            Check(OpenMpi, 2, $"{Small} {AllOnFirst} 0");
            Check(OpenMpi, 2, $"{Small} {AllOnLast} 0");
        }
        Compile(OpenMpi, "calls.c", "-DREALTYPEWIDTH=64 -DTERAPART_METIS_H");
        Assert.Contains("64-bit reals", Launch(OpenMpi, 2, $"{Small} {Evenly} 0 only geometry").Error, StringComparison.Ordinal);
    }

    [WithToolsFact(OpenMpi, "mpicc.openmpi")]
    public void AFaultOnOneRankEndsTheCallOnAllWithOneMessage()
    {
        string[] expected =
        [
            "vertex 96 lists neighbour 144, but vertices are numbered 0 to 143",
            "adjncy[1] on rank 2: -1 is no index",
            "but 143 does not list",
            "the edge from 96 to",
            "xadj[2] on rank 2: offsets must ascend",
            "vwgt[3] on rank 2: -5 is no weight",
            "adjwgt is NULL on rank 2",
            "part is NULL on rank 2",
            "vtxdist differs between ranks 0 and 2",
            "nparts differs",
            "wgtflag differs",
            "ubvec differs",
            "1 parts stay empty",
        ];
        Compile(OpenMpi, "faults.c");

        string[] lines = Launch(OpenMpi, 3).Succeeded().Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);

        // The launcher may pass on the lines of different ranks in any order.
        Assert.Equal(expected.Length, lines.Length);
        Assert.All(expected, phrase => Assert.Single(lines, line => line.Contains(phrase, StringComparison.Ordinal)));
        _folder.Run("BEFORE_MPI=1 ./client").Failed(0, "between MPI_Init and MPI_Finalize");
    }

    [WithToolsFact(OpenMpi, Mpich, "mpif90.openmpi", "mpif90.mpich")]
    public void FortranCallsWithItsOwnCommunicatorsAndTraps() => Assert.All([OpenMpi, Mpich], launcher =>
    {
        Compile(launcher, "calls.f90", "-ffpe-trap=invalid,zero,overflow");
        int[] rankCounts = launcher == Mpich ? [1, 3] : [1, 2, 5];
        foreach (int ranks in rankCounts)
            Assert.Equal("", Launch(launcher, ranks).Succeeded().Error);
    });

    [WithToolsFact(OpenMpi, Mpich, "mpicc.openmpi", "mpicc.mpich")]
    public void OurOwnCallTakesAnyIntegersAndTheOptions()
    {
        Compile(OpenMpi, "own_call.c", $"-I'{NativeBinary.Artifacts}'");
        Launch(OpenMpi, 4).Succeeded();
        Compile(Mpich, "own_call.c", $"-I'{NativeBinary.Artifacts}'");
        Launch(Mpich, 2).Succeeded();
    }

    [WithToolsFact("nm")]
    public void EachFunctionHasItsFourFortranNames()
    {
        string[] functions = ["V3_PartKway", "V3_PartGeomKway", "V3_PartGeom", "V3_PartMeshKway", "V3_Mesh2Dual", "V3_RefineKway", "V3_AdaptiveRepart", "V3_NodeND", "V32_NodeND"];
        string[] exported = _folder.Run($"nm -D --defined-only -j --without-symbol-versions '{NativeBinary.Library}' | grep -i parmetis").Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        var expected = functions.Select(name => $"ParMETIS_{name}")
            .SelectMany(name => new[] { name, name.ToUpperInvariant(), name.ToLowerInvariant(), $"{name.ToLowerInvariant()}_", $"{name.ToLowerInvariant()}__" });
        Assert.Equal(expected.Order(), exported.Order());
    }

    private void Compile(string launcher, string source, string flags = "")
    {
        string compiler = launcher.Replace("mpirun", source.EndsWith(".c", StringComparison.Ordinal) ? "mpicc" : "mpif90", StringComparison.Ordinal);
        _folder.Run($"{compiler} -O1 {flags} '{NativeBinary.Clients}/parmetis/{source}' -o client -I'{Folder}' -L'{Folder}' -Wl,-rpath,'{Folder}' -lparmetis").Succeeded();
    }

    private Outcome Launch(string launcher, int ranks, string arguments = "") =>
        _folder.Run($"{Launchers.CommandFor(launcher, ranks)} ./client {arguments}");

    private void Check(string launcher, int ranks, string arguments)
    {
        var outcome = Launch(launcher, ranks, arguments);
        Assert.True(outcome is { ExitCode: 0, Output: "checked\n" }, $"{ranks} ranks, {arguments}: {outcome.Output}{outcome.Error}");
    }

    public void Dispose() => _folder.Dispose();
}
