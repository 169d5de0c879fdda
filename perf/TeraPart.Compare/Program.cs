using System.CommandLine;
using TeraPart;
using TeraPart.Compare;

var folder = new Argument<DirectoryInfo>("FOLDER") { Description = "A folder of graphs. Files that are no graphs are skipped." }.AcceptExistingOnly();
var terapart = new Option<string>("--terapart") { Description = "Our binary.", DefaultValueFactory = _ => "artifacts/terapart" };
var presets = new Option<string[]>("--presets") { Description = "Our presets.", AllowMultipleArgumentsPerToken = true, DefaultValueFactory = _ => ["fast", "default"] };
var gpmetis = new Option<string>("--gpmetis") { Description = "gpmetis's binary." };
var kaminpar = new Option<string>("--kaminpar") { Description = "KaMinPar's binary." };
var kaminparPresets = new Option<string[]>("--kaminpar-presets") { Description = "Its presets.", AllowMultipleArgumentsPerToken = true, DefaultValueFactory = _ => ["terapart"] };
var blocks = new Option<int[]>("-k") { Description = "Numbers of blocks.", AllowMultipleArgumentsPerToken = true, DefaultValueFactory = _ => [64] };
var threads = new Option<int>("-t") { Description = "Threads.", DefaultValueFactory = _ => Environment.ProcessorCount };
var seeds = new Option<int>("--seeds") { Description = "Runs of each instance.", DefaultValueFactory = _ => 3 };
var output = new Option<string>("-o") { Description = "The folder for runs.tsv, table.md and profile.svg.", DefaultValueFactory = _ => "artifacts/compare" };

var command = new RootCommand("Runs terapart and its peers side by side, and compares cut, time and memory.")
{
    folder, terapart, presets, gpmetis, kaminpar, kaminparPresets, blocks, threads, seeds, output,
};
command.SetAction(parsed =>
{
    List<Contestant> contestants = [.. parsed.GetRequiredValue(presets).Select(preset => Contestant.TeraPart(parsed.GetRequiredValue(terapart), preset))];
    if (parsed.GetValue(kaminpar) is { } kaminparPath)
        contestants.AddRange(parsed.GetRequiredValue(kaminparPresets).Select(preset => Contestant.KaMinPar(kaminparPath, preset)));
    if (parsed.GetValue(gpmetis) is { } gpmetisPath)
        contestants.Add(Contestant.Gpmetis(gpmetisPath));

    var trials = new List<Trial>();
    foreach (var file in parsed.GetRequiredValue(folder).GetFiles().OrderBy(file => file.Name, StringComparer.Ordinal))
    {
        try
        {
            using var arena = new Arena(file.FullName, parsed.GetValue(threads));
            trials.AddRange(arena.RunAll(contestants, parsed.GetRequiredValue(blocks), parsed.GetValue(seeds)));
        }
        catch (InvalidInputException error)
        {
            Console.Error.WriteLine($"skipped {error.Message}");
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            Console.Error.WriteLine(error.Message);
            return 2;
        }
    }
    if (trials.Count == 0)
    {
        Console.Error.WriteLine("the folder holds no graph with that many vertices");
        return 2;
    }

    var standings = new Standings(trials);
    string results = Directory.CreateDirectory(parsed.GetRequiredValue(output)).FullName;
    File.WriteAllLines(Path.Join(results, "runs.tsv"), [Trial.Header, .. trials.Select(trial => trial.ToRow())]);
    File.WriteAllText(Path.Join(results, "table.md"), standings.ToTable());
    File.WriteAllText(Path.Join(results, "profile.svg"), PerformanceProfile.Draw(standings));
    Console.Write(standings.ToTable());
    return 0;
});
return command.Parse(args).Invoke();
