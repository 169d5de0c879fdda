using System.Globalization;

namespace TeraPart.Formats;

/// <summary>Finds the files of an OpenFOAM mesh in the folder of a case, or in its polyMesh.</summary>
internal static class FoamCase
{
    public const string Owner = "owner", Neighbour = "neighbour", Boundary = "boundary";

    private const string MeshFolder = "polyMesh";

    private static readonly string[] Places = ["", $"constant/{MeshFolder}", MeshFolder];

    /// <summary>Null if there is none.</summary>
    public static string? MeshFolderOf(InputFile root) => !root.IsFolder
        ? null
        : Places.Select(place => Path.Join(root.Location, place)).FirstOrDefault(HoldsMesh);

    /// <summary>As in OpenFOAM, a packed file counts only if there is no plain one.</summary>
    public static string PathOf(string folder, string name) =>
        Array.Find([Path.Join(folder, name), Path.Join(folder, $"{name}.gz")], File.Exists) ?? Path.Join(folder, name);

    /// <summary>All that no output may replace.</summary>
    public static string[] FilesOf(InputFile root) => MeshFolderOf(root) is { } folder
        ? [.. new[] { Owner, Neighbour, Boundary, "faces", "points" }.Select(name => PathOf(folder, name))]
        : [];

    /// <summary>The folder of a time at which the case has other cells. Null if there is none.</summary>
    public static string? LaterMeshOf(InputFile root) => Directory.EnumerateDirectories(root.Location)
        .Where(folder => double.TryParse(Path.GetFileName(folder), CultureInfo.InvariantCulture, out _))
        .Order(StringComparer.Ordinal)
        .LastOrDefault(folder => HoldsMesh(Path.Join(folder, MeshFolder)));

    private static bool HoldsMesh(string folder) => File.Exists(PathOf(folder, Owner));
}
