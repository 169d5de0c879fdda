using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;
using TeraPart.Formats;
using TeraPart.Graphs;

namespace TeraPart.Tests.Formats;

/// <summary>
/// Mutates valid files. Each mutant must be refused as bad input, or give a graph that passes the audit. A short seeded
/// run is the default; TERAPART_FUZZ_SECONDS makes each parser run for that much processor time.
/// </summary>
public class FuzzTests
{
    [Theory]
    [InlineData("metis")]
    [InlineData("parhip")]
    [InlineData("tpg")]
    [InlineData("edges")]
    [InlineData("mtx")]
    [InlineData("dimacs")]
    [InlineData("webgraph")]
    [InlineData("partition")]
    [InlineData("archive")]
    public async Task MutantsAreReadOrRefused(string parser)
    {
        using var folder = new TempFolder();
        await Fuzzer.Run(parser, seed => TryMutants(parser, seed, folder));
    }

    private static int TryMutants(string parser, int firstSeed, TempFolder folder)
    {
        var random = new Random(firstSeed);
        byte[] valid = Sample(parser, random, folder);
        int refused = 0;
        for (int i = 0; i < Fuzzer.MutantsPerSeed; i++)
        {
            byte[] mutant = Fuzzer.Mutate(valid, random, keepsLength: parser is "tpg" or "parhip" && i > 2);
            var options = new ReadOptions
            {
                Format = i % 2 == 0 && Enum.TryParse(parser, ignoreCase: true, out GraphFormat format) ? format : null,
                Symmetrize = random.Next(4) == 0,
                EdgeWeights = random.Next(6) == 0,
            };
            try
            {
                Read(parser, folder.Write("x.graph", parser == "tpg" ? Reseal(mutant, valid) : mutant), options, random);
            }
            catch (Exception error) when (error is InvalidInputException or InsufficientMemoryException)
            {
                refused++;
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"seed {firstSeed}, mutant {i}, {options}: {Convert.ToBase64String(mutant)}", error);
            }
        }
        return refused;
    }

    private static void Read(string parser, string path, ReadOptions options, Random random)
    {
        using var run = Harness.NewRun(random.Pick(1, 1, 1, 3));
        run.Memory.Limit = 32 << 20;
        using var file = new InputFile(run, path);
        if (parser == "partition")
        {
            Assert.All(PartitionReader.Read(run, file, Shapes.Path(40).Compress(run), 5).ToInts(), block => Assert.InRange(block, 0, 4));
            return;
        }
        var loaded = GraphFile.Load(run, file, options);
        GraphAudit.Check(run, loaded.Graph, cause => loaded.Format == GraphFormat.Tpg ? file.Error(cause) : new InvalidOperationException(cause));
    }

    private static byte[] Sample(string parser, Random random, TempFolder folder)
    {
        var plain = Shapes.Mixed(random, random.Next(2, random.Pick(8, 150)), random.Pick(1, 999), random.Pick(1, 9));
        string Rows(Func<int, int, long, string> row) => string.Concat(plain.Edges.Select(edge => row(edge.From + 1, edge.To + 1, edge.Weight) + "\n"));
        byte[] metis = Encoding.UTF8.GetBytes(plain.ToMetis(random)), names = Encoding.UTF8.GetBytes("from,to,w\nx,y,1\n" + Rows((from, to, weight) => $"\"n {from}\",m{to},{weight}"));
        switch (parser)
        {
            case "webgraph":
                var (bytes, properties) = new BvWriter(random).Write([.. plain.Arcs.Select(arcs => arcs.Keys.ToArray())]);
                folder.Write("x.properties", random.Next(8) == 0 ? Fuzzer.Mutate(Encoding.ASCII.GetBytes(properties), random, false) : Encoding.ASCII.GetBytes(properties));
                return bytes;
            case "archive":
                return File.ReadAllBytes(random.Pick(Directory.GetFiles(Path.Join(NativeBinary.Repository, "tests", "TeraPart.Tests", "Formats", "Samples"), "packed*").Order().ToArray()));
            default:
                bool coin = random.Next(2) == 0;
                return parser switch
                {
                    "metis" => coin ? metis : "% c\n3 2 111 2\n7 1 0 2 5\n8 2 9 1 5 3 6\n9 3 4 2 6\n"u8.ToArray(),
                    "parhip" => plain.ToParhip(random.Next(16)),
                    "tpg" => Loaded.Convert(coin ? metis : names, GraphFormat.Tpg, threads: 1),
                    "edges" => coin ? names : random.Pick(Encoding.UTF8, Encoding.Unicode).GetBytes($"{plain.VertexCount} {plain.EdgeCount}\n" + Rows((from, to, weight) => $"{from} {to}{(plain.HasEdgeWeights ? $" {weight}" : "")}")),
                    "mtx" => Encoding.UTF8.GetBytes($"{(coin ? "%%MatrixMarket matrix coordinate real general\n" : "")}{plain.VertexCount} {plain.VertexCount} {plain.EdgeCount}\n" + Rows((from, to, weight) => $"{from} {to} {weight}")),
                    "dimacs" => Encoding.UTF8.GetBytes($"c x\np sp {plain.VertexCount} {plain.EdgeCount}\n" + Rows((from, to, weight) => coin ? $"a {from} {to} {weight}" : $"{from} {to}")),
                    _ => Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(1, 40).Select(vertex => $"{(coin ? $"{vertex}\t" : "")}{vertex % 5}\n"))),
                };
        }
    }

    /// <summary>Puts right the checksums, so that the damage reaches the checks behind them.</summary>
    private static byte[] Reseal(byte[] mutant, byte[] valid)
    {
        if (mutant.Length != valid.Length)
            return mutant;
        int footerStart = valid.Length - Marshal.SizeOf<TpgFooter>(), indexStart = footerStart - (int)MemoryMarshal.Read<TpgFooter>(valid.AsSpan(footerStart)).SegmentCount * Marshal.SizeOf<TpgSegment>();
        var segments = MemoryMarshal.Cast<byte, TpgSegment>(valid.AsSpan(indexStart..footerStart));
        for (int i = 0; i < segments.Length; i++)
            MemoryMarshal.Cast<byte, TpgSegment>(mutant.AsSpan(indexStart))[i].Checksum = XxHash3.HashToUInt64(mutant.AsSpan((int)segments[i].Position..(i + 1 < segments.Length ? (int)segments[i + 1].Position : indexStart)));
        ref var footer = ref MemoryMarshal.AsRef<TpgFooter>(mutant.AsSpan(footerStart));
        footer.IndexChecksum = XxHash3.HashToUInt64(mutant.AsSpan(indexStart..footerStart));
        footer.Checksum = footer.ExpectedChecksum;
        return mutant;
    }
}
