namespace TeraPart.Tests.Library;

public sealed class PackageTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [WithToolsFact("git")]
    public void TheToolAndTheLibraryWorkFromPackagesMadeInAClone()
    {
        string repository = NativeBinary.Repository, version = $"0.0.0-test{Guid.NewGuid():N}"[..20];
        // The clone gets the files as they are now, committed or not.
        _folder.Run($"""
            set -e; git init -q origin
            tar -C '{repository}' --exclude=.git --exclude=artifacts --exclude=bin --exclude=obj -c . | tar -C origin -x
            git -C origin add -A; git -C origin -c user.name=test -c user.email=test@example.invalid commit -qm copy
            git clone -q "file://$PWD/origin" clone
            sed -i 's#<Version>.*</Version>#<Version>{version}</Version>#' clone/Directory.Build.props
            clone/scripts/pack.sh "$PWD/packages"
            cp clone/datasets/rgg2d.graph mesh.graph; rm -rf clone origin
            """).Succeeded();
        Assert.Contains($"TeraPart.{version}.snupkg", Directory.GetFiles(_folder["packages"]).Select(Path.GetFileName));
        var mesh = Loaded.FromFile(_folder["mesh.graph"]).Plain;

        var tool = _folder.Run($"dotnet tool install TeraPart.Tool --version {version} --tool-path tools --source packages >&2 && tools/terapart mesh.graph 8 -q && tools/terapart --version && head -c 4 tools/terapart").Succeeded();
        Assert.Matches($"^{version}.*\n.ELF$", tool.Output);
        mesh.AssertValid(_folder.ReadBlocks("mesh.graph.part.8"), 8);

        Directory.CreateDirectory(_folder["app"]);
        _folder.Write("app/app.csproj", $"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup><OutputType>Exe</OutputType><TargetFramework>net10.0</TargetFramework><RestoreAdditionalProjectSources>../packages</RestoreAdditionalProjectSources></PropertyGroup>
              <ItemGroup><PackageReference Include="TeraPart" Version="{version}" /></ItemGroup>
            </Project>
            """);
        _folder.Write("app/Program.cs", """
            using TeraPart;
            var result = GraphPartitioner.Partition(GraphSource.FromFile(args[0]), new PartitionOptions(8));
            System.IO.File.WriteAllText("blocks", string.Join('\n', result.Blocks));
            """);
        _folder.Run($"dotnet run --project app --disable-build-servers -- mesh.graph >&2; code=$?; rm -rf \"${{NUGET_PACKAGES:-$HOME/.nuget/packages}}/terapart/{version}\"; exit $code").Succeeded();
        mesh.AssertValid(_folder.ReadBlocks("blocks"), 8);
        _folder.Run("gzip < mesh.graph | head -c -4 > short.gz; app/bin/Debug/net10.0/app short.gz 2>&1 | grep -q 'cut short' || [ ${PIPESTATUS[1]} = 0 ]").Succeeded();
    }

    public void Dispose() => _folder.Dispose();
}
