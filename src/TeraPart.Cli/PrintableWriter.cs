using System.Text;

namespace TeraPart.Cli;

/// <summary>Lets no control character through but line ends and tabs, whichever command has the word.</summary>
internal sealed class PrintableWriter(Stream stream) : TextWriter
{
    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void Write(string? value)
    {
        string lines = (value ?? "").Replace(Environment.NewLine, "\n", StringComparison.Ordinal);
        stream.Write(Encoding.GetBytes(Printable.Lines(lines)));
    }

    public override void WriteLine(string? value) => Write(value + "\n");
}
