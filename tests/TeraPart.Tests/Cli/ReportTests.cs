using System.Text.RegularExpressions;

namespace TeraPart.Tests.Cli;

public sealed class ReportTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public void TheReportShowsTheTrueCutsAndKeepsNamesAsText()
    {
        const string Name = "<img src=x>&.graph";
        _folder.Write(Name, Shapes.Grid(4, 3).ToMetis());
        _folder.Write("blocks", string.Concat(Enumerable.Range(0, 12).Select(vertex => vertex % 4 == 0 ? "0\n" : "2\n")));
        _folder.Run($"terapart evaluate '{Name}' blocks --report page.html").Failed(3, "without a vertex");
        string page = File.ReadAllText(_folder["page.html"]);
        string[] expected = ["<h1>Not feasible", "&lt;img src=x&gt;&amp;.graph", "<title>block 0, block 2: 3</title>", "<title>block 2: 9 of 4</title>", "<td>evaluation"];
        Assert.All(expected, text => Assert.Contains(text, page, StringComparison.Ordinal));
        Assert.DoesNotMatch("<img|<script|https?:|NaN|∞|Infinity", page);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30_000)]
    public void TheReportStaysSmallAtAnyK(int k)
    {
        _folder.Run($"terapart --generate rmat,n=70000 -k {k} -P fast --no-output --report page.html").Succeeded();
        Assert.InRange(new FileInfo(_folder["page.html"]).Length, 1000, 2_000_000);
        Assert.DoesNotMatch("NaN|∞|Infinity", File.ReadAllText(_folder["page.html"]));
    }

    [Fact]
    public void TheTableOfBlocksEqualsAPlainCount() => Harness.ForSeeds(5, random =>
    {
        var plain = Shapes.Connected(random, 300);
        int[] blocks = [.. Enumerable.Range(0, plain.VertexCount).Select(vertex => vertex < 9 ? vertex : random.Next(9))];
        string page = PageOf(plain, blocks);
        var rows = Regex.Matches(page, @"</i>(\d+)((?:<td[^>]*>[\d,]+){6})")
            .Select(row => Regex.Replace(row.Groups[2].Value, "<[^>]*>", " ").Replace(",", "", StringComparison.Ordinal));
        Assert.Equal(Enumerable.Range(0, 9).Select(block =>
        {
            int[] own = [.. Enumerable.Range(0, blocks.Length).Where(vertex => blocks[vertex] == block)];
            int[][] others = Array.ConvertAll(own, vertex =>
                plain.Arcs[vertex].Keys.Select(other => blocks[other]).Where(other => other != block).ToArray());
            // With every other vertex in a block of its own, the remaining pieces are this block's.
            int[] apart = [.. blocks.Select((other, vertex) => other == block ? 0 : vertex + 1)];
            return $" {own.Sum(vertex => plain.Weights[vertex])} {own.Sum(vertex => plain.Arcs[vertex].Count)}"
                + $" {plain.Cut([.. blocks.Select(other => other == block ? 1 : 0)])}"
                + $" {others.Sum(list => list.Distinct().Count())} {others.SelectMany(list => list).Distinct().Count()}"
                + $" {plain.Pieces(apart) - (blocks.Length - own.Length)}";
        }), rows);
    });

    [Fact]
    public void ItLeadsWithWhatDeservesAttention()
    {
        var path = Shapes.Path(100);
        string Header(PlainGraph plain, Func<int, int> blockOf) =>
            PageOf(plain, [.. Enumerable.Range(0, plain.VertexCount).Select(blockOf)]).Split("</header>")[0];

        Assert.Contains("nothing stands out", Header(path, vertex => vertex / 25), StringComparison.Ordinal);
        Assert.Matches("Block 3 is light, with 40%.*--min-epsilon", Header(path, vertex => vertex / 30));
        Assert.Matches("2 of the 2 blocks are in pieces.*--contiguous", Header(path, vertex => vertex / 25 % 2));
        Assert.Matches("100% of the edges are cut", Header(path, vertex => vertex % 2));
        string star = $"100 99\n{string.Join(' ', Enumerable.Range(2, 99))}\n{string.Concat(Enumerable.Repeat("1\n", 99))}";
        Assert.Matches("Block 0 has 5.*% of the edges.*--balance-edges", Header(Harness.Load(star), vertex => vertex / 10));
    }

    /// <summary>The frame gives the page its width, and writes what the browser has laid out into its own title.</summary>
    [WithToolsFact("chromium")]
    public void ItIsReadableOnAPhoneInChromium()
    {
        string mesh = $"'{NativeBinary.Repository}/examples/plate.msh'";
        string[] runs = [$"{mesh} 8", $"{mesh} 8 --mesh-graph nodal", "--generate rmat,n=70000 -k 30000 -P fast"];
        _folder.Write("frame.html", """
            <iframe src="page.html" width="390" height="800" onload="measure(this.contentDocument)"></iframe>
            <script>
            function measure(page) {
              const root = page.documentElement, picture = page.querySelector('figure > *');
              const heights = [...page.querySelectorAll('svg text')].map(text => text.getBoundingClientRect().height);
              let colors = new Set([...picture.querySelectorAll('circle')].map(dot => dot.getAttribute('fill'))).size;
              if (picture.naturalWidth) {
                const context = new OffscreenCanvas(picture.naturalWidth, picture.naturalHeight).getContext('2d');
                context.drawImage(picture, 0, 0);
                const pixels = context.getImageData(0, 0, picture.naturalWidth, picture.naturalHeight).data;
                colors = new Set(new Uint32Array(pixels.buffer)).size;
              }
              document.title = [root.scrollWidth - root.clientWidth, Math.floor(Math.min(...heights)), colors].join(' ');
            }
            </script>
            """);
        Assert.All(runs, arguments =>
        {
            string sandbox = Environment.IsPrivilegedProcess ? "--no-sandbox" : "";
            var outcome = _folder.Run($"""
                set -e; terapart {arguments} -s 7 --no-output -q --report page.html
                chromium {sandbox} --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
                  --disable-component-update --disable-sync --user-data-dir=profile --allow-file-access-from-files \
                  --dump-dom "file://$PWD/frame.html"
                """).Succeeded();
            int[] found = [.. Regex.Match(outcome.Output, "<title>(.*)</title>").Groups[1].Value.Split(' ').Select(int.Parse)];
            var (overflow, leastTextHeight, colors) = (found[0], found[1], found[2]);
            Assert.True(overflow == 0 && leastTextHeight >= 10 && colors >= 8, string.Join(' ', found));
            Assert.Matches(@"<pre>terapart .* --report page.html</pre><p>terapart \d.*, seed 7, ", File.ReadAllText(_folder["page.html"]));
        });
    }

    public void Dispose() => _folder.Dispose();

    private string PageOf(PlainGraph plain, int[] blocks)
    {
        _folder.Write("g.graph", plain.ToMetis());
        _folder.Write("blocks", string.Join('\n', blocks));
        _folder.Run("terapart evaluate g.graph blocks -e 90% --report page.html").Succeeded();
        return File.ReadAllText(_folder["page.html"]);
    }
}
