using Xunit.Abstractions;

[assembly: TestCollectionOrderer("TeraPart.Tests.Support.LongestFirst", "TeraPart.Tests")]

namespace TeraPart.Tests.Support;

/// <summary>The packages take one native build after another. Started last, they would run alone for minutes.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderByDescending(each => each.DisplayName.Contains("Package", StringComparison.Ordinal));
}
