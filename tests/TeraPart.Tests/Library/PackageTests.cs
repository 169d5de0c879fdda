namespace TeraPart.Tests.Library;

/// <summary>A release as its users get it, far from the checkout.</summary>
public sealed class PackageTests : IClassFixture<Packages>, IDisposable
{
    private const string OldProcessor = "qemu-x86_64 -cpu Nehalem";

    private readonly TempFolder _folder = new();
    private readonly Packages _packages;

    public PackageTests(Packages packages)
    {
        _packages = packages;
        File.Copy(Path.Join(NativeBinary.Repository, "datasets", "rgg2d.graph"), _folder["mesh.graph"]);
    }

    /// <summary>Starts a script in which on_old_glibc runs a program with no libraries but glibc 2.28 and those in the folder.</summary>
    private static string OldGlibc => $$"""
        set -e; sysroot=$('{{NativeBinary.Repository}}/scripts/sysroot.sh')
        on_old_glibc() { "$sysroot/lib64/ld-2.28.so" --inhibit-cache --library-path "$sysroot/lib64:$PWD" "$@"; }
        """;

    private string Flags => $"$(PKG_CONFIG_PATH='{_packages.Prefix}/lib/pkgconfig' pkg-config --cflags --libs terapart)";

    private string WithLibrary => $"LD_LIBRARY_PATH='{_packages.Prefix}/lib'";

    [WithToolsFact("git", "pkg-config", "gfortran", "gpmetis")]
    public void CAndFortranClientsLinkThroughPkgConfig()
    {
        _folder.Run($"""
            set -e
            gcc '{NativeBinary.Clients}/client.c' -o own {Flags}
            gfortran '{NativeBinary.Clients}/client.f90' -o fortran {Flags}
            gcc -include terapart_metis.h '{NativeBinary.Clients}/metis_client.c' -o metis {Flags} -lmetis
            export {WithLibrary}
            ./own; ./fortran; ./metis
            """).Succeeded();
        Assert.Contains("[libterapart.so.0]", _folder.Run("readelf -d own").Output, StringComparison.Ordinal);
    }

    /// <summary>For an old glibc its relocations cannot be packed, and their table is large.</summary>
    [WithToolsFact("git")]
    public void TheCommandNeedsNoMoreMemoryThanOneBuiltHere()
    {
        long PeakOf(string command) => _folder.Run($"{command} mesh.graph 2 -t 1 --json").Succeeded()["peakMemoryBytes"];

        Assert.InRange(PeakOf($"'{_packages.Prefix}/bin/terapart'"), 1, PeakOf("terapart") + (2 << 20));
    }

    [WithToolsFact("git", "gcc")]
    public void TheFolderStandsInForMetis() => _folder.Run($"""
        set -e; folder='{_packages.Prefix}/lib/terapart/metis'
        gcc '{NativeBinary.Clients}/metis_order_client.c' -I"$folder" -L"$folder" -lmetis
        LD_LIBRARY_PATH=$folder ./a.out
        cmp "$folder/libparmetis.so" "$folder/libmetis.so.5"; test -f "$folder/parmetis.h"
        cmp "$folder/libmetis.so.5" '{_packages.Prefix}/lib/libterapart.so.0'
        """).Succeeded();

    /// <summary>The program itself calls nothing of ours, so a plain -lterapart would be dropped.</summary>
    [WithToolsFact("git", "pkg-config", "cmake", "gpmetis")]
    public void ALibraryThatCallsMetisGetsUsInItsPlace()
    {
        _folder.Write("main.c", "int solve(int, char **); int main(void) { return solve(1, 0); }\n");
        _folder.Write("CMakeLists.txt", """
            cmake_minimum_required(VERSION 3.13)
            project(client C)
            find_package(TeraPart 0.1 REQUIRED)
            add_executable(by-cmake main.c)
            target_link_options(by-cmake PRIVATE -Wl,--as-needed)
            target_link_libraries(by-cmake PRIVATE TeraPart::terapart ${CMAKE_SOURCE_DIR}/libsolver.so)
            """);
        _folder.Run($"""
            set -e
            gcc -shared -fPIC -Dmain=solve '{NativeBinary.Clients}/metis_client.c' -o libsolver.so -lmetis
            gcc main.c -o by-pkg-config -Wl,--as-needed {Flags} ./libsolver.so
            cmake -S . -B build -DCMAKE_PREFIX_PATH='{_packages.Prefix}'; cmake --build build
            """).Succeeded();
        Assert.All(["build/by-cmake", $"{WithLibrary} ./by-pkg-config"], program =>
            Assert.Contains("terapart: ", _folder.Run(program).Succeeded().Error, StringComparison.Ordinal));
    }

