namespace TeraPart.Threading;

/// <summary>
/// Lets the pieces of a parallel loop pass one short step in order. Every piece must pass, a failed one too.
/// </summary>
internal sealed class Turnstile
{
    private long _turn;

    public Pass Enter(long piece)
    {
        var spinner = default(SpinWait);
        while (Volatile.Read(ref _turn) != piece)
            spinner.SpinOnce(sleep1Threshold: 2000);
        Gate.Watcher?.Entered(this);
        return new Pass(this);
    }

    internal readonly struct Pass(Turnstile turnstile) : IDisposable
    {
        public void Dispose()
        {
            Gate.Watcher?.Left();
            Interlocked.Increment(ref turnstile._turn);
        }
    }
}
