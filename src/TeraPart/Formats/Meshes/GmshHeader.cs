using System.Text;

namespace TeraPart.Formats;

/// <summary>What the section $MeshFormat says.</summary>
/// <param name="IsLegacy">Version 2.2, and otherwise 4.1.</param>
/// <param name="SizeBytes">The width of a count or a tag in a binary file.</param>
/// <param name="Start">Where the section starts.</param>
internal sealed record GmshHeader(bool IsLegacy, bool IsBinary, bool IsBigEndian, int SizeBytes, long Start)
{
    private const string Section = "$MeshFormat";

    /// <summary>Comments may come first, but no more than this.</summary>
    private const int SniffedBytes = 4096;

    private const string Remedy = "only 2.2 and 4.1 are read; convert it with: "
        + "gmsh OLD.msh -save -save_all -format msh41 -o NEW.msh";

    /// <summary>Also for version 1, and for text in UTF-16.</summary>
    public static bool IsAt(InputFile file)
    {
        if (!file.Peek(SniffedBytes).Span.Contains((byte)'$'))
            return false;
        string start = StartOf(file).Replace("\0", "", StringComparison.Ordinal);
        return FindSection(start) >= 0 || IsFirstVersion(start);
    }

    /// <summary>Uses nothing up, but has a text decoded from now on.</summary>
    public static GmshHeader Read(InputFile file)
    {
        if (FormatLine(StartOf(file), out _) is not [_, "1", _])
            file.DecodeText();
        string start = StartOf(file);
        if (IsFirstVersion(start))
        {
            throw file.Error("this is a Gmsh mesh of version 1, in which an element that is in two physical groups "
                + $"counts twice; {Remedy}");
        }
        if (FindSection(start) < 0)
            throw file.Error($"a Gmsh mesh starts with a line {Section}, and this file does not");

        string[] words = FormatLine(start, out int end);
        // Some writers give the version as a float. 2.0 and 2.1 have the same sections as 2.2.
        if (words is [var version, _, _] && IsVersion(version) && CellKinds.RealOf(version) is 2 or 2.1 or 2.2 or 4.1)
            words[0] = version[0] == '2' ? "2.2" : "4.1";
        if (words is [not ("2.2" or "4.1") and var other, _, _] && IsVersion(other))
            throw file.Error($"this is a Gmsh mesh of version {Field.Show(other)}, and {Remedy}");
        if (words is not ([("2.2" or "4.1"), "0", _] or ["2.2", "1", "8"] or ["4.1", "1", "4" or "8"]))
            throw file.Error($"the line after {Section} must be like '4.1 0 8': the version, 0 or 1, and 8");
        bool isLegacy = words[0] == "2.2";
        bool isBinary = words[1] == "1";

        // A binary file goes on with the number 1, which shows the order of its bytes.
        bool isBigEndian = isBinary && start.AsSpan(end).StartsWith("\0\0\0\u0001");
        if (isBinary && !isBigEndian && !start.AsSpan(end).StartsWith("\u0001\0\0\0"))
            throw file.ErrorAtByte(end, "a binary Gmsh mesh has the number 1 here, and this file does not");
        int sizeBytes = isLegacy || words[2] == "4" ? sizeof(int) : sizeof(long);
        return new GmshHeader(isLegacy, isBinary, isBigEndian, sizeBytes, FindSection(start));
    }

    /// <summary>One letter for each byte.</summary>
    private static string StartOf(InputFile file) => Encoding.Latin1.GetString(file.Peek(SniffedBytes).Span);

    private static bool IsVersion(string word) => word.All(letter => letter == '.' || char.IsAsciiDigit(letter));

    private static bool IsFirstVersion(string start) =>
        start.StartsWith("$NOD\n", StringComparison.Ordinal) || start.StartsWith("$NOD\r", StringComparison.Ordinal);

    /// <summary>Where the section's name stands, on a line of its own. Negative if it does not.</summary>
    private static int FindSection(string start)
    {
        const string BlanksAndByteOrderMarks = " \t\u00EF\u00BB\u00BF\u00FE\u00FF";
        int at = start.IndexOf(Section, StringComparison.Ordinal);
        if (at < 0)
            return at;
        bool startsLine = start.AsSpan(0, at).TrimEnd(BlanksAndByteOrderMarks) is [] or [.., '\n' or '\r'];
        bool endsLine = start.AsSpan(at + Section.Length).TrimStart(" \t") is [] or ['\n' or '\r', ..];
        return startsLine && endsLine ? at : -1;
    }

    /// <summary>The words on the line after the section's name, and where the next line starts.</summary>
    private static string[] FormatLine(string start, out int end)
    {
        end = 0;
        if (FindSection(start) is not (>= 0 and var at))
            return [];
        var rest = start.AsSpan(at + Section.Length).TrimStart(" \t\r\n");
        int length = rest.IndexOf('\n') + 1;
        end = start.Length - rest.Length + length;
        return rest[..length].ToString().Split([' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
    }
}
