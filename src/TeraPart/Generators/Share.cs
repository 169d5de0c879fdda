namespace TeraPart.Generators;

/// <summary>One of so many equal ranges of a generated graph's vertices.</summary>
internal readonly record struct Share(int Index, int Count)
{
    public static Share All => new(0, 1);

    public uint BeginOf(uint vertices) => (uint)((long)vertices * Index / Count);

    public uint EndOf(uint vertices) => (uint)((long)vertices * (Index + 1) / Count);
}
