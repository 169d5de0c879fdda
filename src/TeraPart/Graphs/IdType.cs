namespace TeraPart.Graphs;

internal enum IdKind { Signed, Unsigned, Decimal, Real, Text, Uuid, Binary }

/// <summary>The type that ids had in a table, and are to have in a result.</summary>
/// <param name="Size">
/// The bits of an integer or a float, the digits of a decimal, or the bytes of a fixed binary.
/// </param>
internal readonly record struct IdType(IdKind Kind, int Size = 0)
{
    public static IdType Text => new(IdKind.Text);

    public static IdType Int64 => new(IdKind.Signed, 64);

    public override string ToString() => Kind switch
    {
        IdKind.Signed => $"int{Size}",
        IdKind.Unsigned => $"uint{Size}",
        IdKind.Real => $"float{Size}",
        IdKind.Text => "string",
        _ => Kind.ToString().ToLowerInvariant(),
    };
}
