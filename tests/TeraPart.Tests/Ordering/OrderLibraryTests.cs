using System.Text.RegularExpressions;

namespace TeraPart.Tests.Ordering;

/// <summary>The C calls that order, and the folder that stands in for METIS, with real clients.</summary>
public sealed class OrderLibraryTests : IDisposable
{
    private const string Strict = "-Wall -Wextra -Werror";

    private static readonly string Clients = NativeBinary.Clients;
    private static readonly string Metis = Path.Join(NativeBinary.Artifacts, "metis");
    private static readonly string WithOurs = $"-I'{Metis}' -L'{Metis}' -Wl,-rpath,'{Metis}' -lmetis";

    private readonly TempFolder _folder = new();

    [WithToolsFact("gcc")]
    public void OurOwnCall() => AssertSilent(
        $"gcc {Strict} '{Clients}/order_client.c' -I'{NativeBinary.Artifacts}' {WithOurs} && ./a.out");

    [WithToolsFact("gcc")]
    public void OurHeaderAloneServesAProgramOfAnyWidth() => Assert.All(
        ["", "-DIDXTYPEWIDTH=64", "-DIDXTYPEWIDTH=64 -DREALTYPEWIDTH=64"],
        widths => Assert.All(["metis_order_client.c", "metis_client.c"], client =>
        {
            AssertSilent($"gcc {Strict} {widths} '{Clients}/{client}' {WithOurs} && ./a.out");
            Assert.DoesNotContain("libmetis", _folder.Run("ldd a.out").Succeeded().Output, StringComparison.Ordinal);
        }));

    /// <summary>So what the client takes for the contract is what METIS does.</summary>
    [WithToolsFact("gcc", "ndmetis")]
    public void AProgramThatWasBuiltWithMetisRunsOnBoth() => AssertSilent(
        $"gcc '{Clients}/metis_order_client.c' -lmetis && ./a.out grid && LD_LIBRARY_PATH='{Metis}' ./a.out");

    [WithToolsFact("gcc", "ndmetis")]
    public void WeHaveAllPublicNamesOfMetisWithTheirValues()
    {
        string Exports(string library) =>
            _folder.Run($"nm -D --defined-only {library} | grep -oiP ' \\Kmetis_\\w+' | sort").Succeeded().Output;
        Assert.Equal(Exports("$(gcc -print-file-name=libmetis.so)"), Exports($"'{Metis}/libmetis.so.5'"));

        string header = File.ReadAllText("/usr/include/metis.h");
        var constants = Regex.Matches(header, @"(?m)^\s+(METIS_[A-Z0-9_]+)\s*(=|,|$)");
        Assert.InRange(constants.Count, 50, 100);
        string prints = string.Concat(constants.Select(constant => $"printf(\"%d \", {constant.Groups[1]});"));
        _folder.Write("values.c", $"#include <metis.h>\n#include <stdio.h>\nint main(void) {{ {prints} }}\n");
        Assert.Equal(
            _folder.Run("gcc values.c && ./a.out").Succeeded().Output,
            _folder.Run($"gcc -std=c99 -pedantic {Strict} -I'{Metis}' values.c && ./a.out").Succeeded().Output);
    }

    [WithToolsFact("gcc", "ndmetis")]
    public void CholmodSolvesWithNoOtherMetis()
    {
        _folder.Run($"gcc {Strict} -I/usr/include/suitesparse '{Clients}/cholmod_client.c' -lcholmod").Succeeded();
        string loader = _folder.Run($"LD_LIBRARY_PATH='{Metis}' LD_BIND_NOW= LD_DEBUG=libs,bindings ./a.out")
            .Succeeded().Error;
        var loaded = Regex.Matches(loader, @"calling init: (.*/libmetis.*)").Select(line => line.Groups[1].Value);
        Assert.Equal([$"{Metis}/libmetis.so.5"], loaded);
        Assert.All(["METIS_NodeND", "METIS_ComputeVertexSeparator"], function =>
            Assert.Matches($"libcholmod.* to {Regex.Escape(Metis)}/libmetis.*`{function}'", loader));
        Assert.DoesNotContain("terapart: ", loader, StringComparison.Ordinal);
    }

    public void Dispose() => _folder.Dispose();

    /// <summary>A client prints the line of a check that fails.</summary>
    private void AssertSilent(string commandLine)
    {
        var outcome = _folder.Run(commandLine);
        Assert.Equal("", outcome.Output);
        outcome.Succeeded();
    }
}
