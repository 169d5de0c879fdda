namespace TeraPart.Formats;

/// <summary>How clearly two titles suggest the ends of an edge.</summary>
internal enum Titling
{
    None,

    /// <summary>Such as user1 and user2, which may also describe the ends, as src_port and dst_port do.</summary>
    Twins,

    /// <summary>Such as from and to.</summary>
    Plain,
    Sure,
}

/// <summary>Two columns that may be the ends of an edge, and what speaks for them.</summary>
internal sealed record Reading(ColumnSample Source, ColumnSample Target, Titling Titling = Titling.None)
{
    /// <summary>The least time in seconds or as 20200131, and the range of a year.</summary>
    public const double EarliestTime = 1e7, FirstYear = 1800, LastYear = 2200;

    public bool IsFirst => Source.Index + Target.Index == 1;

    public bool IsOneSet => Source.MinglesWith(Target) || Source.SharesValuesWith(Target);

    /// <summary>The first rows of a large graph need have no id twice, but then they have many.</summary>
    public bool Holds => IsOneSet || (Source.Kind == Target.Kind && IsVaried);

    public bool IsVaried => !(Source.HasFewValues && Target.HasFewValues);

    /// <summary>A period or a range has the titles of an edge, and numbers from one set too.</summary>
    public bool MayBeSpan => Titling == Titling.Plain && Source.Stem is "from" or "start"
        && Source.IsFull && (AreTimes || Source.NeverExceeds(Target) || Source is { Stem: "start", Index: > 1 });

    public string Flag => $"--columns {Source.Index + 1},{Target.Index + 1}";

    private bool AreTimes => (Source.Least >= EarliestTime && Source.NeverExceeds(Target))
        || Source is { Least: >= FirstYear, Most: <= LastYear };

    private bool IsBorneOut => IsOneSet || Titling > Titling.None;

    /// <summary>Whether these are times, or twins such as ports, beside a column that is called a vertex.</summary>
    public bool MayDescribe(ColumnSample column) => (MayBeSpan && (AreTimes || (Source.Stem == "start" && !IsFirst)))
        || (Titling == Titling.Twins && !Source.MeansVertex && column.MeansVertex);

    /// <summary>Of two readings neither need beat the other.</summary>
    public bool Beats(Reading other)
    {
        if (Titling == Titling.Sure != (other.Titling == Titling.Sure))
            return Titling == Titling.Sure;
        if (MayDescribe(other.Source) || (MayBeSpan && other.Titling == Titling.Plain))
            return false;
        if (other.MayBeSpan && (Titling == Titling.Plain || (other.AreTimes && IsFirst && IsBorneOut)))
            return true;
        if (IsFirst && Titling > Titling.None && Titling >= other.Titling)
            return true;
        bool isOtherWeak = other.IsFirst ? !other.IsBorneOut : !other.IsOneSet;
        return isOtherWeak && (Titling > other.Titling || (Titling == other.Titling && IsOneSet));
    }

    public override string ToString() => $"columns {Source.Index + 1} and {Target.Index + 1}"
        + (Source.Title == null ? "" : $", '{Field.Show(Source.Title)}' and '{Field.Show(Target.Title ?? "")}',");
}
