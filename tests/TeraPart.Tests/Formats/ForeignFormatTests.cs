using System.Text;

namespace TeraPart.Tests.Formats;

/// <summary>Files that we do not read are refused by name, and the way forward leads to their graph.</summary>
public class ForeignFormatTests
{
    /// <summary>Each file that this writes has a ladder of 6 vertices and 7 edges, and one vertex more.</summary>
    private const string WriteGraphs = """
        import igraph, networkx as nx, numpy, scipy.io
        g = nx.Graph([(0, 1), (1, 2), (3, 4), (4, 5), (0, 3), (1, 4), (2, 5)])
        g.add_node(6)
        nx.write_pajek(g, 'Pajek.1'); nx.write_gml(g, 'GML.1'); nx.write_graphml(g, 'GraphML.1')
        nx.write_gexf(g, 'GEXF.1'); nx.write_graph6(g, 'graph6.1'); nx.write_sparse6(g, 'sparse6.1')
        nx.nx_agraph.write_dot(g, 'DOT.1'); nx.write_multiline_adjlist(g, 'multiline.1')
        nx.to_pandas_adjacency(g).to_csv('dense.1'); numpy.savetxt('dense.2', nx.to_numpy_array(g))
        scipy.io.mmwrite(open('dense.3', 'wb'), nx.to_numpy_array(g))
        h = igraph.Graph(7, list(g.edges))
        h.write_pajek('Pajek.2'); h.write_gml('GML.2'); h.write_graphml('GraphML.2'); h.write_dot('DOT.2')
        h.write_leda('LEDA.1', None, None); h.write_lgl('LGL.1', None, None)
        """;

    [Theory]
    [InlineData("a.hgr", "7 6/1 2/2 3/4 5/5 6/1 4/2 5/3 6", "hMETIS")]
    [InlineData("a", "7 6/1 2/2 3/4 5/5 6/1 4/2 5/3 6", "hMETIS")]
    [InlineData("a", "2 4/1 2 3/3 4", "hMETIS")]
    [InlineData("a", "*Vertices 8/*Edges/1 2 1/2 3 1", "Pajek")]
    [InlineData("a", "1 ann/2 bob/#/1 2", "Trivial Graph Format")]
    [InlineData("a", "{\"nodes\": [], \"links\": []}", "JSON")]
    [InlineData("a", "<a> <b> <c> ./<c> <b> <d> .", "RDF")]
    [InlineData("a.graph", "404: Not Found", "no graph, but a server's error message")]
    [InlineData("a.graph", "Invalid token", "may be no graph")]
    [InlineData("a.txt", "<!DOCTYPE html>/<html>", "no graph, but a web page")]
    [InlineData("a", "c coordinates/p aux sp co 2/v 1 7 8/v 2 9 9", "no graph, but the coordinates of one")]
    [InlineData("a", "p cnf 2 1/1 -2 0", "no graph, but a DIMACS formula")]
    [InlineData("a", "1 3:1 7:0.5/0 2:1 9:1", "no graph, but a LIBSVM table")]
    [InlineData("a", "Please sign in first", "no graph, but one line of text")]
    public void TextsAreRefusedByName(string name, string text, string what) =>
        Loaded.AssertRefused(what, () => Loaded.From(text, name: name));

    [Theory]
    [InlineData("\u0089PNG\r\n\u001a\n\0\0\0\rIHDR\0\0\0\0\0\0\0\0", "no graph, but a PNG picture")]
    [InlineData("\u0089HDF\r\n\u001a\n\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", "HDF5")]
    [InlineData("\u0080\u0004\u0095\0\0\0", "pickle")]
    [InlineData("ORC\u0011\0\0\n\u0006\u0012\u0004", "an ORC table")]
    [InlineData("\u00c0\u00a8\u00a3\u00a9ADF Database Version A02011>\0\0", "a CGNS file")]
    [InlineData("(2 3)\n(3010 (1 1 8 1 3)(\0\0\0\0\0\0\0\0", "a Fluent mesh")]
    [InlineData("/* polyMesh */\nFoamFile\n{\n    format binary;\n}\n8\n(\0\0\0\0", "an OpenFOAM file")]
    [InlineData("%PDF-1.7\n1 0 obj\n", "PDF")]
    [InlineData("version https://git-lfs.github.com/spec/v1\nsize 9\n", "git lfs pull")]
    public void BinariesAreRefusedByName(string bytes, string what) =>
        Loaded.AssertRefused(what, () => Loaded.From(Encoding.Latin1.GetBytes(bytes)));

