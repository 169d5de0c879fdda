using System.Diagnostics;
using System.Runtime.CompilerServices;
using TeraPart.Memory;

namespace TeraPart.Ordering;

/// <summary>What lies on side 0, on side 1 and between them.</summary>
internal struct SideWeights
{
    private InlineArray3<int> _bySide;

    /// <summary>The halo of side 0, less that of side 1.</summary>
    public float Lean { get; private set; }

    /// <summary>The sum of <see cref="Rows.Costs"/> between the sides.</summary>
    public int Cost { get; set; }

    public readonly int Total => _bySide[0] + _bySide[1] + _bySide[Separator.Between];

    public readonly int this[int side] => _bySide[side];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int side, int weight, float halo)
    {
        _bySide[side] += weight;
        if (side != Separator.Between)
            Lean += halo * (1 - 2 * side);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Move(in Rows rows, int vertex, int from, int to)
    {
        var (weight, halo) = (rows.Weights[vertex], rows.Halos[vertex]);
        Add(from, -weight, -halo);
        Add(to, weight, halo);
        Cost += rows.Costs[vertex] * ((to >> 1) - (from >> 1));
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

    public SideWeights Weights;

    public Separator(ScratchStack scratch, int vertices) =>
        (Sides, Members) = (scratch.Take<byte>(vertices), scratch.Take<int>(vertices + 1));

    public readonly Span<int> Listed => Members.Slice(0, Count);

    /// <summary>The other is for the same level.</summary>
    public readonly void CopyTo(ref Separator other)
    {
        Sides.CopyTo(other.Sides);
        Members.Part(0, Count).CopyTo(other.Members);
        (other.Count, other.Weights) = (Count, Weights);
    }

    /// <summary>Gives a range of a finer level's vertices the sides of their clusters.</summary>
    public static void Project(Buffer<byte> coarse, Buffer<int> places, Buffer<byte> fine, int begin, int end)
    {
        for (int vertex = begin; vertex < end; vertex++)
            fine[vertex] = coarse[places[vertex]];
    }

    /// <summary>Finds the members and their cost from the sides.</summary>
    public void List(in Rows rows)
    {
        (Count, Weights.Cost) = (0, 0);
        for (int vertex = 0; Sides.From(vertex).Span.IndexOf(Between) is >= 0 and var gap; vertex++)
        {
            Members[Count++] = vertex += gap;
            Weights.Cost += rows.Costs[vertex];
        }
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
            foreach (int arc in rows.ArcsOf(vertex))
                Debug.Assert((Sides[vertex] ^ Sides[arc & rows.Mask]) != 1, "no edge joins the sides");
        }
        Debug.Assert(weights.SequenceEqual([Weights[0], Weights[1], Weights[Between]]), "the weights equal a recount");
        Debug.Assert(Count == Sides.Span.Count(Between), "all between the sides are listed");
    }
}
