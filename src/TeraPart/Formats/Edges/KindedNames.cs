using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>
/// Spells the names of vertices that have a kind, as <c>kind:id</c>. A colon or backslash within the kind gets a
/// backslash before it. For one worker.
/// </summary>
internal sealed class KindedNames(MemoryLedger memory) : IDisposable
{
    private const byte Colon = (byte)':', Backslash = (byte)'\\';

    private readonly NativeList<byte> _text = new(memory);
    private readonly NativeList<long> _ends = new(memory);

    /// <summary>Returns the id.</summary>
    public static ReadOnlySpan<byte> Split(ReadOnlySpan<byte> name, out ReadOnlySpan<byte> kind)
    {
        int end = name.IndexOfAny(Colon, Backslash);
        kind = name[..Math.Max(0, end)];
        if (end < 0 || name[end] == Colon)
            return name[(end + 1)..];
        List<byte> letters = [.. kind];
        for (; end < name.Length - 1 && name[end] != Colon; end++)
            letters.Add(name[name[end] == Backslash ? ++end : end]);
        kind = letters.ToArray();
        return name[Math.Min(end + 1, name.Length)..];
    }

    /// <summary>Whether some id occurs with two kinds.</summary>
    public static bool Collide(RunContext run, VertexIds names)
    {
        using var ids = NameTable.Of(run, names, name => name.Length - Split(name, out _).Length);
        return ids.Count < names.Count;
    }

    public void Add(ReadOnlySpan<byte> kind, ReadOnlySpan<byte> id)
    {
        foreach (byte letter in kind)
        {
            if (letter is Colon or Backslash)
                _text.Add(Backslash);
            _text.Add(letter);
        }
        _text.Add(Colon);
        _text.AddRange(id);
        _ends.Add(_text.Count);
    }

    /// <summary>One name alone, which lasts until the next.</summary>
    /// <param name="mayBeMarked">Whether an apostrophe may mark the two as text.</param>
    public Field Spell(Field kind, Field id, bool mayBeMarked)
    {
        ReadOnlySpan<byte> Plain(ReadOnlySpan<byte> text) => mayBeMarked ? CsvField.WithoutMark(text) : text;
        Span<Mention> only = stackalloc Mention[1];
        Add(Plain(kind.Bytes.TrimEnd((byte)'\r')), Plain(id.Bytes));
        MoveInto(only);
        return only[0].Name;
    }

    /// <summary>Gives each mention the name that was added for it. The names last until the next is added.</summary>
    public void MoveInto(Span<Mention> mentions)
    {
        long start = 0;
        for (int i = 0; i < mentions.Length; start = _ends[i++])
            mentions[i].Name = Field.Over(_text.All.Part(start, _ends[i] - start));
        _text.Clear();
        _ends.Clear();
    }

    public void Dispose()
    {
        _text.Dispose();
        _ends.Dispose();
    }
}
