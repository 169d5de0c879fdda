namespace TeraPart.Tests.Architecture;

public class WidthTests
{
    /// <summary>A longer line holds several ideas. Give them names, rather than only folding it.</summary>
    [Fact]
    public void NoLineOfTheProductPasses120Columns()
    {
        string[] files = Sources.Under(Path.Join(NativeBinary.Repository, "src"));
        string[] tooLong =
        [
            .. from file in files
               from line in File.ReadLines(file).Index()
               where line.Item.Length > 120
               select $"{file}:{line.Index + 1}",
        ];
        Assert.NotEmpty(files);
        Assert.True(tooLong.Length == 0, string.Join('\n', tooLong));
    }
}
