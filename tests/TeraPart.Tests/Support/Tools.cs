using System.Runtime.InteropServices;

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

/// <summary>The same for a test that only makes sense on x86-64.</summary>
public sealed class WithX86ToolsFactAttribute : FactAttribute
{
    public WithX86ToolsFactAttribute(params string[] tools) => Skip = Lacks(tools);

    /// <summary>The reason to skip, if there is one.</summary>
    public static string? Lacks(params string[] tools) => RuntimeInformation.OSArchitecture.ToString() == "X64"
        ? new WithToolsFactAttribute(tools).Skip
        : "this is no x86-64 machine";
}
