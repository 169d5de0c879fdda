namespace TeraPart;

/// <param name="BufferShare">How much of the graph's adjacency lists may stay in memory.</param>
/// <param name="HubDegree">A vertex of a higher degree is never swapped.</param>
internal sealed record GoOptions(double BufferShare = 1, long HubDegree = 5000);
