namespace TeraPart.Cli;

internal static class ExitCodes
{
    public const int Success = 0;
    public const int MachineFailed = 1;
    public const int BadInput = 2;
    public const int LimitNotMet = 3;

    // As in a shell, 128 plus the number of the signal.
    public const int HungUp = 129;
    public const int Interrupted = 130;
    public const int Terminated = 143;

    /// <summary>Tells the user of a limit that is not met, if there is one.</summary>
    public static int For(string? shortfall)
    {
        if (shortfall == null)
            return Success;
        StandardStreams.Complain(shortfall);
        return LimitNotMet;
    }

    /// <summary>Tells the user what went wrong, never with a stack trace, and returns the exit code.</summary>
    public static int Report(Exception error)
    {
        StandardStreams.Complain(error switch
        {
            InvalidInputException or IOException or UnauthorizedAccessException => error.Message,
            InsufficientMemoryException => $"out of memory: {error.Message}",
            OutOfMemoryException => "out of memory; allow this run more, or ask for fewer blocks or threads",
            _ => $"internal error, please report it: {error.GetType().Name}: {error.Message}",
        });
        return Of(error);
    }

    public static int Of(Exception error) => error is InvalidInputException ? BadInput : MachineFailed;
}
