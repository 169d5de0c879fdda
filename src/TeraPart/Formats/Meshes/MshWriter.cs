using System.Text;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Writes a Gmsh mesh again as text of version 2.2, in which each element carries its partition. Gmsh counts those from
/// 1. As Gmsh does, it lists an element once for each physical group that it is in.
/// </summary>
internal sealed class MshWriter(RunContext run, OutputFile output, Mesh mesh)
{
    private const int LinesPerPiece = 1 << 11, Axes = ElementShapes.MostDimensions;

    private readonly MeshLabels _labels = mesh.Labels!;

    /// <param name="blocks">Of the vertices of that graph of the mesh.</param>
    public void Write(MeshGraph kind, NativeArray<uint> blocks)
    {
        run.Clock.Enter(Phase.Writing);
        using var following = kind == MeshGraph.Nodal ? MeshBlocks.OfElements(run, mesh.Elements, blocks) : null;
        Line("$MeshFormat\n2.2 0 8\n$EndMeshFormat");
        output.Write(_labels.Names.AsSpan());
        WriteNodes();
        WriteElements(following ?? blocks);
        output.Write(_labels.Periods.AsSpan());
        if (_labels.OtherSections is [_, ..] lost)
            run.Note($"{output.Name}: it lacks the input's {string.Join(" and ", lost.Select(name => $"${name}"))}");
    }

    private void WriteNodes()
    {
        Line($"$Nodes\n{mesh.NodeCount}");
        OrderedWriter.Write(run, output, mesh.NodeCount, LinesPerPiece, (_, begin, end, text) =>
        {
            for (long node = begin; node < end; node++)
            {
                AddTag(text, _labels.NodeTags[node], ' ');
                for (int axis = 0; axis < Axes; axis++)
                    text.AddReal(mesh.Coordinates![Axes * node + axis], axis < Axes - 1 ? ' ' : '\n');
            }
        });
        Line("$EndNodes");
    }

    private void WriteElements(NativeArray<uint> blocks)
    {
        var (labels, omitted, rest, _) = _labels;
        using var restBlocks = BlocksOfRest(blocks);

        // The further listings of an element get tags after all others.
        long largestTag = 0, seams = 0;
        using var further = run.NewShared<uint>(labels.Length + 1);
        run.Team.ForEach(labels.Length, place =>
        {
            Atomic.Max(ref largestTag, labels[place].Tag);
            if (_labels.EntityOf(labels[place]) is { IsSeam: true })
                Interlocked.Increment(ref seams);
            else
                further[place] = (uint)Math.Max(0, (_labels.EntityOf(labels[place])?.Groups.Length ?? 0) - 1);
        });
        Line($"$Elements\n{labels.Length - seams + run.Team.ExclusivePrefixSum(further)}");
        OrderedWriter.Write(run, output, labels.Length, LinesPerPiece, (_, begin, end, text) =>
        {
            for (long place = begin; place < end; place++)
            {
                var (label, before) = (labels[place], omitted.RankOf(place));
                var (nodes, block) = omitted.Contains(place)
                    ? (rest.Elements[before], restBlocks[before])
                    : (mesh.Elements[(uint)place - before], blocks[place - before]);
                var entity = _labels.EntityOf(label);
                if (entity is { IsSeam: true })
                    continue;
                int group = entity is { Groups: [var first, ..] } ? first : label.Group;
                label = label with { Entity = entity?.Tag ?? label.Entity, Group = group };
                AddElement(text, label, block, nodes);
                for (int copy = 1; copy < entity?.Groups.Length; copy++)
                {
                    long tag = largestTag + further[place] + copy;
                    AddElement(text, label with { Tag = tag, Group = entity.Groups[copy] }, block, nodes);
                }
            }
        });
        Line("$EndElements");
    }

    /// <summary>
    /// An element that was left out follows one that it bounds or repeats, or else one that it shares a node with.
    /// </summary>
    private NativeArray<uint> BlocksOfRest(NativeArray<uint> blocks)
    {
        var rest = _labels.Rest;
        var found = run.NewShared<uint>(rest.ElementCount);
        rest.SearchAround(run, mesh, isWanted: _ => true, (element, search) =>
        {
            // The first, so that the order of the search does not matter.
            uint leader = Graph.None;
            bool Consider(uint other)
            {
                leader = Math.Min(leader, other);
                return false;
            }
            for (int shared = rest.Corners(element).Length; shared > 0 && leader == Graph.None; shared--)
                search.Any(rest.Corners(element), shared, Consider);
            found[element] = leader == Graph.None ? 0 : blocks[leader];
        });
        return found;
    }

    private void AddElement(NativeList<byte> text, ElementLabel label, uint block, Buffer<uint> nodes)
    {
        AddTag(text, label.Tag, ' ');
        text.AddNumber(label.Type, ' ');

        // So many numbers follow: the group, the entity, how many partitions it is in, and that one.
        text.AddRange("4 "u8);
        text.AddNumber((ulong)Math.Abs((long)label.Group), ' ');
        text.AddNumber((ulong)Math.Abs((long)label.Entity), ' ');
        text.AddRange("1 "u8);
        text.AddNumber(block + 1, ' ');

        // Version 2 has no minus on a group, and lists the nodes the other way round instead.
        Span<uint> listed = stackalloc uint[nodes.Span.Length];
        nodes.Span.CopyTo(listed);
        if (label.Group < 0)
            GmshTypes.Of(label.Type).TurnOver(listed);
        for (int node = 0; node < listed.Length; node++)
            AddTag(text, _labels.NodeTags[listed[node]], node < listed.Length - 1 ? ' ' : '\n');
    }

    private void AddTag(NativeList<byte> text, long tag, char separator) => text.AddNumber(
        tag <= int.MaxValue
            ? (ulong)tag
            : throw new InvalidInputException($"{output.Name}: version 2.2 cannot hold the tag {tag}; "
                + "have Gmsh renumber the mesh, or write one block on each line"),
        separator);

    private void Line(string text) => output.Write(Encoding.ASCII.GetBytes($"{text}\n"));
}
