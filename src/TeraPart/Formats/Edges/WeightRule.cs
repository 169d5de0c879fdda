using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>Which numbers make edge weights, and how they are scaled.</summary>
internal class WeightRule(ReadOptions options)
{
    public bool TryWeigh(double value, out uint weight)
    {
        double scaled = Scale(value);
        weight = (uint)scaled;
        return weight == scaled;
    }

    /// <summary>Says why <see cref="TryWeigh"/> fails for the value.</summary>
    public string Explain(double value)
    {
        double weight = Scale(value);
        if (double.IsNaN(weight))
            return "a value is not a number";
        if (weight is >= 0 and <= EdgeCollector.HeaviestEdge)
            return $"the value {value} is not whole; --weight-scale 1000, say, multiplies the values and rounds them";
        string hint = weight < 0 ? "" : "; scale them down with --weight-scale";
        return $"an edge would weigh {weight}, but weights must be from 0 to {EdgeCollector.HeaviestEdge}{hint}";
    }

    private double Scale(double value) =>
        options.WeightScale is { } scale ? Math.Round(value * scale, MidpointRounding.AwayFromZero) : value;
}
