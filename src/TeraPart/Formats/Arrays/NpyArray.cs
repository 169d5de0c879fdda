using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A NumPy array file of numbers or truth values, with one or two axes.</summary>
internal sealed class NpyArray : NumberGrid
{
    private const int ItemsPerPiece = 1 << 14;

    private readonly InputFile _file;
    private readonly NpyHeader _header;
    private readonly NumberType _type;

    /// <summary>Looks at the header, and uses nothing up.</summary>
    public NpyArray(InputFile file) : base(file.Name)
    {
        _file = file;
        _header = new NpyHeader(file.Peek, file.Error);
        _type = _header.RequireNumbers();
        if (_type.Kind == NumberKind.Complex)
            throw file.Error("the array holds complex numbers; convert it, as with abs(array).astype('int64')");
        (Rows, Columns) = _header.Shape switch
        {
            [var length] => (length, 1),
            [var rows, var columns] => (rows, columns),
            _ => throw file.Error("the array must have one or two axes"),
        };
    }

    public static bool IsAt(InputFile file) => file.Peek(NpyHeader.Magic.Length).Span.StartsWith(NpyHeader.Magic);

    public override unsafe void ForEach(RunContext run, ElementBody body)
    {
        _file.MakeSeekable();
        _header.RequireLength(_file.Length);
        var source = _file.Borrow();
        bool isByColumn = _header.IsByColumn;
        using var windows = run.PerWorker(() => new ByteWindow(run.Memory));
        run.Team.For(Rows * Columns, ItemsPerPiece, (worker, begin, end) =>
        {
            long position = _header.DataStart + begin * _type.Bytes;
            byte* item = windows[worker].Fetch(source, position, (end - begin) * _type.Bytes).Pointer;
            for (long index = begin; index < end; index++, item += _type.Bytes)
            {
                var (outer, inner) = Math.DivRem(index, isByColumn ? Rows : Columns);
                var (row, column) = isByColumn ? (inner, outer) : (outer, inner);
                body(row, column, _type.WholeAt(item) ?? throw ErrorAtRow(row, NotWhole(_type.RealAt(item))));
            }
        });
    }
}
