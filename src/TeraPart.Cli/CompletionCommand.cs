using System.CommandLine;

namespace TeraPart.Cli;

/// <summary><c>terapart completion SHELL</c>. The scripts ask the binary itself, and fall back on file names.</summary>
internal static class CompletionCommand
{
    private const string Bash = """
        _terapart() {
          local word=${COMP_WORDS[COMP_CWORD]} offers
          offers=$(terapart "[suggest:$COMP_POINT]" "$COMP_LINE" 2>/dev/null)
          [[ $word == -* ]] || offers=$(grep -v '^[-/]' <<<"$offers")
          mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word"; compgen -f -- "$word")
        }
        complete -o filenames -F _terapart terapart

        """;

    private const string Zsh = """
        _terapart() {
          local line=${words[1,CURRENT]}
          compadd -- ${(f)"$(terapart "[suggest:${#line}]" "$line" 2>/dev/null | grep -v '^/')"}
          _files
        }
        compdef _terapart terapart

        """;

    private const string Fish =
        "complete -c terapart -a '(set -l line (commandline -cp); " +
        """terapart "[suggest:"(string length -- "$line")"]" "$line" 2>/dev/null | string match -v "/*")'""" +
        "\n";

    private const string About = "Print a script for tab completion: source <(terapart completion bash).";

    public static Command Create()
    {
        var shell = new Argument<string>("SHELL").AcceptOnlyFromAmong("bash", "zsh", "fish");
        var command = new Command("completion", About) { shell };
        command.SetAction(parsed => StandardStreams.Output.Write(ScriptFor(parsed.GetValue(shell))));
        return command;
    }

    private static string ScriptFor(string? shell) => shell switch
    {
        "bash" => Bash,
        "zsh" => Zsh,
        _ => Fish,
    };
}
