using System.Text.RegularExpressions;

namespace TeraPart.Tests.Releases;

/// <summary>
/// The analyzer ties the library to today's PublicAPI files, but anyone can edit those. These tests tie the files to
/// the releases.
/// </summary>
public sealed class ReleasedDotNetApiTests
{
    private const string Shipped = "PublicAPI.Shipped.txt";
    private const string Unshipped = "PublicAPI.Unshipped.txt";

    /// <summary>The analyzer's mark for a shipped member that is gone.</summary>
    private const string Removed = "*REMOVED*";

    [Theory]
    [MemberData(nameof(Release.All), MemberType = typeof(Release))]
    public void EveryMemberIsStillThere(string version)
    {
        Assert.Empty(ApiOf(version).Except(Todays(Shipped)));
        Assert.Empty(ApiOf(version).Select(line => Removed + line).Intersect(Todays(Unshipped)));
    }

    /// <summary>Callers have these numbers compiled in.</summary>
    [Theory]
    [MemberData(nameof(Release.All), MemberType = typeof(Release))]
    public void EnumValuesAreUnchanged(string version)
    {
        var members = ApiOf(version)
            .Select(line => Regex.Match(line, @"^(?<type>[\w.]+)\.(?<name>\w+) = (?<value>-?\d+) -> \k<type>$"))
            .Where(match => match.Success)
            .Select(match => match.Groups);
        Assert.NotEmpty(members);
        Assert.All(members, member =>
        {
            var type = typeof(GraphPartitioner).Assembly.GetType(member["type"].Value, throwOnError: true)!;
            var today = (Enum)Enum.Parse(type, member["name"].Value);
            Assert.Equal(member["value"].Value, today.ToString("D"));
        });
    }

    /// <summary>Such an addition breaks users, whose subclasses lack the member.</summary>
    [Theory]
    [MemberData(nameof(Release.All), MemberType = typeof(Release))]
    public void NoClassGainsAnAbstractMember(string version)
    {
        string[] released = ApiOf(version);
        string[] added = [.. Todays(Shipped).Concat(Todays(Unshipped)).Except(released)];
        foreach (string line in released)
        {
            // A type's line is just its name.
            Assert.DoesNotContain(added, member => member.StartsWith($"abstract {line}.", StringComparison.Ordinal));
        }
    }

    private static string[] ApiOf(string version) => File.ReadAllLines(Release.PathOf(version, Shipped));

    private static string[] Todays(string name) =>
        File.ReadAllLines(Path.Join(NativeBinary.Repository, "src", "TeraPart", name));
}
