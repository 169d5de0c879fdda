using System.Globalization;

namespace TeraPart.Formats;

/// <summary>Finds the files of an OpenFOAM mesh in the folder of a case, or in its polyMesh.</summary>
internal static class FoamCase
{
    public const string Owner = "owner", Neighbour = "neighbour", Boundary = "boundary";

    private const string MeshFolder = "polyMesh", Constant = "constant";

    private static readonly string[] Places = ["", $"{Constant}/{MeshFolder}", MeshFolder];

    /// <summary>Also for a case that has no mesh yet, or only those of regions.</summary>
    public static bool IsAt(string path) =>
        MeshFolderAt(path) != null || File.Exists(Path.Join(path, "system/controlDict"));

    /// <summary>Null if there is none.</summary>
    public static string? MeshFolderOf(InputFile root) => root.IsFolder ? MeshFolderAt(root.Location) : null;

    /// <summary>As in OpenFOAM, a packed file counts only if there is no plain one.</summary>
    public static string PathOf(string folder, string name) =>
        Array.Find([Path.Join(folder, name), Path.Join(folder, $"{name}.gz")], File.Exists) ?? Path.Join(folder, name);

    /// <summary>All that no output may replace.</summary>
    public static string[] FilesOf(InputFile root) => MeshFolderOf(root) is { } folder
        ? [.. new[] { Owner, Neighbour, Boundary, "faces", "points" }.Select(name => PathOf(folder, name))]
        : [];

    /// <summary>The folder of the latest time that replaces a mesh under constant. Null if there is none.</summary>
    public static string? LaterMeshOf(string meshFolder)
    {
        var mesh = new DirectoryInfo(Path.TrimEndingDirectorySeparator(meshFolder));
        var constant = new[] { mesh.Parent, mesh.Parent?.Parent }.FirstOrDefault(folder => folder?.Name == Constant);
        if (constant?.Parent is not { } caseFolder)
            return null;
        string place = Path.GetRelativePath(constant.FullName, mesh.FullName);
        string? latest = caseFolder.EnumerateDirectories()
            .Where(time => TimeOf(time) != null && HoldsMesh(Path.Join(time.FullName, place)))
            .MaxBy(TimeOf)?.FullName;
        return latest == null ? null : Path.GetRelativePath(".", Path.GetDirectoryName(Path.Join(latest, place))!);
    }

    private static double? TimeOf(DirectoryInfo folder) =>
        double.TryParse(folder.Name, CultureInfo.InvariantCulture, out double time) ? time : null;

    private static string? MeshFolderAt(string path) =>
        Places.Select(place => Path.Join(path, place)).FirstOrDefault(HoldsMesh);

    private static bool HoldsMesh(string folder) => File.Exists(PathOf(folder, Owner));
}
