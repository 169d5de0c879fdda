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
    public bool Holds => IsOneSet || (Source.Kind == Target.Kind && !(Source.HasFewValues && Target.HasFewValues));

    /// <summary>A period or a range has the titles of an edge, and numbers from one set too.</summary>
    public bool MayBeSpan => Titling == Titling.Plain && ColumnTitles.Stem(Source.Title!) is "from" or "start"
        && (AreTimes || Source.NeverExceeds(Target));

    public string Flag => $"--columns {Source.Index + 1},{Target.Index + 1}";

    private bool AreTimes => Source.Least >= EarliestTime || (Source.Least >= FirstYear && Source.Most <= LastYear);

    /// <summary>Of two readings neither need beat the other.</summary>
    public bool Beats(Reading other)
    {
        if (Titling == Titling.Sure != (other.Titling == Titling.Sure))
            return Titling == Titling.Sure;
        if (MayBeSpan && (AreTimes || other.Titling == Titling.Plain))
            return false;
        if (other.MayBeSpan && (Titling == Titling.Plain || (other.AreTimes && IsFirst && IsBorneOut)))
            return true;
        if (IsFirst && Titling > Titling.None && Titling >= other.Titling)
            return true;
        bool isOtherWeak = other.IsFirst ? !other.IsBorneOut : !other.IsOneSet;
        return isOtherWeak && (Titling > other.Titling || (Titling == other.Titling && IsOneSet));
    }

    private bool IsBorneOut => IsOneSet || Titling > Titling.None;

    public override string ToString() => $"columns {Source.Index + 1} and {Target.Index + 1}"
        + (Source.Title == null ? "" : $", '{Field.Show(Source.Title)}' and '{Field.Show(Target.Title ?? "")}',");
}
