using System.IO.Compression;
using System.Runtime.InteropServices;
using TeraPart.Formats;
using TeraPart.Graphs;
using TeraPart.Memory;
using TeraPart.Runs;

namespace TeraPart.Splitting;

/// <summary>
/// Writes a subgraph as scipy.sparse.save_npz writes a CSR matrix. Further arrays, which SciPy leaves alone, say which
/// vertices it has.
/// </summary>
internal sealed class NpzSubgraph : IDisposable
{
    private const int ItemsPerPiece = 1 << 13;

    private readonly RunContext _run;
    private readonly ZipArchive _zip;

    private NpzSubgraph(RunContext run, OutputFile output) =>
        (_run, _zip) = (run, new ZipArchive(output.Stream, ZipArchiveMode.Create, leaveOpen: true));

    /// <param name="idOf">For a vertex of the subgraph, like <paramref name="ownerOf"/>.</param>
    /// <param name="areIdsUnsigned">Some id does not fit a signed number.</param>
    public static void Write(
        RunContext run,
        OutputFile output,
        Graph graph,
        uint ownCount,
        Func<uint, ulong> idOf,
        bool areIdsUnsigned,
        Func<uint, uint> ownerOf)
    {
        using var npz = new NpzSubgraph(run, output);
        uint count = graph.VertexCount;
        string idType = areIdsUnsigned ? "<u8" : "<i8";
        npz.Add("format", "|S3", "", stream => stream.Write("csr"u8));
        npz.Add("shape", "<i8", 2, _ => (long)count);
        long arcs = 0;
        npz.Add("indptr", "<i8", count + 1L, vertex => arcs += vertex == 0 ? 0 : graph.Degree(vertex - 1));
        npz.AddArcs("indices", graph, (reader, arc) => reader.Targets[arc]);
        npz.AddArcs("data", graph, (reader, arc) => reader.Weights[arc]);
        npz.Add("ids", idType, ownCount, idOf);
        npz.Add("halo", idType, count - ownCount, index => idOf(ownCount + index));
        npz.Add("owners", "<i4", count - ownCount, index => ownerOf(ownCount + index));
        if (graph.VertexWeights.AreUnit && graph.ConstraintCount == 1)
            return;
        npz.Add("weights", "<i8", $"{count}, {graph.ConstraintCount}", stream => npz.InPieces<long>(stream, add =>
        {
            for (uint vertex = 0; vertex < count; vertex++)
            {
                for (int column = 0; column < graph.ConstraintCount; column++)
                    add(graph.WeightsOf(column)[vertex]);
            }
        }));
    }

    public void Dispose() => _zip.Dispose();

    private void AddArcs(string name, Graph graph, Func<NeighborReader, int, long> valueOf) =>
        Add(name, "<i8", $"{graph.ArcCount},", stream => InPieces<long>(stream, add =>
        {
            using var reader = new NeighborReader(graph, _run.Memory);
            for (uint vertex = 0; vertex < graph.VertexCount; vertex++)
            {
                for (int count = reader.First(vertex); count > 0; count = reader.Next())
                {
                    for (int arc = 0; arc < count; arc++)
                        add(valueOf(reader, arc));
                }
            }
        }));

    /// <summary>The items are asked for in order.</summary>
    private void Add<T>(string name, string type, long count, Func<uint, T> itemAt) where T : unmanaged =>
        Add(name, type, $"{count},", stream => InPieces<T>(stream, add =>
        {
            for (long index = 0; index < count; index++)
                add(itemAt((uint)index));
        }));

    private void Add(string name, string type, string shape, Action<Stream> writeItems)
    {
        var entry = _zip.CreateEntry($"{name}.npy", CompressionLevel.NoCompression);

        // The earliest time that a zip file can tell, so that one input always gives the same bytes.
        entry.LastWriteTime = new DateTimeOffset(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
        using var stream = entry.Open();
        stream.Write(NpyWriter.HeaderOf(type, shape));
        writeItems(stream);
    }

    private void InPieces<T>(Stream stream, Action<Action<T>> list) where T : unmanaged
    {
        using var piece = new NativeList<T>(_run.Memory);
        void Flush()
        {
            stream.Write(MemoryMarshal.AsBytes(piece.AsSpan()));
            piece.Clear();
        }

        list(item =>
        {
            piece.Add(item);
            if (piece.Count == ItemsPerPiece)
                Flush();
        });
        Flush();
    }
}
