using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>Turns a value beside an edge into its weight, when the user asks for that.</summary>
internal sealed class EdgeValues(InputFile file, ReadOptions options)
{
    public double Parse(Field field, long line) => field.TryReal(out double value)
        ? value
        : throw file.ErrorAtLine(line, $"the value '{field}' is not a number{(field.Bytes.Contains((byte)',') ? "; write it with a decimal point and no thousands separator" : "")}");

    public long ToWeight(double value, long line)
    {
        double weight = options.WeightScale is { } scale ? Math.Round(value * scale, MidpointRounding.AwayFromZero) : value;
        if (weight is < 0 or > EdgeCollector.HeaviestEdge)
            throw file.ErrorAtLine(line, $"an edge would weigh {weight}, but weights must be from 0 to {EdgeCollector.HeaviestEdge}{(weight < 0 ? "" : "; scale them down with --weight-scale")}");
        return double.IsInteger(weight) ? (long)weight : throw file.ErrorAtLine(line, $"the value {value} is not whole; --weight-scale 1000, say, multiplies the values and rounds them");
    }
}
