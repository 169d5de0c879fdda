using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>Whole numbers in rows, in a NumPy file or in a caller's memory.</summary>
internal abstract class NumberGrid(string name)
{
    public delegate void ElementBody(long row, long column, Int128 value);

    public string Name { get; } = name;

    public long Rows { get; protected init; }

    /// <summary>1 if there is only one axis.</summary>
    public long Columns { get; protected init; }

    /// <summary>Whether its rows are known to be in the order in which a result lists the vertices' ids.</summary>
    public bool FollowsIds { get; init; }

    /// <summary>Visits all elements, maybe side by side. One that is not whole is refused.</summary>
    public abstract void ForEach(RunContext run, ElementBody body);

    /// <summary>For a list that does not know the length of its rows.</summary>
    public virtual NumberGrid ShapedFor(long vertices) => this;

    public InvalidInputException Error(string cause) => new($"{Name}: {cause}");

    public InvalidInputException ErrorAtRow(long row, string cause) =>
        new($"{Name}, row {row} (counting from 0): {cause}");

    public static string NotWhole(double value) =>
        $"{value} is no whole number; multiply the array by a constant, and round it";
}

/// <summary>A caller's numbers, row after row. They are read where they lie.</summary>
internal sealed class CallersNumbers : NumberGrid
{
    private readonly Func<long, Int128> _itemAt;
    private readonly bool _hasShape;

    /// <param name="columns">Null for as many as give each vertex a row.</param>
    public CallersNumbers(string name, long count, long? columns, Func<long, Int128> itemAt) : base(name)
    {
        (_itemAt, _hasShape) = (itemAt, columns != null);
        Columns = columns ?? 1;
        if (Columns < 1 || count % Columns != 0)
            throw Error($"{Words.Count(count, "number")} do not make rows of {Columns}");
        Rows = count / Columns;
    }

    /// <summary>A caller's own list need not be safe for several threads.</summary>
    public bool IsForOneThread { get; init; }

    /// <summary>Across ranks, the rows that this one has. No other is read. Null for all.</summary>
    public (long First, long Count)? OwnRows { get; init; }

    public override NumberGrid ShapedFor(long vertices)
    {
        bool hasLongerRows = !_hasShape && vertices > 0 && Rows > vertices && Rows % vertices == 0;
        return hasLongerRows
            ? new CallersNumbers(Name, Rows, Rows / vertices, _itemAt) { FollowsIds = FollowsIds }
            : this;
    }

    public override void ForEach(RunContext run, ElementBody body) => run.Team.For(
        OwnRows?.Count ?? Rows, IsForOneThread ? Math.Max(1, Rows) : ParallelArrays.LightGrain, (_, begin, end) =>
        {
            long first = OwnRows?.First ?? 0;
            for (long row = first + begin; row < first + end; row++)
            {
                for (long column = 0; column < Columns; column++)
                    body(row, column, _itemAt(row * Columns + column));
            }
        });
}
