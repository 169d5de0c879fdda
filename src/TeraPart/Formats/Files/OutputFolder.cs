namespace TeraPart.Formats;

/// <summary>Output that is committed whole, or else removed.</summary>
internal interface IDraft : IDisposable
{
    /// <summary>Ends the writing, and throws unless the file system confirms that it has everything.</summary>
    void Confirm();

    void Commit();

    /// <summary>Removes the draft. Any thread may call it, as a signal handler must.</summary>
    void Abandon();
}

/// <summary>A folder that appears whole or not at all. It never replaces anything but an empty folder.</summary>
internal sealed class OutputFolder : IDraft
{
    private readonly string _name, _target, _draft;
    private readonly Lock _ending = new();
    private bool _ended;

    public OutputFolder(string path)
    {
        RawPath.RefuseFolder(path);
        if (path is "" or "-" || IsTaken(path))
            throw new InvalidInputException($"'{path}' cannot be the output: name a folder that is new or empty");
        if (FileIdentity.IsFolderInUse(path))
        {
            throw new InvalidInputException($"'{path}' cannot be the output: it is the current folder or a mount "
                + "point, which cannot be replaced whole; name a new folder in it");
        }
        _name = path;
        _target = FileIdentity.Resolve(path);
        RawPath.RefuseFolder(_target);
        _draft = OutputFile.DraftBeside(_target);
        Guarded(CreateDraft);
    }

    /// <summary>From any thread. The file is open only during the call.</summary>
    public void Write(string name, Action<OutputFile> write)
    {
        FileStream? stream = null;
        lock (_ending)
        {
            ObjectDisposedException.ThrowIf(_ended, this);
            Guarded(() => stream = OutputFile.OpenUnbuffered(Path.Join(_draft, name), FileMode.CreateNew));
        }
        using var output = new OutputFile(Path.Join(_name, name), stream!);
        write(output);
        output.Commit();
    }

    /// <summary>Each file has been confirmed when it was written.</summary>
    public void Confirm()
    {
    }

    public void Commit()
    {
        lock (_ending)
        {
            ObjectDisposedException.ThrowIf(_ended, this);
            Guarded(() =>
            {
                OutputFile.InheritMode(_draft, _target);
                if (Directory.Exists(_target))
                    Directory.Delete(_target);
                Directory.Move(_draft, _target);
            });
            _ended = true;
        }
    }

    public void Abandon()
    {
        lock (_ending)
        {
            if (!_ended)
                Directory.Delete(_draft, recursive: true);
            _ended = true;
        }
    }

    private static bool IsTaken(string path) =>
        File.Exists(path) || (Directory.Exists(path) && Directory.EnumerateFileSystemEntries(path).Any());

    private void CreateDraft()
    {
        // CreateDirectory would make the missing parents too, and they would outlast a failed run.
        if (!Directory.Exists(Path.GetDirectoryName(_draft)))
            throw new DirectoryNotFoundException();
        Directory.CreateDirectory(_draft);
    }

    private void Guarded(Action act)
    {
        try
        {
            act();
        }
        catch (Exception error) when (FileErrors.IsOne(error))
        {
            throw new IOException($"{_name}: cannot be written: {FileErrors.Cause(error)}", error);
        }
    }

    public void Dispose() => Abandon();
}
