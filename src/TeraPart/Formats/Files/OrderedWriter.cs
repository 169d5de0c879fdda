using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

internal static class OrderedWriter
{
    /// <summary>Formats the pieces of [0, count) side by side, and writes them in order.</summary>
    public static void Write(
        RunContext run, OutputFile output, long count, int grain, Action<int, long, long, NativeList<byte>> format) =>
        Write(run, output.Write, count, grain, format);

    public static void Write(
        RunContext run,
        Action<ReadOnlySpan<byte>> write,
        long count,
        int grain,
        Action<int, long, long, NativeList<byte>> format)
    {
        using var buffers = run.PerWorker(() => new NativeList<byte>(run.Memory));
        var turnstile = new Turnstile();
        run.Team.For(count, grain, (worker, begin, end) =>
        {
            NativeList<byte>? formatted = null;
            try
            {
                buffers[worker].Clear();
                format(worker, begin, end, buffers[worker]);
                formatted = buffers[worker];
            }
            finally
            {
                // A piece that fails must take its turn too, or those after it would wait for ever.
                using var turn = turnstile.Enter(begin / grain);
                if (formatted != null)
                    write(formatted.AsSpan());
            }
        });
    }
}
