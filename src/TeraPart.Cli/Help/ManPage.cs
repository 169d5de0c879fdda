using System.CommandLine;

namespace TeraPart.Cli;

/// <summary><c>terapart help --man</c>: the help of all commands, in roff.</summary>
internal static class ManPage
{
    private static HelpSection ExitStatus => new("Exit status",
    [
        ($"{ExitCodes.Success}", "Done, and every limit holds."),
        ($"{ExitCodes.MachineFailed}", "The machine failed: I/O, memory or MPI."),
        ($"{ExitCodes.BadInput}", "Bad arguments or a bad file."),
        ($"{ExitCodes.LimitNotMet}", "A limit is not met. The best partition found was written."),
    ]);

    public static string Of(RootCommand root)
    {
        var rootSections = HelpPage.SectionsOf(root).ToArray();
        var shared = rootSections.SelectMany(section => section.Rows).ToHashSet();
        string[] lines =
        [
            $".TH TERAPART 1 \"\" \"terapart {Product.Version.Split('+')[0]}\"",
            ".SH NAME",
            @"terapart \- balanced graph partitioner",
            ".SH SYNOPSIS",
            .. Verbatim(root.Subcommands.Prepend(root).Select(HelpPage.UsageOf)),
            ".SH DESCRIPTION",
            Escaped(root.Description!),
            .. rootSections.SelectMany(section => Section(section)),
            .. root.Subcommands.Where(command => command.Options.Count > 0).SelectMany(command => Own(command, shared)),
            .. Section(ExitStatus),
            ".SH EXAMPLES",
            .. Verbatim(HelpPage.Examples),
            "",
        ];
        return string.Join('\n', lines);
    }

    /// <summary>The options that a command shares with partitioning are only named.</summary>
    private static IEnumerable<string> Own(Command command, HashSet<(string, string)> shared)
    {
        var rows = HelpPage.SectionsOf(command).SelectMany(section => section.Rows).ToLookup(shared.Contains);
        string names = string.Join(", ", rows[true].Select(row => row.Term.Split(' ').First(IsLongName)));
        string lead = $"{command.Description} It also takes {names}.";
        return Section(new($"terapart {command.Name}", [.. rows[false]]), lead);

        static bool IsLongName(string word) => word.StartsWith("--", StringComparison.Ordinal);
    }

    private static IEnumerable<string> Section(HelpSection section, string? lead = null) =>
    [
        $".SH {section.Heading.ToUpperInvariant()}",
        .. lead == null ? [] : new[] { Escaped(lead) },
        .. section.Rows.SelectMany(row => new[] { ".TP", $".B {Escaped(row.Term)}", Escaped(row.Meaning) }),
    ];

    private static IEnumerable<string> Verbatim(IEnumerable<string> lines) => [".nf", .. lines.Select(Escaped), ".fi"];

    /// <summary>The mark in front keeps a leading dot from being a request.</summary>
    private static string Escaped(string text) =>
        @"\&" + text.Replace(@"\", @"\e", StringComparison.Ordinal).Replace("-", @"\-", StringComparison.Ordinal);
}
