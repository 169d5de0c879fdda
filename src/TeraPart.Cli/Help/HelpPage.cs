using System.CommandLine;
using System.Text;

namespace TeraPart.Cli;

/// <summary>A heading, and below it terms with their meanings.</summary>
internal sealed record HelpSection(string Heading, (string Term, string Meaning)[] Rows);

/// <summary>A command's help, from the definitions of its options. The man page has the same sections.</summary>
internal static class HelpPage
{
    private const int Width = 100, TermWidth = 28;

    public static string[] Examples { get; } =
    [
        "terapart -k 64 mesh.graph",
        "terapart -k 64 -P fast --balance-edges 10% edges.csv.gz",
        "terapart -k 64 -P strong --contiguous wing.msh --report wing.html",
        "terapart -k 64 . --output-format foam -o constant/cellDecomposition",
        "terapart -k 30000 --memory-limit 1G huge.tpg",
        "mpirun -n 4 --bind-to none terapart --distributed -k 64 web.bin",
    ];

    /// <summary>An option that is in no group is its command's own, and comes first.</summary>
    private static (string Heading, string Names)[] Groups =>
    [
        ("Limits on the blocks",
            "--min-epsilon --balance-edges --vertex-weights --target-weights --fixed --contiguous"),
        ("Where the blocks go", "--from --max-moved --move-cost --distances"),
        ("The method", "--time-limit --objective --refine --seed --deterministic --algorithm"),
        ("Reading the graph", "--format --columns --names --bipartite --types --balance-types --more --nodes "
            + "--node-columns --repeats --skip-missing --vertices --edge-weights --weight-scale --symmetrize "
            + "--all-elements --mesh-graph --common --generate"),
        ("The machine", "--threads --memory-limit --temp-dir --distributed"),
        ("What is printed", "--json --quiet --verbose"),
        ("For the other algorithms", "--passes --order --bin-size --batch-size --pulp --go-buffer --go-hubs"),
    ];

    public static IEnumerable<string> CommandNames(RootCommand root) =>
        root.Subcommands.Select(command => command.Name).Concat([PartitionCommand.Name, "help", "version"]);

    public static string Of(RootCommand root, Command command)
    {
        var page = new StringBuilder($"{command.Description}\n\nUsage: {UsageOf(command)}\n");
        if (command == root)
        {
            page.Append("       terapart COMMAND [options] ...\n\nExamples:\n");
            page.AppendJoin("", Examples.Select(example => $"  {example}\n"));
        }
        foreach (var section in SectionsOf(command))
        {
            page.Append('\n').Append(section.Heading).Append(":\n");
            foreach (var (term, meaning) in section.Rows)
                AddRow(page, term, meaning);
        }
        return page.ToString();
    }

    public static string UsageOf(Command command) => command switch
    {
        RootCommand => "terapart -k K [options] GRAPH",
        { Name: GpmetisCommand.Name } => "terapart gpmetis [options] GRAPH K",
        { Name: MpmetisCommand.Name } => "terapart mpmetis [options] MESH K",
        { Name: NdmetisCommand.Name } => "terapart ndmetis [options] GRAPH",
        _ => $"terapart {command.Name} {(command.Options.Count > 0 ? "[options] " : "")}"
            + string.Join(' ', command.Arguments.Select(argument => argument.Name)),
    };

    public static IEnumerable<HelpSection> SectionsOf(Command command)
    {
        var options = command.Options.Where(option => option is { Hidden: false, Name: not ("--help" or "--version") })
            .ToDictionary(option => option.Name);
        (string, string) Row(string name)
        {
            var (term, meaning) = RowOf(options[name]);
            return (term, command is RootCommand ? meaning + Compatibility.Describe(name) : meaning);
        }

        HelpSection Take(string heading, string names) =>
            new(heading, [.. names.Split(' ').Where(options.ContainsKey).Select(Row)]);

        string own = string.Join(' ', options.Keys.Except(Groups.SelectMany(group => group.Names.Split(' '))));
        HelpSection[] sections =
        [
            new("Arguments", [.. command.Arguments.Select(argument => (argument.Name, argument.Description ?? ""))]),
            Take(command is RootCommand ? "Everyday options" : "Options", own),
            .. Groups.Select(group => Take(group.Heading, group.Names)),
            new("Commands", command is RootCommand ? [.. CommandRows(command)] : []),
        ];
        return sections.Where(section => section.Rows.Length > 0);
    }

    private static IEnumerable<(string, string)> CommandRows(Command root) =>
    [
        (PartitionCommand.Name, "The same as no command."),
        .. root.Subcommands.Select(command => (command.Name, command.Description ?? "")),
        ("help [COMMAND]", "Print this, or a command's options. So do -h and --help."),
        ("version", "Print the version. So does --version."),
    ];

    private static (string Term, string Meaning) RowOf(Option option)
    {
        string names = string.Join(", ", option.Aliases.Append(option.Name));
        return option.HelpName switch
        {
            null => (names, option.Description!),
            var choices when choices.Contains('|', StringComparison.Ordinal) => ($"{names} NAME",
                $"One of {choices.Replace("|", ", ", StringComparison.Ordinal)}. {option.Description}"),
            var value => ($"{names} {value}", option.Description!),
        };
    }

    private static void AddRow(StringBuilder page, string term, string meaning)
    {
        string line = $"  {term} ".PadRight(TermWidth - 1);
        foreach (string word in meaning.Split(' '))
        {
            if (line.Length + 1 + word.Length > Width)
            {
                page.Append(line).Append('\n');
                line = new string(' ', TermWidth - 1);
            }
            line += $" {word}";
        }
        page.Append(line).Append('\n');
    }
}
