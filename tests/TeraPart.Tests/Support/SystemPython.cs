namespace TeraPart.Tests.Support;

/// <summary>Skips a test without these Python modules, unless TERAPART_REQUIRE_TOOLS is set.</summary>
public sealed class WithPythonFactAttribute : FactAttribute
{
    public WithPythonFactAttribute(params string[] modules)
    {
        bool areRequired = Environment.GetEnvironmentVariable("TERAPART_REQUIRE_TOOLS") != null;
        if (!areRequired && Array.Find(modules, module => !SystemPython.Has(module)) is { } missing)
            Skip = $"python3-{missing} is not installed";
    }
}

/// <summary>Needs the variable to name a Python with pytest, pandas, pyarrow, Polars and DuckDB.</summary>
public sealed class WithTableLibrariesFactAttribute : FactAttribute
{
    private const string Variable = "TERAPART_TABLES_PYTHON";

    public WithTableLibrariesFactAttribute()
    {
        if (Python == null && Environment.GetEnvironmentVariable("TERAPART_REQUIRE_TOOLS") == null)
            Skip = $"{Variable} is not set";
    }

    public static string? Python => Environment.GetEnvironmentVariable(Variable);
}

/// <summary>Debian's modules belong to its own Python, which need not be the first on the PATH.</summary>
internal static class SystemPython
{
    /// <summary>Starts a command line in which python3 is that one.</summary>
    public const string First = "PATH=/usr/bin:$PATH; ";

    public static bool Has(string module) => Directory.Exists($"/usr/lib/python3/dist-packages/{module}");

    /// <summary>Runs a script in the folder, and returns what it prints.</summary>
    public static string Python(this TempFolder folder, string script) =>
        folder.Run($"{First}python3 - <<'END_OF_SCRIPT'\n{script}\nEND_OF_SCRIPT").Succeeded().Output;
}
