using System.Text.Json;

namespace TeraPart.Tests.Releases;

/// <summary>A line such as <c>blocks[].ids: string</c> or <c>cut = 4</c>.</summary>
internal sealed class JsonClaim
{
    private const string EveryItem = "[]";

    private readonly string _line;
    private readonly string[] _steps;
    private readonly Func<JsonElement, bool> _accepts;

    public JsonClaim(string line)
    {
        _line = line;
        string path = line.Split(':', ' ')[0];
        _steps = path.Replace(EveryItem, $".{EveryItem}", StringComparison.Ordinal).Split('.');
        _accepts = line[path.Length..] switch
        {
            ": integer" => value => value.ValueKind is JsonValueKind.Number && value.TryGetInt64(out _),
            ": number" => value => value.ValueKind is JsonValueKind.Number,
            ": boolean" => value => value.ValueKind is JsonValueKind.True or JsonValueKind.False,
            ": string" => value => value.ValueKind is JsonValueKind.String,
            [' ', '=', .. var json] => value => JsonElement.DeepEquals(value, JsonElement.Parse(json)),
            _ => throw new FormatException($"neither a type nor a value: {line}"),
        };
    }

    public bool HoldsFor(JsonElement root) => Holds(root, depth: 0);

    public override string ToString() => _line;

    private bool Holds(JsonElement element, int depth)
    {
        if (depth == _steps.Length)
            return _accepts(element);
        if (_steps[depth] == EveryItem)
        {
            bool hasItems = element.ValueKind is JsonValueKind.Array && element.GetArrayLength() > 0;
            return hasItems && element.EnumerateArray().All(item => Holds(item, depth + 1));
        }
        return element.ValueKind is JsonValueKind.Object
            && element.TryGetProperty(_steps[depth], out var member)
            && Holds(member, depth + 1);
    }
}
