using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Formats;

namespace TeraPart.Cli;

/// <summary>
/// Standard output and error as plain file descriptors. System.Console would load the terminal's description, write
/// escapes of its own, and pretend that a write to a closed pipe succeeded.
/// </summary>
internal static partial class StandardStreams
{
    private const int OutputDescriptor = 1;
    private const int ErrorDescriptor = 2;

    public static TextWriter Output { get; } = new PrintableWriter(Open(OutputDescriptor));

    public static TextWriter Error { get; } = TextWriter.Synchronized(new PrintableWriter(Open(ErrorDescriptor)));

    public static bool ErrorIsTerminal =>
        OperatingSystem.IsWindows() ? !Console.IsErrorRedirected : IsTerminal(ErrorDescriptor) == 1;

    public static bool IsOutput(string? path) => path != null && DescriptorOf(path) == OutputDescriptor;

    /// <summary>
    /// The open descriptor that a path stands for. Whatever file is behind it must be written on, not replaced.
    /// </summary>
    public static int? DescriptorOf(string path) => path switch
    {
        "-" or "/dev/stdout" => OutputDescriptor,
        "/dev/stderr" => ErrorDescriptor,
        _ => NumberedDescriptorOf(path),
    };

    public static void Complain(string message) => Say($"terapart: {Printable.Line(message)}\n");

    /// <summary>Writes to standard error, escapes and all. If that is gone, nobody is left to tell.</summary>
    public static void Say(string text)
    {
        try
        {
            using var stream = Open(ErrorDescriptor);
            stream.Write(Encoding.UTF8.GetBytes(text));
        }
        catch (IOException)
        {
        }
    }

    /// <summary>Results hold names from a file. Those stay as they are, unless a terminal would obey them.</summary>
    public static Stream OpenForResults(int descriptor) => OperatingSystem.IsWindows()
        ? Open(descriptor)
        : new DescriptorStream(descriptor, holdsResults: true, spellsOut: IsTerminal(descriptor) == 1);

    private static Stream Open(int descriptor)
    {
        if (!OperatingSystem.IsWindows())
            return new DescriptorStream(descriptor);
        return descriptor == OutputDescriptor ? Console.OpenStandardOutput() : Console.OpenStandardError();
    }

    private static int? NumberedDescriptorOf(string path)
    {
        bool isOpenDescriptor = Path.GetDirectoryName(path) is "/dev/fd" or "/proc/self/fd" && File.Exists(path);
        return isOpenDescriptor && int.TryParse(Path.GetFileName(path), out int descriptor) ? descriptor : null;
    }

    [LibraryImport("libc", EntryPoint = "isatty")]
    private static partial int IsTerminal(int descriptor);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteTo(int descriptor, ReadOnlySpan<byte> bytes, nint count);

    /// <summary>A FileStream would keep its own position, and overwrite what others append to the same file.</summary>
    private sealed class DescriptorStream(int descriptor, bool holdsResults = false, bool spellsOut = false)
        : SequentialStream
    {
        /// <summary>EINTR.</summary>
        private const int WasInterrupted = 4;

        public override bool CanWrite => true;

        /// <summary>EAGAIN, which has another number on macOS and the BSDs.</summary>
        private static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

        /// <summary>The shell may have put a file behind it.</summary>
        public override void Flush()
        {
            if (holdsResults)
                SafeWrites.Confirm(descriptor);
        }

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            if (spellsOut)
                buffer = Encoding.UTF8.GetBytes(Printable.Lines(RawText.Decode(buffer)));
            while (buffer.Length > 0)
            {
                nint written = WriteTo(descriptor, buffer, buffer.Length);
                if (written >= 0)
                    buffer = buffer[(int)written..];
                else if (Marshal.GetLastPInvokeError() == WouldBlock)
                    Thread.Sleep(1);
                else if (Marshal.GetLastPInvokeError() != WasInterrupted)
                    throw new IOException(Marshal.GetLastPInvokeErrorMessage());
            }
        }
    }
}
