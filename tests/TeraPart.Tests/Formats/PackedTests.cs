using System.Formats.Tar;
using System.IO.Compression;

namespace TeraPart.Tests.Formats;

/// <summary>Compressed files and archives, as the real tools write them.</summary>
public sealed class PackedTests : IDisposable
{
    private const int Edges = 30_000;

    private static readonly string[] Compressors = ["gzip", "bzip2", "xz", "zstd"];

    private readonly TempFolder _folder = new();

    public PackedTests()
    {
        _folder.Write("g.txt", string.Concat(Enumerable.Range(0, Edges).Select(vertex => $"{vertex} {vertex + 1}\n")));
        _folder.Write("README", "A path.\n");
    }

    /// <summary>A changed byte either does not matter, or is noticed. So is a cut, unless it falls there.</summary>
    internal static void AssertDamageIsNoticed(byte[] file, ReadOptions? options = null, int soundCut = -1)
    {
        string edges = Loaded.From(file, options).Edges;
        for (int position = 6; position < file.Length; position++)
        {
            byte[] damaged = [.. file];
            damaged[position] ^= (byte)(1 << position % 8);
            var error = Record.Exception(() => Assert.Equal(edges, Loaded.From(damaged, options, threads: 1).Edges));
            Assert.True(error is null or InvalidInputException, $"byte {position}: {error}");
            if (position != soundCut)
                Loaded.AssertRefused("", () => Loaded.From(file[..position], options, threads: 1));
        }
    }

    [Theory]
    [InlineData("zeros-between-members.gz", 1000)]
    [InlineData("old-tar.tar.gz", 3)]
    [InlineData("long-window.zst", 1000)]
    public void SoundSamplesAreRead(string name, int edges) =>
        Assert.Equal(edges, Loaded.FromFile(Sample(name)).Plain.EdgeCount);

    [Fact]
    public void ADamagedSecondHeaderIsRefused() =>
        Loaded.AssertRefused("damaged", () => Loaded.FromFile(Sample("second-header-damaged.gz")));

    [WithToolsFact("gzip", "bzip2", "xz", "zstd")]
    public void NoDamageToAnyMemberIsSkipped()
    {
        foreach (string tool in Compressors)
        {
            byte[] first = Output($"head -n 9 g.txt | {tool}"), second = Output($"sed -n 10,20p g.txt | {tool}");
            byte[] empty = Output($"{tool} < /dev/null");
            AssertDamageIsNoticed([.. first, .. second], soundCut: first.Length);
            byte[] padded = [.. empty, .. first, .. empty, .. empty, .. new byte[20_000], .. second, 0, 0, 0, 0];
            Assert.Equal(20, Loaded.From(padded).Plain.EdgeCount);
            Loaded.AssertRefused("the file goes on", () => Loaded.From([.. first, .. "20 21\n"u8]));
            Loaded.AssertRefused("the file goes on", () => Loaded.From([.. first, 0, 0, 0, 0, .. second[1..]]));
        }
    }

