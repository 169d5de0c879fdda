using System.Diagnostics;
using System.Text.Json;

namespace TeraPart.Tests.Support;

internal sealed record Outcome(int ExitCode, string Output, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    public long this[string key] => Json.GetProperty(key).GetInt64();

    public Outcome Succeeded()
    {
        Assert.True(ExitCode == 0, $"exit code {ExitCode}: {Error}");
        return this;
    }

    public void Failed(int exitCode, params string[] phrases)
    {
        Assert.True(ExitCode == exitCode, $"exit code {ExitCode} in place of {exitCode}: {Error}");
        Assert.All(phrases, phrase => Assert.Contains(phrase, Error, StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", Error, StringComparison.Ordinal);
    }
}

/// <summary>Runs artifacts/terapart as a user would.</summary>
internal static class NativeBinary
{
    public static string Repository { get; } = FindRepository();

    public static string Location => Path.Join(Repository, "artifacts", "terapart") is var path && File.Exists(path)
        ? path
        : throw new FileNotFoundException("artifacts/terapart is missing; run scripts/test.sh, which builds it first");

    public static string Artifacts => Path.GetDirectoryName(Location)!;

    public static string Library => Path.Join(Artifacts, "libterapart.so");

    /// <summary>The folder of the C and Fortran programs that call the library.</summary>
    public static string Clients => Path.Join(Repository, "tests", "TeraPart.Tests", "Library", "Clients");

    /// <summary>Runs a bash command line in the folder, with terapart on the PATH.</summary>
    public static Outcome Run(this TempFolder folder, string commandLine)
    {
        var start = new ProcessStartInfo("bash", ["-o", "pipefail", "-c", commandLine])
        {
            WorkingDirectory = folder.Root,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["PATH"] = $"{Path.GetDirectoryName(Location)}:{start.Environment["PATH"]}";
        using var process = Process.Start(start)!;
        process.StandardInput.Close();
        Task<string> output = process.StandardOutput.ReadToEndAsync(), error = process.StandardError.ReadToEndAsync();
        if (process.WaitForExit(TimeSpan.FromMinutes(12)))
            return new Outcome(process.ExitCode, output.Result, error.Result);
        process.Kill(entireProcessTree: true);
        throw new TimeoutException($"hangs: {commandLine}");
    }

    private static string FindRepository()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Join(folder.FullName, "TeraPart.sln")))
            folder = folder.Parent ?? throw new DirectoryNotFoundException("the tests must run inside a clone");
        return folder.FullName;
    }
}
