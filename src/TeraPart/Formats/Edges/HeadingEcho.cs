using System.Runtime.CompilerServices;
using System.Text;

namespace TeraPart.Formats;

/// <summary>Knows a heading that comes again among the rows, as it does in files that were joined.</summary>
internal sealed class HeadingEcho
{
    /// <summary>Turns an ASCII letter into lower case.</summary>
    private const int LowerCaseBit = 0x20;

    private readonly InputFile _file;
    private readonly EdgeColumns _columns;
    private readonly byte[][] _titles;

    /// <summary>By a title's last byte, which settles nearly every row.</summary>
    private readonly bool[] _endsTitle = new bool[byte.MaxValue + 1];

    public HeadingEcho(InputFile file, string[] heading, EdgeColumns columns)
    {
        (_file, _columns) = (file, columns);
        // A title that is a number would pass for an id.
        _titles =
            Array.ConvertAll(heading, title => Encoding.UTF8.GetBytes(CellKinds.LooksNumeric(title) ? "" : title));
        foreach (byte[] title in _titles.Where(title => title.Length > 0))
            _endsTitle[title[^1] | LowerCaseBit] = true;
    }

    /// <summary>Refuses a heading that has other titles above the ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsIn(Field source, Field target, long line) =>
        target.Bytes is [.., var last] && _endsTitle[last | LowerCaseBit] && AreTitles(source, target, line);

    private bool AreTitles(Field source, Field target, long line)
    {
        if (ColumnOf(target) is not (>= 0 and var second) || ColumnOf(source) is not (>= 0 and var first))
            return false;
        if (first == second || (first, second) == (_columns.Source, _columns.Target))
            return first != second;
        throw _file.ErrorAtLine(
            line, "the heading comes again in another order; join only tables whose columns are in the same order");
    }

    /// <summary>Each of the files may have started with a byte-order mark.</summary>
    private int ColumnOf(Field field)
    {
        var text = field.Bytes[TextHead.StartOfText(field.Bytes)..];
        for (int column = 0; column < _titles.Length && !text.IsEmpty; column++)
        {
            if (text.SequenceEqual(_titles[column]) || Ascii.EqualsIgnoreCase(text, _titles[column]))
                return column;
        }
        return -1;
    }
}
