namespace TeraPart.Tests.Meshes;

/// <summary>For a test in which Gmsh writes a mesh, and meshio or METIS reads it.</summary>
public sealed class WithMeshToolsFactAttribute : FactAttribute
{
    public WithMeshToolsFactAttribute() =>
        Skip = new WithToolsFactAttribute("gmsh", "m2gmetis").Skip ?? new WithPythonFactAttribute("meshio").Skip;
}

/// <summary>Skips a test without METIS's example, even in CI, since containers often omit documentation.</summary>
public sealed class WithMetisExampleFactAttribute : FactAttribute
{
    public const string Location = "/usr/share/doc/libmetis-dev/examples/graphs/metis.mesh";

    public WithMetisExampleFactAttribute() =>
        Skip = File.Exists(Location) ? new WithToolsFactAttribute("mpmetis").Skip : $"{Location} is not installed";
}
