using System.Text;

namespace TeraPart.Formats;

/// <summary>
/// Writes a struct in Thrift's compact protocol, as Parquet's metadata has it. Field ids must ascend.
/// </summary>
internal sealed class ThriftWriter(List<byte> bytes)
{
    private const int True = 1, False = 2, Byte = 3, Int32 = 5, Int64 = 6, Binary = 8, List = 9, Struct = 12;
    private const int LongestShortList = 14;

    private int _lastField;

    public static byte[] Serialize(Action<ThriftWriter> writeFields)
    {
        List<byte> bytes = [];
        new ThriftWriter(bytes).AddStruct(writeFields);
        return [.. bytes];
    }

    public ThriftWriter Flag(int field, bool value) => Begin(field, value ? True : False);

    public ThriftWriter Tiny(int field, int value) => Begin(field, Byte).AddByte(value);

    public ThriftWriter Number(int field, int value) => Begin(field, Int32).AddSigned(value);

    public ThriftWriter WideNumber(int field, long value) => Begin(field, Int64).AddSigned(value);

    public ThriftWriter Text(int field, string value) => Begin(field, Binary).AddText(value);

    public ThriftWriter Child(int field, Action<ThriftWriter>? writeFields = null) =>
        Begin(field, Struct).AddStruct(writeFields);

    public ThriftWriter OneNumber(int field, int value) => BeginList(field, Int32, 1).AddSigned(value);

    public ThriftWriter OneText(int field, string value) => BeginList(field, Binary, 1).AddText(value);

    public ThriftWriter Children(int field, IReadOnlyCollection<Action<ThriftWriter>> children) =>
        children.Aggregate(BeginList(field, Struct, children.Count), (writer, child) => writer.AddStruct(child));

    /// <summary>None of our structs skips more than 15 ids, which is all that a header's high half holds.</summary>
    private ThriftWriter Begin(int field, int type)
    {
        AddByte((field - _lastField) << 4 | type);
        _lastField = field;
        return this;
    }

    private ThriftWriter BeginList(int field, int type, int count) => count <= LongestShortList
        ? Begin(field, List).AddByte(count << 4 | type)
        : Begin(field, List).AddByte(0xF0 | type).AddUnsigned((ulong)count);

    private ThriftWriter AddStruct(Action<ThriftWriter>? writeFields)
    {
        writeFields?.Invoke(new ThriftWriter(bytes));
        return AddByte(0);
    }

    private ThriftWriter AddText(string text)
    {
        byte[] letters = Encoding.UTF8.GetBytes(text);
        AddUnsigned((ulong)letters.Length);
        bytes.AddRange(letters);
        return this;
    }

    private ThriftWriter AddSigned(long value) => AddUnsigned(Graphs.Coding.VarInt.ZigZag((ulong)value));

    private ThriftWriter AddUnsigned(ulong value)
    {
        for (; value >= 0x80; value >>= 7)
            AddByte((int)(value & 0x7F) | 0x80);
        return AddByte((int)value);
    }

    private ThriftWriter AddByte(int value)
    {
        bytes.Add((byte)value);
        return this;
    }
}
