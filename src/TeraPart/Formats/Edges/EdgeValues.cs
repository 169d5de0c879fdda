using TeraPart.Graphs;

namespace TeraPart.Formats;

/// <summary>Turns a value beside an edge into its weight, when the user asks for that.</summary>
internal sealed class EdgeValues(InputFile file, ReadOptions options)
{
    public double Parse(Field field, long line) =>
        field.TryReal(out double value) ? value : throw NoNumber(field, line);

    public long ToWeight(double value, long line)
    {
        double weight = value;
        if (options.WeightScale is { } scale)
            weight = Math.Round(value * scale, MidpointRounding.AwayFromZero);
        if (weight is < 0 or > EdgeCollector.HeaviestEdge)
            throw OutOfRange(weight, line);
        if (!double.IsInteger(weight))
            throw NotWhole(value, line);
        return (long)weight;
    }

    private InvalidInputException NoNumber(Field field, long line)
    {
        bool hasComma = field.Bytes.Contains((byte)',');
        string hint = hasComma ? "; write it with a decimal point and no thousands separator" : "";
        return file.ErrorAtLine(line, $"the value '{field}' is not a number{hint}");
    }

    private InvalidInputException OutOfRange(double weight, long line)
    {
        string hint = weight < 0 ? "" : "; scale them down with --weight-scale";
        return file.ErrorAtLine(line,
            $"an edge would weigh {weight}, but weights must be from 0 to {EdgeCollector.HeaviestEdge}{hint}");
    }

    private InvalidInputException NotWhole(double value, long line) => file.ErrorAtLine(line,
        $"the value {value} is not whole; --weight-scale 1000, say, multiplies the values and rounds them");
}
