namespace TeraPart.Tests.Library;

/// <summary>The ARM64 build, under an emulator, against the build for this machine.</summary>
public sealed class ArmTests : IDisposable
{
    private const string Emulator = "qemu-aarch64 -L /usr/aarch64-linux-gnu";

    private readonly TempFolder _folder = new();

    [WithX86ToolsFact("aarch64-linux-gnu-gcc", "qemu-aarch64")]
    public void WholeRunsGiveTheSameFiles()
    {
        _folder.Run($"'{NativeBinary.Repository}/scripts/build.sh' --target arm64 \"$PWD/arm\"").Succeeded();
        _folder.Write("weighted.graph", Shapes.Mixed(new Random(1), 1500, 1L << 33, 9).ToMetis());
        _folder.Write("m.mesh", Meshes.PlainMesh.Tetrahedra(8).ToMetis());
        _folder.Run("terapart generate rmat,n=6000 r.tpg && terapart convert r.tpg r.edges").Succeeded();
        string[] runs =
        [
            "--generate rgg2d,n=20000 -k 16", "r.tpg 40 -P fast", "r.edges 3 --names", "weighted.graph 7 -P strong",
            "m.mesh 5 --contiguous",
        ];
        foreach (var (index, arguments) in runs.Index())
        {
            // Some ARM servers have pages of 64 KiB.
            string pages = index % 2 == 0 ? "" : "-p 65536";
            _folder.Run($"terapart {arguments} --deterministic -o here").Succeeded();
            var arm = _folder.Run(
                $"{Emulator} {pages} arm/terapart {arguments} --deterministic -t 4 --json -o there && cmp here there");
            Assert.True(arm.Succeeded().Json.GetProperty("vectorized").GetBoolean());
        }
        _folder.Run($"aarch64-linux-gnu-gcc '{NativeBinary.Clients}/client.c' -Iarm -Larm -lterapart "
            + $"&& {Emulator} -E LD_LIBRARY_PATH=arm a.out").Succeeded();
    }

    public void Dispose() => _folder.Dispose();
}
