using System.Xml.Linq;

namespace TeraPart.Compare;

/// <summary>For each factor, the share of instances on which a contestant's cut is within that factor of the best. Higher is better.</summary>
internal static class PerformanceProfile
{
    private const double Left = 60, Right = 560, Top = 20, Bottom = 320, WidestFactor = 2;
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";
    private static readonly string[] Colors = ["#0072b2", "#009e73", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

    public static string Draw(Standings standings)
    {
        var picture = Element("svg", ("viewBox", "0 0 780 370"), ("font-family", "sans-serif"), ("font-size", 13));
        picture.Add(Element("rect", ("width", "100%"), ("height", "100%"), ("fill", "white")));
        foreach (double factor in new[] { 1, 1.01, 1.05, 1.1, 1.25, 1.5, WidestFactor })
            picture.Add(Path($"M{X(factor):F1} {Top} V{Bottom}", "#ddd"), Text(X(factor), Bottom + 18, $"{factor}", "middle"));
        for (int percent = 0; percent <= 100; percent += 25)
            picture.Add(Path($"M{Left} {Y(percent / 100.0)} H{Right}", "#ddd"), Text(Left - 8, Y(percent / 100.0) + 4, $"{percent}%", "end"));
        picture.Add(Text((Left + Right) / 2, Bottom + 40, "Share of instances with a cut within this factor of the best", "middle"));

        foreach (var (index, contestant) in standings.Contestants.Index())
        {
            var factors = standings.Instances.Select(instance => Math.Max(1, instance.Scores[index].Cut) / Math.Max(1, instance.Scores.Min(score => score.Cut)));
            var steps = factors.Where(factor => factor <= WidestFactor).Order().Select((factor, before) => $"H{X(factor):F1} V{Y((before + 1.0) / standings.Instances.Length):F1}");
            string color = Colors[index % Colors.Length];
            double legend = Top + 10 + 22 * index;
            picture.Add(Path($"M{Left} {Bottom} {string.Join(' ', steps)} H{Right} M{Right + 15} {legend} h20", color), Text(Right + 42, legend + 4, contestant, "start"));
        }
        return picture + "\n";
    }

    /// <summary>The square root spreads the small factors, where most of the differences lie.</summary>
    private static double X(double factor) => double.Lerp(Left, Right, Math.Sqrt((factor - 1) / (WidestFactor - 1)));

    private static double Y(double share) => double.Lerp(Bottom, Top, share);

    private static XElement Path(string steps, string color) => Element("path", ("d", steps), ("stroke", color), ("stroke-width", 2), ("fill", "none"));

    private static XElement Text(double x, double y, string text, string anchor)
    {
        var element = Element("text", ("x", Math.Round(x)), ("y", Math.Round(y)), ("text-anchor", anchor));
        element.Add(text);
        return element;
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(Svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