    [Theory]
    [InlineData("graph edge/edge node/node graph")]
    [InlineData("solid liquid/liquid gas/gas solid")]
    [InlineData("dl ul/ul ol/ol dl")]
    [InlineData("<a> <b>/<b> <c>/<c> <a>")]
    public void AKeywordMayBeAName(string text) => Assert.Equal(3, Loaded.From(text).Plain.EdgeCount);

    [WithPythonFact("igraph", "networkx", "pandas", "pygraphviz", "scipy")]
    public void GraphsThatRealToolsWroteConvertAsTheMessageSays()
    {
        using var folder = new TempFolder();
        folder.Write("UCINET.1", "DL n=7\nformat = edgelist1\ndata:\n1 2\n2 3\n4 5\n5 6\n1 4\n2 5\n3 6\n");
        folder.Python(WriteGraphs);
        Assert.Equal(18, folder.Names.Length);
        Assert.All(folder.Names, name => AssertConverts(folder, name, "0 2 2 2 2 3 3"));
    }

    [WithPythonFact("scipy")]
    public void OtherShapesOfAListConvertAsTheMessageSays()
    {
        using var folder = new TempFolder();
        folder.Write("brackets.txt", "(0, 1)\n(1, 2)\n(3, 4)\n(4, 5)\n(0, 3)\n(1, 4)\n(2, 5)\n");
        folder.Write("sources.txt", "0 1 3 4 0 1 2\n1 2 4 5 3 4 5\n");
        folder.Write("hMETIS.hgr", "% two nets\n2 6 1\n9 1 2 3\n9 3 4 5 6\n");
        AssertConverts(folder, "brackets.txt", "2 2 2 2 3 3");
        AssertConverts(folder, "sources.txt", "2 2 2 2 3 3");
        AssertConverts(folder, "hMETIS.hgr", "2 2 3 3 3 5");
    }

    [WithToolsFact("gcv", "gmsh")]
    public void ScotchAndGmshConvertAsTheMessageSays()
    {
        using var folder = new TempFolder();
        folder.Python("""
            import scipy.io, scipy.sparse
            scipy.io.hb_write('Harwell.rua', scipy.sparse.diags([1., 2., 1.], [-1, 0, 1], (4, 4)).tocsc())
            """);
        AssertConverts(folder, "Harwell.rua", "1 1 2 2");

        folder.Write("geometry.geo", """
            Point(1) = {0, 0, 0}; Extrude {1, 0, 0} {Point{1}; Layers{2};} Extrude {0, 1, 0} {Line{1}; Layers{1};}

            """);
        AssertConverts(folder, "geometry.geo", "1 1 2 2");
    }

    [WithPythonFact("igraph", "networkx", "pandas")]
    public void ListsThatRealToolsWroteLoadWithoutFlags()
    {
        using var folder = new TempFolder();
        folder.Python("""
            import igraph, networkx as nx, numpy
            g = nx.convert_node_labels_to_integers(nx.les_miserables_graph())
            for kind, graph in ('numbers', g), ('names', nx.les_miserables_graph()):
                nx.write_edgelist(graph, f'{kind}.dict'); nx.write_edgelist(graph, f'{kind}.plain', data=False)
                nx.write_weighted_edgelist(graph, f'{kind}.weighted'); nx.write_adjlist(graph, f'{kind}.lists')
                table = nx.to_pandas_edgelist(graph)
                table.to_csv(f'{kind}.csv'); table.to_csv(f'{kind}.tsv', sep='\t', index=False)
                table[['weight', 'target', 'source']].to_csv(f'{kind}.shuffled', sep=';')
            numpy.savetxt('savetxt', list(g.edges))
            h = igraph.Graph.from_networkx(g)
            h.write_edgelist('igraph'); h.write_ncol('ncol', None)
            """);
        Assert.Equal(17, folder.Names.Length);
        Assert.All(folder.Names, name =>
        {
            var plain = Loaded.FromFile(folder[name]).Plain;
            Assert.Equal((77, 254L), (plain.VertexCount, plain.EdgeCount));
        });
    }

    /// <summary>The file's name starts with a word that the refusal must have.</summary>
    internal static void AssertConverts(TempFolder folder, string name, string degrees)
    {
        string message = Remedy.Refusal(folder[name])[folder[name].Length..];
        Assert.Contains(name.Split('.')[0], message, StringComparison.Ordinal);
        string converted = Remedy.Convert(folder, name, message);
        Assert.Equal(degrees, string.Join(' ', Loaded.FromFile(converted).Plain.Arcs.Select(arcs => arcs.Count).Order()));
        File.Delete(converted);
    }
}
