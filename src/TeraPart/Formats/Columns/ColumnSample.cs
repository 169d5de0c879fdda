using System.Globalization;

namespace TeraPart.Formats;

/// <summary>The title and the first cells of a column, and what they are like.</summary>
internal sealed class ColumnSample
{
    private const int CellsShown = 2;

    /// <summary>Fewer cells say nothing by their order.</summary>
    private const int TellingCells = 4;

    private readonly string[] _cells;
    private readonly HashSet<string> _values;
    private readonly double[] _numbers;

    /// <param name="title">Null in a table without a heading.</param>
    public ColumnSample(int index, string? title, string[] cells)
    {
        (Index, Title, _cells) = (index, title, cells);
        _values = [.. cells.Where(cell => cell.Length > 0)];
        Kind = KindOfMost(cells);
        _numbers = Kind == CellKind.Whole ? [.. cells.Select(CellKinds.RealOf).OfType<double>()] : [];
        Role = title == null ? ColumnRole.Unknown : ColumnTitles.RoleOf(title);
        if (Role == ColumnRole.Key && !IsUnique && title != "")
            Role = ColumnRole.Unknown;
    }

    /// <summary>From 0.</summary>
    public int Index { get; }

    public string? Title { get; }

    public string Stem => ColumnTitles.Stem(Title ?? "");

    public bool MeansVertex => ColumnTitles.MeansVertex(Title ?? "");

    public CellKind Kind { get; }

    public ColumnRole Role { get; }

    public double Least => _numbers.DefaultIfEmpty().Min();

    public double Most => _numbers.DefaultIfEmpty().Max();

    public bool IsUnique => _values.Count == _cells.Length;

    public bool IsFull => !_cells.Contains("");

    /// <summary>What a message says that it holds, if that is no ids.</summary>
    public string Content => (Kind, Role) switch
    {
        (CellKind.Date, _) or (_, ColumnRole.Time) => "dates or times",
        (CellKind.Fraction, _) => "fractions",
        (_, ColumnRole.Weight) => "weights",
        (_, ColumnRole.Key) => "the numbers of the rows",
        _ => "labels",
    };

    /// <summary>Such as = or an arrow.</summary>
    public bool IsSign => _values.Count == 1 && !_values.First().Any(char.IsLetterOrDigit);

    public bool HasFewValues => IsHandful(_values.Count, _cells.Length);

    /// <summary>Equal values lie apart, which they do not in a column by which the table is sorted.</summary>
    public bool IsInterleaved =>
        _cells.Zip(_cells.Skip(1)).Count(pair => pair.First != pair.Second) > 2 * _values.Count;

    /// <summary>Nearly each number is one more than that above it. A filter or a ring may break the run.</summary>
    public bool CountsRows =>
        _numbers.Length >= TellingCells
        && IsUnique
        && 4 * _numbers.Zip(_numbers.Skip(1)).Count(pair => pair.Second == pair.First + 1) >= 3 * (_numbers.Length - 1);

    /// <summary>The values of a relation are far fewer than the rows, however long the table is.</summary>
    public static bool IsHandful(long values, long rows) =>
        values <= Math.Min(Math.Max(1, rows / 3), 2 * Math.Sqrt(rows));

    public bool SharesValuesWith(ColumnSample other) => _values.Overlaps(other._values);

    public bool EverEquals(ColumnSample other) => _cells.Zip(other._cells).Any(pair => pair.First == pair.Second);

    public bool AlwaysEquals(ColumnSample other) => _cells.SequenceEqual(other._cells);

    public bool NeverExceeds(ColumnSample other) => Kind == CellKind.Whole
        && !_cells.Zip(other._cells).Any(pair => CellKinds.RealOf(pair.First) > CellKinds.RealOf(pair.Second));

    public bool LiesApartFrom(ColumnSample other) => Most < other.Least || other.Most < Least;

    /// <summary>The median difference between the numbers of a row.</summary>
    public double DistanceTo(ColumnSample other) =>
        _numbers.Zip(other._numbers, (one, two) => Math.Abs(one - two)).Order().ElementAtOrDefault(_numbers.Length / 2);

    /// <summary>Whether the two may draw on the same vertices: names recur, or numbers have much one range.</summary>
    public bool MinglesWith(ColumnSample other)
    {
        if (Kind != other.Kind)
            return false;
        if (Kind != CellKind.Whole)
            return SharesValuesWith(other);
        double common = Math.Min(Most, other.Most) - Math.Max(Least, other.Least);
        return 2 * common >= Math.Max(Most, other.Most) - Math.Min(Least, other.Least);
    }

    /// <summary>As a message shows it, numbered from 1.</summary>
    public override string ToString()
    {
        string title = string.IsNullOrEmpty(Title) ? "" : $" '{Field.Show(Title)}'";
        string cells = string.Join(", ", _cells.Where(cell => cell != "").Take(CellsShown).Select(Field.Show));
        return string.Create(CultureInfo.InvariantCulture, $"{Index + 1}{title} ({cells})");
    }

    /// <summary>A few cells may be damaged. One fraction in four makes a column of fractions.</summary>
    private static CellKind KindOfMost(string[] cells)
    {
        CellKind[] kinds = [.. cells.Select(CellKinds.Of).Where(kind => kind != CellKind.Empty)];
        if (kinds.Length == 0)
            return CellKind.Empty;
        var most = kinds.CountBy(kind => kind).MaxBy(kind => (kind.Value, -(int)kind.Key)).Key;
        bool hasFractions = 4 * kinds.Count(kind => kind == CellKind.Fraction) >= kinds.Length;
        return most == CellKind.Whole && hasFractions ? CellKind.Fraction : most;
    }
}