    [WithToolsFact("git", "dpkg-deb")]
    public void TheDebianPackageHoldsWhatTheArchiveDoes()
    {
        _folder.Run($"""
            set -e
            dpkg-deb -x '{_packages.Folder}'/terapart_*.deb root
            gunzip root/usr/share/man/man1/terapart.1.gz
            diff -r -x LICENSE -x copyright -x 'changelog*' -x lintian root/usr '{_packages.Prefix}'
            cd root/usr/share/doc/terapart; test -s ../../man/man1/terapart.1 -a -s copyright -a -s NOTICES.md -a -s THIRD-PARTY-NOTICES.TXT
            """).Succeeded();
        _folder.Run("env -i root/usr/bin/terapart mesh.graph 8").Succeeded();
    }

    [WithToolsFact("git", "lintian")]
    public void LintianFindsNoError() => _folder.Run($"lintian --fail-on error '{_packages.Folder}'/terapart_*.deb >&2").Succeeded();

    [WithToolsFact("git", "dpkg-deb", "micromamba")]
    public void ThePackagesAskForGlibc228()
    {
        var depends = _folder.Run($"dpkg-deb -f '{_packages.Folder}'/terapart_*.deb Depends").Succeeded();
        Assert.Equal("libc6 (>= 2.28)\n", depends.Output);
        Assert.Contains("-manylinux_2_28_", Directory.GetFiles(_packages.Folder, "*.whl").Single(), StringComparison.Ordinal);
    }

    [WithToolsFact("git", "gcc", "micromamba")]
    public void EveryBuildRunsOnGlibc228()
    {
        _folder.Run($$"""
            {{OldGlibc}}; prefix='{{_packages.Prefix}}'; shopt -s nullglob
            "$prefix/bin/terapart" mesh.graph 8 --deterministic -o here
            for command in "$prefix"/bin/terapart "$prefix"/lib/terapart/terapart-*; do
              on_old_glibc "$command" mesh.graph 8 --deterministic -t 4 -o old; cmp old here; rm old
            done
            gcc --sysroot="$sysroot" -B"$sysroot/usr/lib64" '{{NativeBinary.Clients}}/client.c' -o client {{Flags}}
            for library in "$prefix"/lib/libterapart.so.0 "$prefix"/lib/terapart/libterapart-*.so; do
              ln -sf "$library" libterapart.so.0; on_old_glibc ./client >&2
            done
            """).Succeeded();
    }

    /// <summary>The system's Python needs a newer glibc, and that of conda-forge does not.</summary>
    [WithTableLibrariesFact]
    public void TheWheelRunsOnGlibc228()
    {
        var outcome = _folder.Run($"""
            {OldGlibc}; unzip -q '{_packages.Folder}'/*.whl
            on_old_glibc terapart/_native/bin/terapart mesh.graph 8 --deterministic -q
            on_old_glibc '{WithTableLibrariesFactAttribute.Python}' -c "import os, terapart
            print(os.confstr('CS_GNU_LIBC_VERSION'), *terapart.partition('mesh.graph', 8, deterministic=True).blocks, sep='\n')"
            """).Succeeded();
        Assert.Equal($"glibc 2.28\n{File.ReadAllText(_folder["mesh.graph.part.8"])}", outcome.Output);
    }

    [WithPythonFact("pip")]
    public void PipSaysWhatItCompiles() => Assert.Matches(
        "(?s)Building wheel for terapart.*takes some minutes.*compiling the command.*compiling the library", _packages.ShownByPip);

    [WithPythonFact("pip")]
    public void PipReadsTheSdistWithoutCompiling()
    {
        // The first dotnet on the PATH fails.
        var outcome = _folder.Run($"""
            {SystemPython.First}set -e; ln -s /bin/false dotnet
            PATH=$PWD:$PATH python3 -m pip download --no-index --no-deps '{_packages.Folder}'/terapart-*+*.tar.gz >&2
            tar -xOf terapart-*.tar.gz --wildcards '*/PKG-INFO'
            """).Succeeded();
        Assert.Equal(_folder.Run($"unzip -p '{_packages.Folder}'/*.whl '*/METADATA'").Output, outcome.Output);
    }

