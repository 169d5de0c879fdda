namespace TeraPart.Tests.Library;

/// <summary>What scripts/pack.sh makes in a fresh clone. It is made once, on first use.</summary>
public sealed class Packages : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Lazy<string> _packed, _builtByPip;

    public Packages() => (_packed, _builtByPip) = (new(Pack), new(BuildByPip));

    /// <summary>NuGet's cache must not know it yet.</summary>
    public string Version { get; } = $"0.3.0-test{Guid.NewGuid():N}"[..20];

    public string Folder => _packed.Value;

    /// <summary>Where the archive is unpacked.</summary>
    public string Prefix => Path.Join(Folder, "..", "prefix");

    /// <summary>Where pip has left the wheel that it makes when it installs a git URL.</summary>
    public string FromGit => _builtByPip.Value;

    /// <summary>What pip's user saw on the terminal meanwhile.</summary>
    public string ShownByPip => File.ReadAllText(Path.Join(FromGit, "..", "terminal"));

    public void Dispose() => _folder.Dispose();

    private string BuildByPip()
    {
        // The repository holds only what the sdist does, so that one compilation tests both.
        _folder.Run($"""
            {SystemPython.First}set -e; git init -q sources
            tar -C sources --strip-components=1 -xf '{Folder}'/terapart-*+*.tar.gz
            {Commit("sources")}
            script -qec "python3 -m pip wheel --no-index --no-deps --no-cache-dir -w from-git 'git+file://$PWD/sources'" terminal >&2
            """).Succeeded();
        return _folder["from-git"];
    }

    private static string Commit(string repository) =>
        $"git -C {repository} add -A; git -C {repository} -c user.name=test -c user.email=test@example.invalid commit -qm copy";

    private string Pack()
    {
        // The clone gets the files as they are now, committed or not.
        _folder.Run($"""
            set -e; git init -q origin
            tar -C '{NativeBinary.Repository}' --exclude=.git --exclude=artifacts --exclude=bin --exclude=obj -c . | tar -C origin -x
            sed -i 's#<Version>.*</Version>#<Version>{Version}</Version>#' origin/Directory.Build.props
            {Commit("origin")}
            git clone -q "file://$PWD/origin" clone
            clone/scripts/pack.sh "$PWD/packages"
            rm -rf clone
            mkdir prefix; tar -C prefix --strip-components=1 -xf packages/terapart-*-linux-*.tar.gz
            # .ci/run installs it after the tests, which must neither need root nor find an installed copy.
            [ -z "$TERAPART_KEEP_DEB" ] || cp packages/*.deb "$TERAPART_KEEP_DEB"
            """).Succeeded();
        return _folder["packages"];
    }
}
