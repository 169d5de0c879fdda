using System.Reflection;

namespace TeraPart.Primitives;

internal static class Product
{
    /// <summary>With the commit after a plus sign, if the build knew it.</summary>
    public static string Version =>
        typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
}
