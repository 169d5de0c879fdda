namespace TeraPart.Formats;

/// <summary>
/// Output that appears whole or not at all. It is written to a draft beside its place and renamed on
/// <see cref="Commit"/>; disposing it earlier removes the draft and leaves an older file as it was.
/// </summary>
internal sealed class OutputFile : IDraft
{
    private readonly Lock _ending = new();
    private bool _isClosed, _ended;

    /// <summary>Null for as long as the draft has no name.</summary>
    private string? _draftPath;

    /// <summary>Fails at once if the file could not be written later.</summary>
    public OutputFile(string path)
    {
        Name = path;
        if (path.Length == 0 || Path.EndsInDirectorySeparator(path) || FileIdentity.IsFolder(path))
            throw new InvalidInputException($"'{path}' cannot be the output: name a file, not a folder");
        try
        {
            if (FileIdentity.IsSpecial(path))
            {
                // A device or a pipe cannot be replaced, only written to.
                Stream = OpenUnbuffered(path, FileMode.Open);
            }
            else
            {
                Target = FileIdentity.Resolve(path);
                Stream = SafeWrites.TryCreateNameless(Path.GetDirectoryName(Target)!)
                    ?? OpenUnbuffered(_draftPath = DraftBeside(Target), FileMode.CreateNew);
            }
        }
        catch (Exception error) when (FileErrors.IsOne(error))
        {
            throw Failure(error);
        }
    }

    /// <summary>Output to a stream that is already open, such as standard output.</summary>
    public OutputFile(string name, Stream stream) => (Name, Stream) = (name, stream);

    /// <summary>What messages call it: the path as it was given, if it has one.</summary>
    public string Name { get; }

    /// <summary>The full path of the file to be replaced. Null for a device or a pipe.</summary>
    public string? Target { get; }

    /// <summary>For a writer that needs one.</summary>
    public Stream Stream { get; }

    public static string DraftBeside(string target)
    {
        string name = $".terapart-{Environment.ProcessId}-{Random.Shared.Next():x8}.tmp";
        return Path.Join(Path.GetDirectoryName(target), name);
    }

    /// <summary>The file can be removed while it is open, as <see cref="Abandon"/> needs.</summary>
    public static FileStream OpenUnbuffered(string path, FileMode mode) => RawPath.Is(path)
        ? RawPath.Open(path, mode, FileAccess.Write)
        : new(path, mode, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>Gives a draft the permissions of the file or folder that it replaces, if there is one.</summary>
    public static void InheritMode(string draft, string target)
    {
        if (!OperatingSystem.IsWindows() && Path.Exists(target))
            File.SetUnixFileMode(draft, File.GetUnixFileMode(target));
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            Stream.Write(bytes);
        }
        catch (Exception error) when (FileErrors.IsOne(error))
        {
            throw Failure(error);
        }
    }

    /// <summary>Where others can find the draft from now on. Null for a device or a pipe.</summary>
    public string? NameDraft()
    {
        Guarded(GiveDraftAName);
        return _draftPath;
    }

    public void Confirm() => Guarded(() =>
    {
        if (_isClosed)
            return;
        SafeWrites.Confirm(Stream);
        GiveDraftAName();
        SafeWrites.Close(Stream);
        _isClosed = true;
    });

    public void Commit()
    {
        Confirm();
        Guarded(() =>
        {
            if (_draftPath != null)
                Replace(_draftPath, Target!);
            _ended = true;
        });
    }

    public void Abandon()
    {
        lock (_ending)
        {
            if (!_ended && _draftPath != null)
                Delete(_draftPath);
            _ended = true;
        }
    }

    private void GiveDraftAName()
    {
        if (Target == null || _draftPath != null)
            return;
        string path = DraftBeside(Target);
        SafeWrites.GiveName((FileStream)Stream, path);
        _draftPath = path;
    }

    private void Guarded(Action act)
    {
        lock (_ending)
        {
            ObjectDisposedException.ThrowIf(_ended, this);
            try
            {
                act();
            }
            catch (Exception error) when (FileErrors.IsOne(error))
            {
                throw Failure(error);
            }
        }
    }

    private static void Delete(string draft)
    {
        if (RawPath.Is(draft))
            RawPath.Delete(draft);
        else
            File.Delete(draft);
    }

    private static void Replace(string draft, string target)
    {
        if (RawPath.Is(target))
        {
            RawPath.Replace(draft, target);
            return;
        }
        InheritMode(draft, target);
        File.Move(draft, target, overwrite: true);
    }

    private IOException Failure(Exception error) =>
        new($"{Name}: cannot be written: {FileErrors.Cause(error)}", error);

    public void Dispose()
    {
        Abandon();
        Stream.Dispose();
    }
}
