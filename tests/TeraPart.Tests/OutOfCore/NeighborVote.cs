using TeraPart.OutOfCore;

namespace TeraPart.Tests.OutOfCore;

/// <summary>Starts from stripes. Each vertex then joins the block of most of its neighbours, if that has room.</summary>
internal sealed class NeighborVote(uint vertices, int k) : GraphProgram<uint>
{
    private readonly int[] _sizes = [.. Enumerable.Range(0, k).Select(block => (int)((vertices + k - 1 - block) / k))];

    public int[] Blocks { get; } = [.. Enumerable.Range(0, (int)vertices).Select(vertex => vertex % k)];

    public override int Partitions => 1;

    public override void Map(uint vertex, ReadOnlySpan<uint> neighbors, ReadOnlySpan<long> weights, Emitter<uint> output)
    {
        foreach (uint neighbor in neighbors)
            output.Emit(neighbor, vertex);
    }

    public override void Reduce(int partition, uint key, ReadOnlySpan<uint> values)
    {
        _sizes[Blocks[key]]--;
        var votes = values.ToArray().Select(source => Blocks[source]).Append(Blocks[key]).CountBy(block => block);
        _sizes[Blocks[key] = votes.Where(vote => _sizes[vote.Key] < 1.03 * vertices / k).MaxBy(vote => vote.Value).Key]++;
    }

    public override bool ShouldRepeat(int iterations) => iterations < 10;
}
