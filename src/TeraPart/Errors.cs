namespace TeraPart;

/// <summary>The user's file or arguments are at fault. The message names the place, the cause and the remedy.</summary>
internal sealed class InvalidInputException(string message) : Exception(message);
