namespace TeraPart.Formats;

/// <summary>Where a row of an edge list has its ends and its value, counting from 0.</summary>
internal readonly record struct EdgeColumns(int Source, int Target, int Value)
{
    public static EdgeColumns Usual => new(0, 1, 2);

    /// <summary>What the column of values is like. Empty if there is none.</summary>
    public CellKind ValueKind { get; init; }

    /// <summary>Null if all ids are of one set.</summary>
    public EndKinds? Kinds { get; init; }

    /// <summary>Set if only all rows can confirm the choice.</summary>
    public EndsAudit? Audit { get; init; }

    /// <summary>What a note says of the values that were not asked for. It names a flag only if that works.</summary>
    public string? DescribeUnused()
    {
        const string Ignored = "the values beside the edges are ignored";
        return ValueKind switch
        {
            CellKind.Empty => null,
            CellKind.Whole => $"{Ignored}; --edge-weights takes column {Value + 1} as edge weights",
            CellKind.Fraction => $"{Ignored}; --weight-scale 1000, say, makes weights of column {Value + 1}",
            CellKind.Attributes => $"{Ignored}; --edge-weights takes the attribute 'weight', if that is what they hold",
            _ => Ignored,
        };
    }
}

/// <summary>The kinds of thing at the two ends: the same in every row, or given by two columns.</summary>
internal sealed record EndKinds(string Source = "source", string Target = "target")
{
    public int[]? Columns { get; init; }

    /// <summary>Only the heading says so. The kinds then count only if an id does occur with two of them.</summary>
    public bool IsGuessed { get; init; }

    public string Flag => Columns is [var source, var target] ? $"--types {source + 1},{target + 1}" : "--bipartite";
}
