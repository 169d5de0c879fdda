using System.Text;

namespace TeraPart.Tests.Support;

internal sealed class TempFolder : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("terapart-test-").FullName;

    public string[] Names => [.. Directory.GetFileSystemEntries(Root).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal)];

    public string this[string name] => Path.Join(Root, name);

    public string Write(string name, string text) => Write(name, Encoding.UTF8.GetBytes(text));

    public string Write(string name, byte[] content)
    {
        File.WriteAllBytes(this[name], content);
        return this[name];
    }

    public int[] ReadBlocks(string name) => [.. File.ReadLines(this[name]).Select(int.Parse)];

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
