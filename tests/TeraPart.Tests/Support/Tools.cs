namespace TeraPart.Tests.Support;

/// <summary>Tests that need other programs are skipped without them, unless TERAPART_REQUIRE_TOOLS is set.</summary>
public sealed class WithToolsFactAttribute : FactAttribute
{
    public WithToolsFactAttribute(params string[] tools)
    {
        string[] folders = Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator) ?? [];
        if (Environment.GetEnvironmentVariable("TERAPART_REQUIRE_TOOLS") == null && Array.Find(tools, tool => !folders.Any(folder => File.Exists(Path.Join(folder, tool)))) is { } missing)
            Skip = $"{missing} is not installed";
    }
}
