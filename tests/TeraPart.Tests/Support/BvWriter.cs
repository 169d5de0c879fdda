using System.Text;

namespace TeraPart.Tests.Support;

/// <summary>A plain writer of the WebGraph BV format, which makes its choices at random and keeps its bits as text.</summary>
internal sealed class BvWriter(Random random)
{
    private readonly StringBuilder _bits = new();
    private readonly int _window = random.Pick(0, 1, 7), _shortestInterval = random.Pick(0, 2, 4), _zeta = random.Pick(1, 3, 5);
    private readonly bool _hasDeltaDegrees = random.Next(2) == 0, _hasDeltaBlocks = random.Next(2) == 0;

    /// <summary>webgraph-rs codes the count of the blocks as it codes the blocks, and has a choice for intervals.</summary>
    private readonly bool _isRust = random.Next(2) == 0, _prefersDeltaIntervals = random.Next(2) == 0;

    private bool HasDeltaIntervals => _isRust && _prefersDeltaIntervals;

    private string Flags => string.Join('|', new[]
    {
        _hasDeltaDegrees ? "OUTDEGREES_DELTA" : null,
        _hasDeltaBlocks ? "BLOCKS_DELTA" : null,
        HasDeltaIntervals ? "INTERVALS_DELTA" : null,
    }.OfType<string>());

    public (byte[] Graph, string Properties) Write(int[][] lists)
    {
        for (int vertex = 0; vertex < lists.Length; vertex++)
            WriteList(lists, vertex);
        byte[] bytes = [.. _bits.ToString().Chunk(8).Select(bits => Convert.ToByte(new string(bits).PadRight(8, '0'), 2))];
        return (bytes, $"#BVGraph properties\ngraphclass=it.unimi.dsi.webgraph.BVGraph\nversion=0\nnodes={lists.Length}\narcs={lists.Sum(list => list.Length)}\nwindowsize={_window}\n"
            + $"minintervallength={_shortestInterval}\nzetak={_zeta}\ncompressionflags={Flags}\n{(_isRust ? "endianness=big\n" : "")}");
    }

    private void WriteList(int[][] lists, int vertex)
    {
        var rest = lists[vertex].ToList();
        Number(rest.Count, _hasDeltaDegrees);
        if (rest.Count > 0 && _window > 0)
            WriteCopies(lists, vertex, rest);
        if (rest.Count > 0 && _shortestInterval > 0)
        {
            int[][] runs = [.. rest.Index().GroupBy(entry => entry.Item - entry.Index, entry => entry.Item).Select(run => run.ToArray()).Where(run => run.Length >= _shortestInterval)];
            Number(runs.Length, HasDeltaIntervals);
            foreach (var (index, run) in runs.Index())
            {
                Number(index == 0 ? Natural(run[0] - vertex) : run[0] - runs[index - 1][^1] - 2, HasDeltaIntervals);
                Number(run.Length - _shortestInterval, HasDeltaIntervals);
                rest.RemoveAll(run.Contains);
            }
        }
        foreach (var (index, target) in rest.Index())
            Zeta(index == 0 ? Natural(target - vertex) : target - rest[index - 1] - 1);
    }

    private void WriteCopies(int[][] lists, int vertex, List<int> rest)
    {
        int distance = random.Next(Math.Min(vertex, _window) + 1);
        Unary(distance);
        if (distance == 0)
            return;
        var blocks = new List<int> { 0 };
        foreach (int target in lists[vertex - distance])
        {
            if (rest.Remove(target) != (blocks.Count % 2 == 1))
                blocks.Add(0);
            blocks[^1]++;
        }
        Number(blocks.Count - 1, _hasDeltaBlocks && _isRust);
        for (int block = 0; block < blocks.Count - 1; block++)
            Number(blocks[block] - Math.Min(block, 1), _hasDeltaBlocks);
    }

    private static int Natural(int number) => number >= 0 ? 2 * number : -2 * number - 1;

    private void Unary(int number) => _bits.Append('0', number).Append('1');

    private void Binary(long number, int width) => _bits.Append(width == 0 ? "" : Convert.ToString(number, 2).PadLeft(width, '0')[^width..]);

    private void Number(int number, bool isDelta)
    {
        if (isDelta)
            Delta(number);
        else
            Gamma(number);
    }

    private void Gamma(int number)
    {
        Unary(int.Log2(number + 1));
        Binary(number + 1, int.Log2(number + 1));
    }

    private void Delta(int number)
    {
        Gamma(int.Log2(number + 1));
        Binary(number + 1, int.Log2(number + 1));
    }

    private void Zeta(int number)
    {
        int power = int.Log2(number + 1) / _zeta;
        long least = 1L << (power * _zeta), offset = number + 1 - least;
        Unary(power);
        Binary(offset < least ? offset : offset + least, (power + 1) * _zeta - (offset < least ? 1 : 0));
    }
}
