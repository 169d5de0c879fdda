namespace TeraPart;

/// <summary>
/// The user's file or arguments are at fault. The message names the place, the cause and the remedy. It is
/// one line, with any control characters spelled out.
/// </summary>
public sealed class InvalidInputException(string message) : Exception(Printable.Line(message));

/// <summary>The ways in which .NET reports that a file failed us.</summary>
internal static class FileErrors
{
    public static bool IsOne(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    /// <summary>
    /// Whether a decoder has choked on its input, which they show in many ways. A plain IOException is the machine's.
    /// </summary>
    public static bool IsDamage(Exception error)
    {
        bool isOurs = error is InvalidInputException or InsufficientMemoryException or OperationCanceledException;
        return !isOurs && error.GetType() != typeof(IOException);
    }

    /// <summary>The cause without the path, which may be that of a draft the user has never heard of.</summary>
    public static string Cause(Exception error) => error switch
    {
        DirectoryNotFoundException or FileNotFoundException => "the folder does not exist",
        UnauthorizedAccessException => "permission denied",
        ArgumentOutOfRangeException => "the file is larger than the system allows",
        _ => error.Message.Split(" : '")[0],
    };
}
