namespace TeraPart.Native;

/// <summary>What the functions of terapart.h return.</summary>
internal static class Status
{
    public const int Ok = 0;
    public const int MachineFailed = 1;
    public const int BadInput = 2;
    public const int LimitNotMet = 3;
    public const int OutOfMemory = 4;
    public const int Cancelled = 130;

    public static int Of(Exception error) => error switch
    {
        InvalidInputException or OverflowException => BadInput,
        OperationCanceledException => Cancelled,
        _ => MachineFailed,
    };
}
