namespace TeraPart.Partitions;

/// <summary>The least and the most that a block is to hold of one weight.</summary>
internal readonly record struct Bounds(long Floor, long Limit)
{
    /// <summary>How far such a weight lies outside.</summary>
    public long Miss(long weight) => Math.Max(0, Math.Max(weight - Limit, Floor - weight));

    /// <summary>What is left for more weight in a block that holds so much.</summary>
    public Bounds After(long weight) => new(Math.Max(0, Floor - weight), Math.Max(0, Limit - weight));
}
