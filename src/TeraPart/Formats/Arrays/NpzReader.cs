using TeraPart.Runs;

namespace TeraPart.Formats;

internal static class NpzReader
{
    public static bool IsAt(InputFile file) => false;

    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options) =>
        throw file.Error("this format is not read");
}
