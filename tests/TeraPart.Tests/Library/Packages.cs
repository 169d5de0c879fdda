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

    public void Dispose() => _folder.Dispose();

    private string BuildByPip()
    {
        string origin = Path.GetFullPath(Path.Join(Folder, "..", "origin"));
        _folder.Run($"{SystemPython.First}python3 -m pip wheel --no-index --no-deps --no-cache-dir "
            + $"-w from-git 'git+file://{origin}' >&2").Succeeded();
        return _folder["from-git"];
    }

    private string Pack()
    {
        // The clone gets the files as they are now, committed or not.
        _folder.Run($"""
            set -e; git init -q origin
            tar -C '{NativeBinary.Repository}' --exclude=.git --exclude=artifacts --exclude=bin --exclude=obj -c . | tar -C origin -x
            sed -i 's#<Version>.*</Version>#<Version>{Version}</Version>#' origin/Directory.Build.props
            git -C origin add -A; git -C origin -c user.name=test -c user.email=test@example.invalid commit -qm copy
            git clone -q "file://$PWD/origin" clone
            clone/scripts/pack.sh "$PWD/packages"
            rm -rf clone
            mkdir prefix; tar -C prefix --strip-components=1 -xf packages/terapart-*.tar.gz
            """).Succeeded();
        return _folder["packages"];
    }
}