    /// <summary>The reader meets the garbled line long before the decoder meets the checksum.</summary>
    [Fact]
    public void GarbledTextIsBlamedOnTheDamage()
    {
        byte[] text = [.. "200000 0\n"u8, .. Enumerable.Repeat((byte)'\n', 200_000)];
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.NoCompression))
            gzip.Write(text);
        byte[] file = packed.ToArray();
        file[file.AsSpan().IndexOf("200000 0"u8)] = (byte)'x';
        var options = new ReadOptions { Format = GraphFormat.Metis };
        Loaded.AssertRefused("the gzip data is damaged", () => Loaded.From(file, options));
    }

    [Fact]
    public Task MutantsOfZipArchivesAreReadOrRefused() => Fuzzer.Graphs("x.zip", random =>
    {
        byte[] edges = NumPyFiles.Table("<i2", 9, 2, (row, column) => row + column);
        return NumPyFiles.Npz(new() { ["README"] = [1], ["edges"] = edges }, compressed: random.Next(2) == 0);
    }, _ => new());

    [Fact]
    public Task MutantsOfTarArchivesAreReadOrRefused() => Fuzzer.Graphs("x.tar", random =>
    {
        string name = $"{new string('d', random.Pick(1, 120))}/{random.Pick("out.g", "g.txt")}";
        TarEntry entry = random.Next(2) == 0
            ? new PaxTarEntry(TarEntryType.RegularFile, name)
            : new GnuTarEntry(TarEntryType.RegularFile, name);
        entry.ModificationTime = DateTimeOffset.UnixEpoch;
        entry.DataStream = new MemoryStream("1 2\n2 3\n3 1\n3 4\n"u8.ToArray());
        using var archive = new MemoryStream();
        using (var writer = new TarWriter(archive))
            writer.WriteEntry(entry);
        return archive.ToArray();
    }, _ => new());

    /// <summary>Wherever in the decoder's buffers a member ends, the next is found.</summary>
    [Fact]
    public void GzipMembersMayEndAnywhere() => Harness.ForSeeds(10, random =>
    {
        byte[] text = File.ReadAllBytes(_folder["g.txt"]);
        byte[] file = [.. text.Chunk(random.Next(1, random.Pick(300, 60_000)) + 50).SelectMany(RoundTripTests.Gzip)];
        Assert.Equal(Edges, Loaded.From(file, lowered: false).Plain.EdgeCount);
    });

    [WithToolsFact("gzip", "bzip2", "xz", "zstd", "pzstd", "pigz", "bgzip")]
    public void EverySettingOfTheCompressorsIsRead() => AssertRead(
        "gzip -c --rsyncable g.txt", "pigz -0 -c g.txt", "pigz -i -b 32 -C comment -c g.txt", "bgzip -c g.txt",
        "bzip2 -1 -c g.txt", "zstd --long=31 < g.txt", "cat g.txt | zstd --long=28 --no-check", "pzstd -q -c g.txt",
        "xz -C none -c g.txt", "xz -C crc32 -c g.txt", "xz -C sha256 -c g.txt", "xz -T2 --block-size=50000 -c g.txt",
        "xz --delta=dist=256 --lzma2 -c g.txt", "xz --x86 --delta --lzma2=preset=0 -c g.txt",
        "xz --powerpc --lzma2=lc=0,lp=2 -c g.txt", "xz --ia64 --lzma2 -c g.txt", "xz --arm --lzma2 -c g.txt",
        "xz --armthumb --lzma2 -c g.txt", "xz --sparc --lzma2 -c g.txt", "gzip < g.txt | xz | zstd");

    [WithToolsFact("tar", "bsdtar", "gzip")]
    public void EveryKindOfTarIsRead()
    {
        string deep = $"{new string('d', 90)}/{new string('e', 60)}";
        _folder.Run($"mkdir -p {deep} && cp g.txt README {deep} && ln -s g.txt link").Succeeded();
        AssertRead(
            "tar c -H v7 README g.txt", "tar c -H oldgnu g.txt", "tar cz -V label g.txt", "tar c -b 1 g.txt",
            "tar c -b 200 g.txt", "tar c -H pax -V label g.txt", "tar c --owner=u:3000000000 --mtime=1950-01-01 g.txt",
            "tar c -H pax --owner=u:3000000000 --pax-option=comment=hello g.txt", "tar c link g.txt",
            $"tar c -H ustar {deep}", $"tar c -H gnu {deep}", $"tar c -H pax {deep}", $"tar c -g snapshot {deep}",
            "bsdtar -cf - --format v7 g.txt", $"bsdtar -czf - {deep}", "tar c README; tar c g.txt",
            "gzip -k g.txt && tar c g.txt.gz");
    }

    [WithToolsFact("zip", "7z", "bsdtar", "python3", "tar")]
    public void EveryKindOfZipIsRead()
    {
        _folder.Run("mkdir -p __MACOSX && echo x > __MACOSX/._g.txt").Succeeded();
        static string By7z(string method) => $"7z a -mm={method} {method}.zip g.txt > log && cat {method}.zip";
        AssertRead(
            "zip -qr - README g.txt __MACOSX", "zip -q0 - g.txt", "zip -q - g.txt | cat", "cat g.txt | zip -q | cat",
            "zip -q -fz wide.zip g.txt && cat wide.zip", "zip -q -Z bzip2 - g.txt", "bsdtar -cf - --format zip g.txt",
            "echo remark | zip -qz remark.zip g.txt && cat remark.zip", "zip -q - g.txt | gzip",
            "tar czf g.tgz g.txt && zip -q - g.tgz", "python3 -m zipfile -c p.zip g.txt && tar c p.zip",
            By7z("Deflate64"), By7z("xz"));
    }

    [WithToolsFact("zip", "tar")]
    public void DamageToAnArchiveIsNoticed()
    {
        _folder.Run("head -n 20 g.txt > short").Succeeded();
        AssertDamageIsNoticed(Output("zip -q - short"));
        AssertDamageIsNoticed(Output("zip -q0 -fz wide.zip short && cat wide.zip"));
        byte[] tar = Output("tar c short g.txt");
        Loaded.AssertRefused("cut short", () => Loaded.From(tar[..1024]));
        tar[1024] ^= 1;
        Loaded.AssertRefused("damaged", () => Loaded.From(tar));
    }

    [WithToolsFact("zip", "unzip", "tar")]
    public void AnArchiveMustShowWhichFileIsTheGraph()
    {
        _folder.Run("mkdir k && cp g.txt k/out.k && echo 'name: k' > k/meta.k && cp g.txt $'\\e[2Jh.txt'").Succeeded();
        AssertRead("zip -qr - k", "tar c k/meta.k k/out.k", "tar c k/out.k k/meta.k");
        foreach (string pack in new[] { "zip -q -", "tar c" })
        {
            Loaded.AssertRefused("holds no graph", () => Loaded.From(Output($"{pack} README")));
            string message = Refusal($"{pack} g.txt ?[[]2Jh.txt");
            Assert.Matches(@"several files \(g.txt, [^\e]+h.txt\)", message);
            AssertRead(RemedyIn(message).Replace("ARCHIVE MEMBER", "refused g.txt", StringComparison.Ordinal));
        }
    }

    [WithToolsFact("lz4", "compress", "lzip", "lzop", "xz", "pigz", "7z", "bsdtar", "zstd", "bgzip", "zip")]
    public void WhatIsNotReadIsNamedWithARemedyThatWorks()
    {
        (string Pack, string Name)[] piped =
        [
            ("lz4 -c g.txt", "lz4"), ("lz4 -lc g.txt", "lz4"), ("compress -c g.txt", ".Z"), ("lzip -c g.txt", "lzip"),
            ("lzop -c g.txt", "lzop"), ("xz -F lzma -c g.txt", "lzma"), ("pigz -zc g.txt", "zlib"),
            ("xz --arm64 --lzma2 -c g.txt", "ARM64"), ("xz --x86=start=16 --lzma2 -c g.txt", "start offset"),
            ("bgzip -c g.txt | head -c -28", "end mark"),
        ];
        foreach (var (pack, name) in piped)
        {
            string message = Refusal(pack);
            Assert.Contains(name, message, StringComparison.Ordinal);
            Assert.DoesNotContain("damaged", message, StringComparison.Ordinal);
            AssertRead(RemedyIn(message).Replace("FILE", "refused", StringComparison.Ordinal));
        }
        foreach (string format in new[] { "7zip", "cpio", "newc" })
        {
            string remedy = RemedyIn(Refusal($"bsdtar -cf - --format {format} g.txt"));
            string extract = remedy.Replace("FILE", "../refused", StringComparison.Ordinal);
            AssertRead($"mkdir {format} && cd {format} && {extract} > log && cat g.txt");
        }
        Assert.Contains("is encrypted", Refusal("zip -q -P word - g.txt"), StringComparison.Ordinal);
        Assert.Contains("LZMA", Refusal("7z a -mm=lzma l.zip g.txt > log && cat l.zip"), StringComparison.Ordinal);
        Assert.Contains("split", Refusal("zip -q0 -s 64k s.zip g.txt && cat s.zip"), StringComparison.Ordinal);
        Assert.Contains("Excel", Refusal("mkdir xl; cp g.txt xl/workbook.xml; zip -qr - xl"), StringComparison.Ordinal);
    }

    /// <summary>A window costs only as much as the content fills.</summary>
    [WithToolsFact("zstd")]
    public void ALongWindowIsHeldToTheMemoryLimit()
    {
        const string Info = "zstd -1 --long=30 | terapart info - --json --memory-limit 48M";
        Assert.Equal(Edges, _folder.Run($"cat g.txt | {Info}").Succeeded()["edges"]);
        _folder.Run($"for i in $(seq 99); do cat g.txt; done | {Info}").Failed(1, "a window of 1.00 GiB");
    }

    public void Dispose() => _folder.Dispose();

    private static string Sample(string name) =>
        Path.Join(NativeBinary.Repository, "tests", "TeraPart.Tests", "Formats", "Samples", "Packed", name);

    private static string RemedyIn(string message) => message.Split('\'')[^2];

    private byte[] Output(string command)
    {
        _folder.Run($"({command}) > output").Succeeded();
        return File.ReadAllBytes(_folder["output"]);
    }

    private string Refusal(string command)
    {
        string path = _folder.Write("refused", Output(command));
        return Assert.Throws<InvalidInputException>(() => Loaded.FromFile(path, lowered: false)).Message;
    }

    private void AssertRead(params string[] commands) => Assert.All(commands, command =>
    {
        byte[] file = Output(command);
        Assert.Equal(Edges, Loaded.From(file, threads: 1, lowered: false).Plain.EdgeCount);
    });
}