    [WithX86ToolsFact("git", "pkg-config", "qemu-x86_64")]
    public void APackageRunsWithoutAvx2AndIsTunedWithIt()
    {
        const string Arguments = "mesh.graph 8 --deterministic --json -o";
        string terapart = $"'{_packages.Prefix}/bin/terapart'";
        var here = _folder.Run($"{terapart} {Arguments} here").Succeeded();
        Assert.Equal(System.Runtime.Intrinsics.X86.Avx2.IsSupported, here.Json.GetProperty("vectorized").GetBoolean());

        // The emulator ends where one build hands over to the other, so that one is also started by itself.
        foreach (string build in new[] { terapart, $"'{_packages.Prefix}/lib/terapart/terapart-portable'" })
        {
            var old = _folder.Run($"{OldProcessor} {build} {Arguments} old && cmp old here && rm old").Succeeded();
            Assert.False(old.Json.GetProperty("vectorized").GetBoolean());
        }
        _folder.Run($"gcc '{NativeBinary.Clients}/client.c' {Flags} && {WithLibrary} {OldProcessor} a.out").Succeeded();

        _folder.Run($"mkdir -p lone/bin; cp {terapart} lone/bin; {OldProcessor} lone/bin/terapart").Failed(1, "needs AVX2");
    }

    [WithToolsFact("git")]
    public void TheToolAndTheLibraryWorkFromNuGetPackages()
    {
        string version = _packages.Version;
        _folder.Run($"cp -r '{_packages.Folder}' packages").Succeeded();
        Assert.Contains($"TeraPart.{version}.snupkg", Directory.GetFiles(_folder["packages"]).Select(Path.GetFileName));
        var mesh = Loaded.FromFile(_folder["mesh.graph"]).Plain;

        var tool = _folder.Run($"dotnet tool install TeraPart.Tool --version {version} --tool-path tools --source packages >&2 && tools/terapart mesh.graph 8 -q && tools/terapart --version && head -c 4 tools/terapart").Succeeded();
        Assert.Matches($"^{version}.*\n.ELF$", tool.Output);
        mesh.AssertValid(_folder.ReadBlocks("mesh.graph.part.8"), 8);
        if (WithX86ToolsFactAttribute.Lacks("qemu-x86_64") == null)
            _folder.Run($"{OldProcessor} tools/terapart mesh.graph 8").Succeeded();

        // The project is made as the docs say, and then runs each of their programs.
        _folder.Run($"set -e; {Docs.Manual.Blocks("docs/library.md", "sh").Single()}").Succeeded();
        try
        {
            _folder.Run("cp mesh.graph g.graph").Succeeded();
            foreach (string program in Docs.Manual.Pages.SelectMany(page => Docs.Manual.Blocks(page, "csharp")))
                Assert.Matches(@"vertex 0 (is in block|sum to|is at position) \d+", RunInApp(program).Output);
            RunInApp("""
                using TeraPart;
                var result = GraphPartitioner.Partition(GraphSource.FromFile(args[0]), new PartitionOptions(8));
                System.IO.File.WriteAllText("blocks", string.Join('\n', result.Blocks));
                """);
        }
        finally
        {
            _folder.Run($"rm -rf \"${{NUGET_PACKAGES:-$HOME/.nuget/packages}}/terapart/{version}\"");
        }
        mesh.AssertValid(_folder.ReadBlocks("blocks"), 8);
        var cutShort = _folder.Run("gzip < mesh.graph | head -c -4 > short.gz; app/bin/Debug/net10.0/app short.gz");
        Assert.Contains("cut short", cutShort.Error, StringComparison.Ordinal);
    }

    /// <summary>Both that of the release, and the one that pip makes of a git URL.</summary>
    [WithPythonFact("numpy", "pip")]
    public void TheWheelWorksWithoutDotNet()
    {
        foreach (var (index, folder) in new[] { _packages.Folder, _packages.FromGit }.Index())
        {
            var outcome = _folder.Run($"""
                {SystemPython.First}set -e
                python3 -m venv --system-site-packages --without-pip fresh{index}
                fresh{index}/bin/python -m pip install -q --no-index '{folder}'/*.whl
                env -i fresh{index}/bin/terapart mesh.graph 8 --deterministic -q
                env -i fresh{index}/bin/python -c "import terapart
                print(*terapart.partition('mesh.graph', 8, deterministic=True).blocks, sep='\n')"
                """).Succeeded();
            Assert.Equal(File.ReadAllText(_folder["mesh.graph.part.8"]), outcome.Output);
        }
    }

    public void Dispose() => _folder.Dispose();

    private Outcome RunInApp(string program)
    {
        _folder.Write("app/Program.cs", program);
        return _folder.Run("dotnet run --project app --disable-build-servers -- mesh.graph 2>&1 | tee /dev/stderr").Succeeded();
    }
}
