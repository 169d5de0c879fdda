namespace TeraPart.Tests.Cli;

/// <summary>On files that NumPy and SciPy write. Each holds a grid, or a way to it that a message names.</summary>
public sealed class ArrayCommandTests : IDisposable
{
    private const string Preamble = """
        import numpy, scipy.sparse
        edges = numpy.loadtxt('grid.txt', dtype='int64')
        half = scipy.sparse.coo_matrix((numpy.full(len(edges), -3.0), edges.T), shape=(120, 120))
        matrix = (half + half.T + scipy.sparse.eye(120)).tocsr()

        """;

    private readonly TempFolder _folder = new();
    private readonly PlainGraph _grid = Shapes.Grid(12, 10);

    public ArrayCommandTests() =>
        _folder.Write("grid.txt", string.Concat(_grid.Edges.Select(edge => $"{edge.From} {edge.To}\n")));

    [WithPythonFact("scipy")]
    public void WhatNumPyAndSciPyWriteIsRead()
    {
        RunPython("""
            for type in 'i1 u1 <i2 >u2 >i4 <u4 <i8 >u8 <f2 >f4 <f8'.split():
                for order in 'CF':
                    numpy.save(f'e-tall{type}{order}', edges.astype(type, order=order))
                    numpy.save(f'e-wide{type}{order}', edges.T.astype(type, order=order))
            for version in 2, 3:
                with open(f'e-{version}.npy', 'wb') as file:
                    numpy.lib.format.write_array(file, edges, version=(version, 0))
            numpy.savez_compressed('e-alone', edge_index=edges.T)
            for format in 'csr', 'csc', 'coo':
                for type in 'int8', 'float32', 'complex128':
                    scipy.sparse.save_npz(f'm-{format}{type}', matrix.astype(type).asformat(format))
                scipy.sparse.save_npz(f'm-{format}', half.asformat(format), compressed=False)
                for type in 'bool', 'longdouble':
                    scipy.sparse.save_npz(f'e-{format}{type}', matrix.astype(type).asformat(format))
            scipy.sparse.save_npz('m-turned', matrix * 1j)
            """);
        string[] names = Array.FindAll(_folder.Names, name => name[1] == '-');
        Assert.Equal(66, names.Length);
        Assert.All(names, name => _grid.AssertSame(Loaded.FromFile(_folder[name]).Plain));
        Assert.All(names.Where(name => name[0] == 'm'), name =>
        {
            var weighted = Loaded.FromFile(_folder[name], new ReadOptions { EdgeWeights = true }).Plain;
            Assert.Equal(_grid.Edges.Select(edge => edge with { Weight = 3 }), weighted.Edges);
        });
        Assert.Equal(_grid.EdgeCount, _folder.Run("cat m-csr.npz | terapart info - --json").Succeeded()["edges"]);
        _folder.Run("cat e-2.npy | terapart - 4 -o out").Succeeded();
        Assert.Equal(_grid.VertexCount, _folder.ReadBlocks("out").Length);
    }

    [WithPythonFact("scipy")]
    public void TheRemediesLeadToTheGraph()
    {
        (string Array, string Remedy)[] cases =
        [
            ("array = matrix.toarray()", "scipy.sparse.save_npz(path, scipy.sparse.csr_matrix(array))"),
            ("array = edges.ravel()", "array.reshape(-1, 2)"),
            ("array = edges.astype(object)", "array.astype('int64')"),
            ("array = edges.astype(str)", "array.astype('int64')"),
            ("array = numpy.rec.fromarrays(edges.T)", "numpy.column_stack([array[f] for f in array.dtype.names])"),
            ("array = edges = edges << 40", "numpy.unique(edges, return_inverse=True)[1].reshape(edges.shape)"),
            ("array = matrix = matrix.todia()", "scipy.sparse.save_npz(path, matrix.tocsr())"),
            ("array = matrix = matrix.tobsr((1, 1))", "scipy.sparse.save_npz(path, matrix.tocsr())"),
        ];
        RunPython(string.Concat(cases.Select((each, i) => $"""
            {each.Array}
            with open('refused{i}', 'wb') as path:
                (scipy.sparse.save_npz if scipy.sparse.issparse(array) else numpy.save)(path, array)
            with open('mended{i}', 'wb') as path:
                {Saving(each.Remedy)}

            """)));
        foreach (var (i, each) in cases.Index())
        {
            Loaded.AssertRefused(each.Remedy, () => Loaded.FromFile(_folder[$"refused{i}"]));
            _grid.AssertSame(Loaded.FromFile(_folder[$"mended{i}"]).Plain);
        }
    }

    [WithPythonFact("scipy")]
    public void AnArchiveOfOtherArraysIsNamed()
    {
        RunPython("numpy.savez('data', x=numpy.ones((120, 5)), edge_index=edges.T)");
        _folder.Run("terapart info data.npz").Failed(2, "(x, edge_index)", "unzip -p ARCHIVE NAME.npy");
        var piped = _folder.Run("unzip -p data.npz edge_index.npy | terapart info - --json").Succeeded();
        Assert.Equal(_grid.EdgeCount, piped["edges"]);
    }

    [Fact]
    public void TooLowAMemoryLimitIsRefusedAtOnce()
    {
        _folder.Write("g.npy", NumPyFiles.Table("<i4", 3, 2, (row, column) => 5_000_000 * row + column));
        _folder.Run("terapart g.npy 2 --memory-limit 40M").Failed(1, "too low for 10000002 vertices");
    }

    public void Dispose() => _folder.Dispose();

    private static string Saving(string remedy) =>
        remedy.StartsWith("scipy", StringComparison.Ordinal) ? remedy : $"numpy.save(path, {remedy})";

    private void RunPython(string script) => _folder.Python(Preamble + script);
}
