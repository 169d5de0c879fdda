using System.Numerics;
using TeraPart.Graphs;
using TeraPart.Runs;

namespace TeraPart.Formats;

/// <summary>Checks and copies the weights in a caller's arrays. Messages count vertices from the first index.</summary>
internal readonly unsafe struct CallersWeights<T>(long vertices, int firstIndex) where T : unmanaged, IBinaryInteger<T>
{
    public VertexWeights Copy(RunContext run, T* values, long stride)
    {
        long heaviestPossible = sizeof(T) == sizeof(int) ? int.MaxValue : long.MaxValue;
        var self = this;
        return VertexWeights.From(
            run, (uint)vertices, heaviestPossible, vertex => self.WeightOf(values[vertex * stride], vertex));
    }

    public long WeightOf(T value, uint vertex)
    {
        long weight = long.CreateTruncating(value);
        if (weight is >= 0 and < GraphTotals.MostWeight)
            return weight;
        throw new InvalidInputException(
            $"a weight at vertex {vertex + firstIndex} is {value}, but it must be 0 or more, and below 2^60");
    }
}
