using TeraPart.Memory;

namespace TeraPart.Partitions;

/// <summary>A finished partition, and what it is worth.</summary>
internal sealed record PartitionResult(NativeArray<uint> Blocks, PartitionQuality Quality);
