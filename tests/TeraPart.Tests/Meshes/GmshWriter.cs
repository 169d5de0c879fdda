using System.Text;

namespace TeraPart.Tests.Meshes;

/// <summary>Writes triangles and quadrangles in any layout that Gmsh allows, not only those it chooses.</summary>
internal sealed class GmshWriter(Random random)
{
    private const int LineType = 1;

    private readonly bool _isLegacy = random.Next(2) == 0;
    private readonly bool _isBinary = random.Next(2) == 0;
    private readonly bool _isBigEndian = random.Next(2) == 0;
    private readonly int _sizeBytes = random.Pick(4, 8);
    private readonly List<byte> _bytes = [];
    private long _elementTag = 100;

    public byte[] Write(PlainMesh mesh)
    {
        long[] tags = [.. Enumerable.Range(0, mesh.NodeCount).Select(node => (long)node)];
        if (random.Next(2) == 0)
            random.Shuffle(tags);
        var (first, step) = (random.Pick(1, 70), random.Pick(1, 1, 1000));
        tags = Array.ConvertAll(tags, tag => first + step * tag);

        Text($"$MeshFormat\n{(_isLegacy ? "2.2" : "4.1")} {(_isBinary ? 1 : 0)} {(_isLegacy ? 8 : _sizeBytes)}\n");
        if (_isBinary)
            Integers(1);
        EndSection("MeshFormat");
        Text("$Comments\n$Nodes are next\n$EndComments\n$Nodes\n");
        WriteNodes(tags);
        EndSection("Nodes");
        Text("$Elements\n");
        List<int[]> elements = [.. mesh.Elements];
        elements.Insert(random.Next(elements.Count + 1), mesh.Elements[0][..2]);
        WriteElements([.. elements.Select(nodes => Array.ConvertAll(nodes, node => tags[node]))]);
        EndSection("Elements");
        return [.. _bytes];
    }

    private void WriteNodes(long[] tags)
    {
        if (_isLegacy)
        {
            Text($"{tags.Length}\n");
            foreach (long tag in tags)
                Integers(tag).Point().EndRecord();
            return;
        }
        long[][] blocks = [.. tags.Chunk(random.Pick(3, 1000))];
        Sizes(blocks.Length, tags.Length, tags.Min(), tags.Max()).EndRecord();
        foreach (long[] block in blocks)
        {
            Integers(2, 1, 0).Sizes(block.Length).EndRecord();
            Array.ForEach(block, tag => Sizes(tag).EndRecord());
            Array.ForEach(block, _ => Point().EndRecord());
        }
    }

    private void WriteElements(long[][] elements)
    {
        List<List<long[]>> groups = [];
        foreach (long[] nodes in elements)
        {
            if (groups.Count == 0 || groups[^1][0].Length != nodes.Length || random.Next(30) == 0)
                groups.Add([]);
            groups[^1].Add(nodes);
        }
        if (_isLegacy)
            Text($"{elements.Length}\n");
        else
            Sizes(groups.Count, elements.Length, _elementTag, _elementTag + elements.Length - 1).EndRecord();
        groups.ForEach(WriteGroup);
    }

    private void WriteGroup(List<long[]> group)
    {
        int type = group[0].Length - 1;
        long[] labels = new long[random.Pick(0, 2, 4)];
        if (!_isLegacy)
            Integers(type == LineType ? 1 : 2, 1, type).Sizes(group.Count).EndRecord();
        else if (_isBinary)
            Integers(type, group.Count, labels.Length);
        foreach (long[] nodes in group)
        {
            if (!_isLegacy)
                Sizes([_elementTag++, .. nodes]);
            else if (_isBinary)
                Integers([_elementTag++, .. labels, .. nodes]);
            else
                Integers([_elementTag++, type, labels.Length, .. labels, .. nodes]);
            EndRecord();
        }
    }

    private GmshWriter Integers(params long[] values) => Numbers(values, sizeof(int));

    private GmshWriter Sizes(params long[] values) => Numbers(values, _sizeBytes);

    private GmshWriter Point()
    {
        if (_isBinary)
            return Numbers([.. new[] { 0.5, -1e-7, 0 }.Select(BitConverter.DoubleToInt64Bits)], sizeof(double));
        Text("0.5 -1e-07 0");
        return this;
    }

    private GmshWriter Numbers(long[] values, int bytes)
    {
        foreach (long value in values)
        {
            byte[] lowFirst = BitConverter.GetBytes(value)[..bytes];
            if (_isBinary)
                _bytes.AddRange(_isBigEndian ? Enumerable.Reverse(lowFirst) : lowFirst);
            else
                Text($"{value} ");
        }
        return this;
    }

    private void EndRecord() => Text(_isBinary ? "" : "\n");

    private void EndSection(string name) => Text($"{(_isBinary ? "\n" : "")}$End{name}\n");

    private void Text(string text) => _bytes.AddRange(Encoding.ASCII.GetBytes(text));
}
