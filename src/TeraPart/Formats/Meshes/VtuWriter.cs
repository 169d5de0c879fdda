using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;
using TeraPart.Threading;

namespace TeraPart.Formats;

/// <summary>
/// Writes a mesh with its blocks, weights and groups as VTK's XML unstructured grid, with the arrays in base 64.
/// </summary>
internal sealed class VtuWriter(RunContext run, OutputFile output)
{
    /// <summary>A multiple of 3, so that the pieces of an array join without padding.</summary>
    private const int ValuesPerPiece = 3 << 12;

    /// <param name="blocks">Of the vertices of that graph of the mesh.</param>
    public void Write(Graph graph, MeshGraph kind, NativeArray<uint> blocks)
    {
        run.Clock.Enter(Phase.Writing);
        var mesh = graph.Mesh!;
        var coordinates = mesh.Coordinates!;
        string byteOrder = BitConverter.IsLittleEndian ? "LittleEndian" : "BigEndian";
        Line("""<?xml version="1.0"?>""");
        Line($"""<VTKFile type="UnstructuredGrid" version="1.0" byte_order="{byteOrder}" header_type="UInt64">""");
        Line("<UnstructuredGrid>");
        Line($"""<Piece NumberOfPoints="{mesh.NodeCount}" NumberOfCells="{mesh.ElementCount}">""");

        string data = kind == MeshGraph.Nodal ? "PointData" : "CellData";
        Line($"""<{data} Scalars="block">""");
        WriteArray("""type="Int32" Name="block" """, blocks.Length, vertex => (int)blocks[vertex]);
        WriteWeights(graph);
        if (kind == MeshGraph.Nodal)
            Line("</PointData>\n<CellData>");
        WriteGroups(mesh);
        Line("</CellData>\n<Points>");
        WriteArray("""type="Float64" NumberOfComponents="3" """, coordinates.Length, index => coordinates[index]);
        Line("</Points>\n<Cells>");
        WriteCells(mesh);
        Line("</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>");
    }

    private void WriteWeights(Graph graph)
    {
        for (int column = 0; column < graph.ConstraintCount; column++)
        {
            var weights = graph.WeightsOf(column);
            string name = column == 0 ? "weight" : $"weight{column + 1}";
            WriteArray($"""type="Int64" Name="{name}" """, graph.VertexCount, vertex => weights[(uint)vertex]);
        }
    }

    private void WriteGroups(Mesh mesh)
    {
        var labels = mesh.Labels!;
        using var groups = run.NewShared<int>(mesh.ElementCount);
        run.Team.ForEach(labels.Elements.Length, place =>
        {
            if (!labels.Omitted.Contains(place))
                groups[place - labels.Omitted.RankOf(place)] = labels.GroupOf(labels.Elements[place]);
        });
        WriteArray("""type="Int32" Name="physical" """, groups.Length, element => groups[element]);
    }

    private void WriteCells(Mesh mesh)
    {
        var elements = mesh.Elements;
        VtkCell CellOf(long element) => VtkCells.For(mesh.Shapes![element], elements.LengthOf(element));
        using var cells = elements.Rewritten(run, (element, nodes, points) =>
        {
            byte[] order = CellOf(element).Order;
            for (int point = 0; point < order.Length; point++)
                points[point] = nodes[order[point]];
            return order.Length;
        });
        WriteArray("""type="Int64" Name="connectivity" """, cells.Items.Length, item => (long)cells.Items[item]);
        WriteArray("""type="Int64" Name="offsets" """, cells.Count, cell => cells.StartOf(cell + 1));
        WriteArray("""type="UInt8" Name="types" """, cells.Count, cell => CellOf(cell).Type);

        long straightened = cells.CountWhere(run.Team, cell => cells.LengthOf(cell) < elements.LengthOf(cell));
        if (straightened > 0)
            run.Note($"the .vtu file shows only the corners of {Words.Count(straightened, "element")} of higher order");
    }

    /// <summary>The number of bytes comes first, in the place of as many values as it covers.</summary>
    private void WriteArray<T>(string attributes, long count, Func<long, T> valueAt) where T : unmanaged
    {
        int leading = sizeof(long) / Unsafe.SizeOf<T>();
        Line($"""<DataArray {attributes}format="binary">""");
        OrderedWriter.Write(run, output, leading + count, ValuesPerPiece, (_, begin, end, text) =>
        {
            int bytes = (int)(end - begin) * Unsafe.SizeOf<T>();
            var room = text.Resize(Base64.GetMaxEncodedToUtf8Length(bytes));
            var values = room.As<T>();
            if (begin == 0)
                MemoryMarshal.Write(room.Span, count * Unsafe.SizeOf<T>());
            for (long place = Math.Max(begin, leading); place < end; place++)
                values[place - begin] = valueAt(place - leading);
            Base64.EncodeToUtf8InPlace(room.Span, bytes, out int _);
        });
        Line("\n</DataArray>");
    }

    private void Line(string text) => output.Write(Encoding.UTF8.GetBytes($"{text}\n"));
}
