using System.CommandLine;

namespace TeraPart.Cli;

/// <summary><c>terapart completion SHELL</c>. The scripts ask the binary itself what to offer.</summary>
internal static class CompletionCommand
{
    private const string Bash = """
        _terapart() {
          local word=${COMP_WORDS[COMP_CWORD]} answer paths=()
          mapfile -t answer < <(terapart '[complete]' "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
          case ${answer[0]} in
            files) mapfile -t paths < <(compgen -f -- "$word") ;;
            folders) mapfile -t paths < <(compgen -d -- "$word") ;;
          esac
          COMPREPLY=("${answer[@]:1}" "${paths[@]}")
        }
        complete -o filenames -F _terapart terapart

        """;

    private const string Zsh = """
        _terapart() {
          local -a answer=(${(f)"$(terapart '[complete]' "${(@)words[2,CURRENT]}" 2>/dev/null)"})
          compadd -- ${answer[2,-1]}
          case $answer[1] in
            files) _files ;;
            folders) _files -/ ;;
          esac
        }
        compdef _terapart terapart

        """;

    private const string Fish = """
        function _terapart
          set -l word (commandline -ct)
          set -l words (commandline -opc) "$word"
          set -l answer (terapart '[complete]' $words[2..-1] 2>/dev/null)
          string join \n -- $answer[2..-1]
          switch "$answer[1]"
            case files
              __fish_complete_path "$word"
            case folders
              __fish_complete_directories "$word"
          end
        end
        complete -c terapart -f -a '(_terapart)'

        """;

    private const string About = "Print a script for tab completion: source <(terapart completion bash).";

    public static Command Create()
    {
        var shell = new Argument<string>("SHELL") { Description = "bash, zsh or fish." };
        shell.AcceptOnlyFromAmong("bash", "zsh", "fish");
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
