namespace TeraPart.Formats;

/// <summary>Turns a value beside an edge into its weight, when the user asks for that.</summary>
internal sealed class EdgeValues(InputFile file, ReadOptions options) : WeightRule(options)
{
    public double Parse(Field field, long line) =>
        field.TryReal(out double value) ? value : WeightAttribute(field, line);

    public long ToWeight(double value, long line) =>
        TryWeigh(value, out uint weight) ? weight : throw file.ErrorAtLine(line, Explain(value));

    /// <summary>NetworkX writes {'weight': 3}, or {} for an edge that weighs 1.</summary>
    private double WeightAttribute(Field field, long line)
    {
        var attributes = field.Bytes.TrimEnd(" \t\r"u8);
        if (attributes is not [(byte)'{', .., (byte)'}'])
            throw NoNumber(field, line);
        if (attributes.Length == 2)
            return 1;
        var key = "'weight':"u8;
        int at = attributes.IndexOf(key);
        if (at < 0 || attributes.Count(key) > 1)
            throw file.ErrorAtLine(line, $"the attributes '{field}' do not have one 'weight'");

        var number = attributes[(at + key.Length)..];
        number = number[..number.IndexOfAny(",)}"u8)];
        // NumPy's numbers come as np.float64(3.0).
        number = number[(number.IndexOf((byte)'(') + 1)..];
        return Decimals.TryReal(number, out double value) ? value : throw NoNumber(field, line);
    }

    private InvalidInputException NoNumber(Field field, long line)
    {
        bool hasComma = field.Bytes is not [(byte)'{', ..] && field.Bytes.Contains((byte)',');
        string hint = hasComma ? "; write it with a decimal point and no thousands separator" : "";
        return file.ErrorAtLine(line, $"the value '{field}' is not a number{hint}");
    }
}
