using TeraPart.Runs;

namespace TeraPart.Formats;

internal static class MetisMeshReader
{
    public static bool Resembles(TextHead head, string suffix) => false;

    public static LoadedGraph Read(RunContext run, InputFile file, TextHead head, ReadOptions options) =>
        throw file.Error("this format is not read");
}
