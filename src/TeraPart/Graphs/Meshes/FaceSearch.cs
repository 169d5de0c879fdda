using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using TeraPart.Memory;

namespace TeraPart.Graphs;

/// <summary>
/// Finds the elements that have three of a tetrahedron's four nodes, twice as fast as counting them does. Such an
/// element has both ends of one of two opposite edges, and only about five elements lie around an edge.
/// </summary>
internal static unsafe class FaceSearch
{
    public const int Corners = 4, FaceNodes = 3;

    private const int Width = 8;

    /// <summary>
    /// Lists those at both ends of the edge and at either other node, and returns their number. All lists need a
    /// vector's overhang.
    /// </summary>
    public static long AroundEdge(
        Buffer<uint> atStart, Buffer<uint> atEnd, Buffer<uint> atThird, Buffer<uint> atFourth, Buffer<uint> found)
    {
        long around = 0;
        for (long i = 0; i < atStart.Length; i += Width)
        {
            var these = Vector256.Load(atStart.Pointer + i);
            around = Append(found, around, atStart.From(i), AreIn(these, atEnd));
        }

        long count = 0;
        for (long i = 0; i < around; i += Width)
        {
            var these = Vector256.Load(found.Pointer + i);
            count = Append(found, count, found.Part(i, around - i), AreIn(these, atThird) | AreIn(these, atFourth));
        }
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> AreIn(Vector256<uint> these, Buffer<uint> list)
    {
        var areIn = Vector256<uint>.Zero;
        long last = list.Length - 1;
        // From both ends, which halves the turns of the loop. The middle one may count twice.
        for (long i = 0; i <= last; i++, last--)
        {
            areIn |= Vector256.Equals(these, Vector256.Create(list[i]))
                | Vector256.Equals(these, Vector256.Create(list[last]));
        }
        return areIn;
    }

    /// <summary>Appends those of the first eight whose lanes are set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Append(Buffer<uint> found, long count, Buffer<uint> items, Vector256<uint> lanes)
    {
        uint chosen = (lanes & Lanes.Below(Math.Min(items.Length, Width))).ExtractMostSignificantBits();
        for (; chosen != 0; chosen &= chosen - 1)
            found[count++] = items[BitOperations.TrailingZeroCount(chosen)];
        return count;
    }
}
