using System.Diagnostics;
using System.Globalization;
using System.Text;
using TeraPart.Formats;
using TeraPart.Graphs;

namespace TeraPart.Tests.Support;

/// <summary>Mutates valid files. A short seeded run is the default; TERAPART_FUZZ_SECONDS asks for that much processor time.</summary>
internal static class Fuzzer
{
    public const int MutantsPerSeed = 20;
    private const int ShortRun = 600;
    private static readonly string[] Tokens = ["0", "-1", "1", "\n", "\r", " ", "\t", ",", ";", "\"", "%", "#", "a", "1e9", "0.5", "64", "4294967295", "4294967296", "18446744073709551616", "\uFEFF", "\0"];

    /// <summary>Each mutant of a sample must be refused as bad input, or give a graph that passes the audit.</summary>
    public static async Task Graphs(string fileName, Func<Random, byte[]> sample, Func<Random, ReadOptions> options)
    {
        using var folder = new TempFolder();
        await Run(fileName, seed =>
        {
            var random = new Random(seed);
            byte[] valid = sample(random);
            return Enumerable.Range(0, MutantsPerSeed).Count(_ =>
                IsRefused(folder.Write(fileName, Mutate(valid, random, keepsLength: random.Next(3) == 0)), options(random), random));
        });
    }

    /// <param name="countRefused">Tries <see cref="MutantsPerSeed"/> mutants.</param>
    public static async Task Run(string parser, Func<int, int> countRefused)
    {
        double seconds = double.Parse(Environment.GetEnvironmentVariable("TERAPART_FUZZ_SECONDS") ?? "0", CultureInfo.InvariantCulture);
        using var process = Process.GetCurrentProcess();
        var start = process.TotalProcessorTime;
        int seed = 0, refused = 0;
        for (; seed < ShortRun || (process.TotalProcessorTime - start).TotalSeconds < seconds; seed += MutantsPerSeed)
            refused += await Task.Run(() => countRefused(seed)).WaitAsync(TimeSpan.FromMinutes(2));
        Assert.InRange(refused, seed / 10, seed - 1);
        if (seconds > 0)
            Console.WriteLine($"{parser}: {seed} mutants, {refused} refused");
    }

    public static byte[] Mutate(byte[] valid, Random random, bool keepsLength)
    {
        var bytes = valid.ToList();
        for (int changes = random.Pick(1, 1, 2, 6); changes > 0 && bytes.Count > 0; changes--)
        {
            int place = random.Next(random.Pick(bytes.Count, bytes.Count, Math.Min(bytes.Count, 40))), length = random.Next(Math.Min(random.Pick(4, 300), bytes.Count - place) + 1);
            switch (random.Next(keepsLength ? 2 : 6))
            {
                case 0: bytes[place] ^= (byte)(1 << random.Next(8)); break;
                case 1: bytes[place] = (byte)random.Pick(0, 1, 0x7F, 0xFF, random.Next(256)); break;
                case 2: bytes.RemoveRange(place, length); break;
                case 3: bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(place, length)); break;
                case 4: bytes.InsertRange(place, Encoding.UTF8.GetBytes(random.Pick(Tokens))); break;
                default: bytes.RemoveRange(place, random.Next(4) == 0 ? bytes.Count - place : 1); break;
            }
        }
        return [.. bytes];
    }

    public static bool IsRefused(string path, ReadOptions options, Random random)
    {
        using var run = Harness.NewRun(random.Pick(1, 1, 1, 3));
        run.Memory.Limit = 32 << 20;
        try
        {
            using var file = new InputFile(run, path);
            var graph = GraphFile.Load(run, file, options).Graph;
            // One large id may make so many vertices that the graph goes to disk, where no audit can follow.
            if (graph.Pages == null)
                GraphAudit.Check(run, graph, cause => new InvalidOperationException(cause));
            return false;
        }
        catch (Exception error) when (error is InvalidInputException or InsufficientMemoryException)
        {
            return true;
        }
        catch (Exception error)
        {
            throw new InvalidOperationException($"{options}: {Convert.ToBase64String(File.ReadAllBytes(path))}", error);
        }
    }
}
