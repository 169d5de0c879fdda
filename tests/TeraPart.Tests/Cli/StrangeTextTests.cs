using System.Formats.Tar;
using TeraPart.Primitives;

namespace TeraPart.Tests.Cli;

/// <summary>Control characters on their way to a terminal, and file names that are not UTF-8.</summary>
public sealed class StrangeTextTests : IDisposable
{
    /// <summary>In bash, café in Latin-1.</summary>
    private const string Latin = @"$'caf\xe9'";

    private readonly TempFolder _folder = new();

    public StrangeTextTests() => _folder.Write("g.graph", Shapes.Path(4).ToMetis());

    [Theory]
    [InlineData("a\e[2Jb\a", @"a\x1B[2Jb\x07")]
    [InlineData("a\r\nnote:\tb\x7F", @"a\r\nnote:\tb\x7F")]
    [InlineData("\u009B2J \u202Eabc", @"\u009B2J \u202Eabc")]
    [InlineData("café 名前 \U0001F4A9 \\x", "café 名前 \U0001F4A9 \\x")]
    public void AnErrorSpellsOutWhatWouldSteerATerminal(string text, string shown) =>
        Assert.Equal(shown, new InvalidInputException(text).Message);

    [Fact]
    public void AnyBytesSurviveAString() => Harness.ForSeeds(300, random =>
    {
        byte[][] pieces =
            [[0x41], [0x80], [0xE9], [0xFF], [0xED, 0xB2, 0x80], [0xF0, 0x9F], [.. "\U0001F4A9é\uFFFD"u8]];
        byte[] bytes = [.. random.GetItems(pieces, random.Next(8)).SelectMany(piece => piece)];
        Assert.Equal([.. bytes, 0], RawText.Encode(RawText.Decode(bytes)));
    });

    [Theory]
    [InlineData(@"printf '2 1\n2\n1\v\n' >f; terapart info f -f metis", @"'1\x0B'")]
    [InlineData(@"printf 'graphclass=\e[2J\n' >g.properties; terapart info g.graph -f webgraph", @"\x1B[2J")]
    [InlineData(@"printf '0\n1\n\e]0;x\a\n1\n' >f; terapart evaluate g.graph f", @"\x1B]0")]
    [InlineData(@"cp g.graph $'\e[2J\n'; terapart $'\e[2J\n' 2", @"\x1B[2J\n.part.2")]
    [InlineData(@"cp g.graph $'\e[2J'; terapart gpmetis $'\e[2J' 2", @"\x1B[2J")]
    [InlineData(@"printf '3 1\n2\n1\n' >$'\e[2J'; terapart info $'\e[2J'", @"note: \x1B[2J")]
    [InlineData(@"terapart $'--\e[2J'", @"\x1B[2J")]
    public void NoControlCharacterIsPrinted(string commandLine, string shown) =>
        AssertSpelledOut(shown, _folder.Run(commandLine));

    [Fact]
    public void NorIsOneInTheNameOfAnArchivesMember()
    {
        using (var tar = new TarWriter(File.Create(_folder["a.tar"]), TarEntryFormat.Ustar))
        {
            using var content = new MemoryStream("3 1\n2\n1\n"u8.ToArray());
            tar.WriteEntry(new UstarTarEntry(TarEntryType.RegularFile, "\e[2J.graph") { DataStream = content });
        }
        AssertSpelledOut(@"\x1B[2J.graph", _folder.Run("terapart info a.tar"));
    }

    [WithToolsFact("script")]
    public void ResultsAreSpelledOutOnlyForATerminal()
    {
        _folder.Write("g.tpg", Shapes.Path(2).ToTpg(["a\e[2J", "b"]));
        Assert.Equal("a\e[2J\t0\nb\t0\n", _folder.Run("terapart g.tpg 1 -o - -q").Succeeded().Output);
        var onTerminal = _folder.Run("script -qec 'terapart g.tpg 1 -o - -q' /dev/null | tr -d '\r'");
        Assert.Equal(@"a\x1B[2J" + "\t0\nb\t0\n", onTerminal.Succeeded().Output);
    }

    [Theory]
    [InlineData($"mv g.graph {Latin}; terapart {Latin} 1 -q; cat {Latin}.part.1")]
    [InlineData($"mv g.graph {Latin}; terapart gpmetis {Latin} 2 >/dev/null; tr 1 0 <{Latin}.part.2")]
    [InlineData($"terapart g.graph 1 -q -o {Latin}; terapart evaluate g.graph {Latin} -q; cat {Latin}")]
    [InlineData($"terapart g.graph 1 --json --output={Latin} >/dev/null; cat {Latin}")]
    [InlineData($"touch {Latin}; chmod 604 {Latin}; terapart g.graph 1 -q -o {Latin}; cat $(find . -perm 604)")]
    [InlineData($"touch {Latin}; ln -s {Latin} link; terapart g.graph 1 -q -o link; cat {Latin}")]
    [InlineData($"mkdir {Latin}; mv g.graph {Latin}; cd {Latin}; terapart g.graph 1 -q; cat g.graph.part.1")]
    public void ANameThatIsNotUtf8IsReadAndWritten(string commands)
    {
        Assert.Equal("0\n0\n0\n0\n", _folder.Run($"set -e; {commands}").Succeeded().Output);
        Assert.Empty(_folder.Run("find . -name '*\uFFFD*' -o -name '.terapart*'").Succeeded().Output);
    }

    [Theory]
    [InlineData($"terapart info {Latin}", @"caf\xE9: cannot be read: no such file")]
    [InlineData($"cp g.graph {Latin}; terapart {Latin} 2 -o {Latin}", "would overwrite the input")]
    [InlineData($"terapart g.graph 5 -o {Latin}", "4 vertices")]
    [InlineData($"mkdir {Latin}; terapart g.graph 2 -o {Latin}", "not a folder")]
    [InlineData($"mkdir {Latin}; terapart info {Latin}", "must be UTF-8")]
    [InlineData($"mkdir {Latin}; terapart g.graph 2 --temp-dir {Latin}", "must be UTF-8")]
    [InlineData($"terapart g.graph 2 -q -o p; terapart split g.graph p {Latin}", "must be UTF-8")]
    public void WhatSuchANameCannotDoIsRefused(string commands, string message)
    {
        _folder.Run(commands).Failed(2, message);
        Assert.Empty(_folder.Run("find . -name '*\uFFFD*' -o -name '.terapart*'").Succeeded().Output);
    }

    private static void AssertSpelledOut(string shown, Outcome outcome)
    {
        string printed = outcome.Output + outcome.Error;
        Assert.Contains(shown, printed, StringComparison.Ordinal);
        Assert.DoesNotContain(printed, letter => char.IsControl(letter) && letter != '\n');
    }

    public void Dispose()
    {
        // .NET cannot remove what it cannot name.
        _folder.Run("rm -rf ./caf*");
        _folder.Dispose();
    }
}
