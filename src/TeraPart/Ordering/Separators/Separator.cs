using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>What makes one separator better than another.</summary>
/// <param name="MostShare">Of the piece's weight, for either side.</param>
/// <param name="Evenness">How much uneven sides count against a small separator.</param>
internal readonly record struct SeparatorGoal(double MostShare, double Evenness)
{
    /// <summary>Above the score of any separator whose sides are within their share.</summary>
    public const double Uneven = 1e15;

    /// <summary>Less is better.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ScoreOf(int first, int second, int between)
    {
        double excess = Math.Max(first, second) - MostShare * ((double)first + second + between);
        if (excess > 0)
            return Uneven + excess;

        // The half keeps an empty separator from winning with a speck on one side.
        double difference = (double)first - second;
        return (between + 0.5) * (1 + Evenness * difference * difference / (4.0 * first * second + 1));
    }
}

/// <summary>The two sides of a level, and the vertices between them. No edge joins the sides.</summary>
internal struct Separator
{
    public const byte Between = 2;

    /// <summary>0, 1 or <see cref="Between"/>.</summary>
    public Buffer<byte> Sides;

    /// <summary>Those between the sides come first. It has room for all vertices.</summary>
    public Buffer<int> Members;

    public int Count;

    /// <summary>By side.</summary>
    public InlineArray3<int> Weights;

    public Separator(ScratchStack scratch, int vertices) =>
        (Sides, Members) = (scratch.Take<byte>(vertices), scratch.Take<int>(vertices + 1));

    public readonly Span<int> Listed => Members.Slice(0, Count);

    public readonly bool HasBothSides => Weights[0] > 0 && Weights[1] > 0;

    public readonly double ScoreFor(SeparatorGoal goal) => goal.ScoreOf(Weights[0], Weights[1], Weights[Between]);

    /// <summary>The other is for the same level.</summary>
    public readonly void CopyTo(ref Separator other)
    {
        Sides.CopyTo(other.Sides);
        Members.Part(0, Count).CopyTo(other.Members);
        (other.Count, other.Weights) = (Count, Weights);
    }

    public readonly void ProjectTo(ref Separator finer, Buffer<int> places)
    {
        int count = 0;
        for (int vertex = 0; vertex < places.Length; vertex++)
        {
            byte side = finer.Sides[vertex] = Sides[places[vertex]];
            finer.Members[count] = vertex;
            count += side >> 1;
        }
        (finer.Count, finer.Weights) = (count, Weights);
    }

    /// <summary>Drops the listed vertices that have gone to a side.</summary>
    public void Tidy()
    {
        int kept = 0;
        foreach (int vertex in Listed)
        {
            Members[kept] = vertex;
            kept += Sides[vertex] >> 1;
        }
        Count = kept;
    }

    [Conditional("DEBUG")]
    public readonly void AssertSeparates(in Rows rows)
    {
        Span<int> weights = [0, 0, 0];
        for (int vertex = 0; vertex < rows.Count; vertex++)
        {
            weights[Sides[vertex]] += rows.Weights[vertex];
            var arcs = rows.ArcsOf(vertex);
            for (int arc = 0; arc < arcs.Length; arc += rows.Stride)
                Debug.Assert((Sides[vertex] ^ Sides[arcs[arc]]) != 1, "no edge joins the sides");
        }
        Debug.Assert(weights.SequenceEqual(Weights), "the weights equal a recount");
        Debug.Assert(Count == Sides.Span.Count(Between), "all between the sides are listed");
    }
}
