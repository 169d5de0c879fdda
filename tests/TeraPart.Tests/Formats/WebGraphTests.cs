namespace TeraPart.Tests.Formats;

public sealed class WebGraphTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void TheBitsDecideWhenThePropertiesSuggestTheWrongLibrary() => Harness.ForSeeds(40, random =>
    {
        const string RustMark = "endianness=big\n";
        var plain = Shapes.Mixed(random, random.Next(100, 400));
        var (bytes, properties) = new BvWriter(random).Write([.. plain.Arcs.Select(arcs => arcs.Keys.ToArray())]);
        bool isRust = properties.EndsWith(RustMark, StringComparison.Ordinal);
        _folder.Write("x.properties", isRust ? properties[..^RustMark.Length] : properties + RustMark);

        // webgraph-rs pads its last word.
        string path = _folder.Write("x.graph", [.. bytes, .. new byte[random.Next(8)]]);
        plain.AssertSame(Loaded.FromFile(path, threads: random.Pick(1, 16)).Plain);
    });

    [Theory]
    [InlineData("compressionflags=RESIDUALS_PI2", "the compression flag RESIDUALS_PI2 is not supported")]
    [InlineData("endianness=little", "have webgraph-rs write it big-endian")]
    [InlineData("version=2", "version 2 of BVGraph is not supported")]
    public void WhatIsNotSupportedIsNamed(string property, string message)
    {
        var (bytes, properties) = new BvWriter(new Random(1)).Write([[1], [0]]);
        _folder.Write("x.properties", properties + property);
        Loaded.AssertRefused(message, () => Loaded.FromFile(_folder.Write("x.graph", bytes)));
    }

    public void Dispose() => _folder.Dispose();
}
