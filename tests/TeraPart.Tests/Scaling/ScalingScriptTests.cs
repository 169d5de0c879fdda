using System.Text.Json;

namespace TeraPart.Tests.Scaling;

public sealed class ScalingScriptTests : IDisposable
{
    private static readonly string Script = Path.Join(NativeBinary.Repository, "scripts", "scaling.sh");

    private readonly TempFolder _folder = new();

    [Fact]
    public void ItRunsTheCommandAndEndsWithTheSpeedup()
    {
        const string Arguments = "--generate grid2d,n=2^16 -k 8 --deterministic -q";
        var outcome = _folder.Run($"'{Script}' 16 {Arguments} -o modelled").Succeeded();
        _folder.Run($"terapart {Arguments} -o real && cmp modelled real").Succeeded();

        var figures = JsonDocument.Parse(outcome.Output.TrimEnd().Split('\n')[^1]).RootElement;
        double ratio = figures.GetProperty("oneCoreSeconds").GetDouble() / figures.GetProperty("spanSeconds").GetDouble();
        Assert.Equal(ratio, figures.GetProperty("speedup").GetDouble(), tolerance: 0.01);
        Assert.Contains("BlockSplitter.SplitAll", outcome.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void ItRefusesAnUnusableNumberOfCores() => _folder.Run($"'{Script}' 0 -k 2 x").Failed(2, "usage");

    [Fact]
    public void TheShippedBinaryMeasuresNothing()
    {
        _folder.Run("TERAPART_SPAN_REPORT=report terapart --generate grid2d,n=100 -k 2 --no-output").Succeeded();
        Assert.False(File.Exists(_folder["report"]));
    }

    public void Dispose() => _folder.Dispose();
}
