using System.Text;

namespace TeraPart.Compare;

/// <summary>The means over the seeds. The cut is infinite if no run was valid.</summary>
internal sealed record Score(double Cut, double Seconds, double Mebibytes, int InvalidRuns);

/// <summary>Each contestant's score on each instance: a graph with a number of blocks.</summary>
internal sealed class Standings(List<Trial> trials)
{
    public string[] Contestants { get; } = [.. trials.Select(trial => trial.Contestant).Distinct()];

    public (string Name, Score[] Scores)[] Instances { get; } =
    [
        .. trials.GroupBy(trial => $"{trial.Graph}, k={trial.Blocks}")
            .Select(instance => (instance.Key, instance.GroupBy(trial => trial.Contestant).Select(ScoreOf).ToArray())),
    ];

    public string ToTable()
    {
        var table = new StringBuilder("| Instance | Partitioner | Cut | Seconds | MiB | Invalid runs |\n|---|---|--:|--:|--:|--:|\n");
        foreach (var (name, scores) in Instances)
        {
            foreach (var (contestant, score) in Contestants.Zip(scores))
                Row($"| {name} | {contestant} | {score.Cut:F0} | {score.Seconds:F3} | {score.Mebibytes:F0} | {score.InvalidRuns} |");
        }

        Row($"\nGeometric means relative to {Contestants[0]}, where both are valid:\n\n| Partitioner | Cut | Time | Memory | Instances |\n|---|--:|--:|--:|--:|");
        foreach (var (index, contestant) in Contestants.Index())
        {
            var pairs = Instances.Select(instance => (Own: instance.Scores[index], First: instance.Scores[0])).Where(pair => double.IsFinite(pair.Own.Cut + pair.First.Cut)).ToArray();
            double Ratio(Func<Score, double> figure) => Math.Exp(pairs.Sum(pair => Math.Log(figure(pair.Own) / figure(pair.First))) / pairs.Length);
            Row($"| {contestant} | {Ratio(score => Math.Max(1, score.Cut)):F3} | {Ratio(score => score.Seconds):F2} | {Ratio(score => Math.Max(1, score.Mebibytes)):F2} | {pairs.Length} |");
        }
        return table.ToString();

        void Row(string row) => table.Append(row).Append('\n');
    }

    private static Score ScoreOf(IEnumerable<Trial> runs) =>
        new(runs.Average(run => run.Cut) ?? double.PositiveInfinity, runs.Average(run => run.Seconds), runs.Average(run => run.Mebibytes), runs.Count(run => run.Cut == null));
}
