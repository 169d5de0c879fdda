using System.Text;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>A file of OpenFOAM with one list of whole numbers, such as owner. They are read in order.</summary>
internal sealed class FoamLabels : IDisposable
{
    /// <summary>What follows the last label of a list that we write.</summary>
    public const string Trailer = ")\n";

    private readonly FoamFile _foam;
    private readonly bool _isBigEndian;

    /// <summary>A list of equal labels may give just that one, in braces.</summary>
    private readonly long? _uniform;
    private readonly bool _isOpen;
    private long _read;

    /// <summary>The file must have been unpacked.</summary>
    public FoamLabels(RunContext run, InputFile file)
    {
        _foam = new FoamFile(run, file);
        if (HeaderText("class") is not ("labelList" or "labelIOList" or "labelField") and var kind)
            throw file.Error($"its class is '{Field.Show(kind)}', and not labelList");
        string[] arch = HeaderText("arch").Split(';');
        _isBigEndian = arch.Contains("MSB");
        LabelBytes = arch.Contains("label=64") ? sizeof(long) : arch.Contains("label=32") ? sizeof(int) : null;

        Count = _foam.NextWhole();
        if (Count < 0)
            throw _foam.Error($"a list cannot have {Count} items");
        if (_foam.TryPass('{'))
        {
            _uniform = _foam.NextWhole();
            _foam.Pass('}', "ends the list");
            return;
        }
        // An empty list in binary has no brackets.
        _isOpen = _foam.TryPass('(');
        if (!_isOpen && Count > 0)
            _foam.Pass('(', "starts the list");
    }

    public long Count { get; }

    /// <summary>In a binary file. Only some versions of OpenFOAM say it, and 4 is usual.</summary>
    public int? LabelBytes { get; set; }

    /// <summary>For a list without a 0, before it is read. The high half of a wide label is 0.</summary>
    public bool LooksWide => _foam.IsBinary && _foam.Ahead(sizeof(long)) is [_, _, _, _, 0, 0, 0, 0, ..];

    /// <summary>What comes before the labels of a list that we write.</summary>
    public static byte[] HeadingFor(long count) => Encoding.ASCII.GetBytes($$"""
        FoamFile
        {
            version     2.0;
            format      ascii;
            class       labelList;
            object      cellDecomposition;
        }

        {{count}}
        (

        """);

    public string HeaderText(string key) => string.Join(' ', _foam.Header.GetValueOrDefault(key) ?? []);

    public long Next()
    {
        _read++;
        return _uniform
            ?? (_foam.IsBinary ? _foam.NextBinary(LabelBytes ?? sizeof(int), _isBigEndian) : _foam.NextWhole());
    }

    /// <summary>The next labels, which must be cells.</summary>
    public void ReadCells(Span<uint> cells, long bound)
    {
        foreach (ref uint cell in cells)
        {
            long label = Next();
            cell = label >= 0 && label < bound
                ? (uint)label
                : throw _foam.Error($"face {_read - 1} has the cell {label}, but cells are from 0 to {bound - 1}");
        }
    }

    /// <summary>Passes the rest, and requires the file to end with the list.</summary>
    public void Finish()
    {
        while (_read < Count && _uniform == null)
            Next();
        if (_isOpen)
            _foam.Pass(')', $"ends a list of {Count}");
        _foam.RequireEnd();
    }

    public void Dispose() => _foam.Dispose();
}
