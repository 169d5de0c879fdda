namespace TeraPart.Formats;

/// <summary>For the inner parts of a decoder or an archive's reader. Its outermost part words the message.</summary>
internal static class Damage
{
    public static void Unless(bool isSound)
    {
        if (!isSound)
            throw new InvalidDataException();
    }
}
