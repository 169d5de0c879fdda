using TeraPart.Runs;

namespace TeraPart.Formats;

internal static class NpyEdgeReader
{
    public static LoadedGraph Read(RunContext run, InputFile file, ReadOptions options) =>
        throw file.Error("this format is not read");
}
