namespace TeraPart.Reports;

/// <summary>The style sheet of the report, for light and dark screens.</summary>
internal static class ReportStyle
{
    public const string Css = Colors + "\n" + Page + "\n" + Figures + "\n" + Tables;

    private const string Colors =
        ":root { color-scheme: light dark; " +
        "--ink: light-dark(#1d2530, #e4e8ee); " +
        "--soft: light-dark(#5b6675, #9aa5b4); " +
        "--line: light-dark(#dde2e8, #39424e); " +
        "--bar: light-dark(#2563a8, #6aa7e8); " +
        "--bad: #d1373b; " +
        "--doubt: #d98a00; " +
        "--good: #1f8a4c }";

    private const string Page =
        "body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); " +
        "max-width: 940px; margin: 24px auto; padding: 0 16px }\n" +
        "h1 { font-size: 24px; margin: 0 } " +
        "h2 { font-size: 17px; margin: 28px 0 2px } " +
        "p { margin: 2px 0 8px; color: var(--soft); overflow-wrap: anywhere }\n" +
        "header { border-left: 6px solid var(--good); padding: 4px 14px } " +
        "header.failed { border-color: var(--bad) } " +
        "header.doubtful { border-color: var(--doubt) } " +
        "ul { margin: 0; padding-left: 18px; overflow-wrap: anywhere } " +
        "li { margin: 4px 0 } " +
        "code { white-space: nowrap }\n" +
        "pre { white-space: pre-wrap; overflow-wrap: anywhere; margin: 6px 0 }\n" +
        "i { display: inline-block; width: 10px; height: 10px; margin: 0 5px 0 2px; border-radius: 2px }\n" +
        "dl { display: flex; flex-wrap: wrap; gap: 8px 36px; margin: 18px 0 } " +
        "dt { color: var(--soft); font-size: 13px } " +
        "dd { margin: 0; font-size: 21px }\n" +
        ".pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(300px, 1fr)); gap: 0 28px }";

    private const string Figures =
        "svg { width: 100%; font-size: 12px } " +
        "figure { max-width: 640px; margin: 0 auto } " +
        "img { width: 100%; max-height: 560px; object-fit: contain }\n" +
        ".chart { width: calc(100% - 40px); margin-left: 40px; overflow: visible } " +
        ".pair svg { font-size: 14px }\n" +
        ".inner { stroke: var(--soft); opacity: .35 } " +
        ".crossing { stroke: var(--ink); opacity: .5 }\n" +
        ".scale { display: inline-block; width: 48px; height: 10px; " +
        "background: linear-gradient(to right, transparent, var(--bar)) }\n" +
        "text { fill: var(--soft) } " +
        ".label { fill: #fff; pointer-events: none }\n" +
        ".bar { fill: var(--bar) } " +
        ".over { fill: var(--bad) } " +
        ".plot { fill: none; stroke: var(--line) } " +
        ".grid { stroke: var(--line) } " +
        ".tie { stroke: var(--soft); opacity: .55 }\n" +
        ".limit { stroke: var(--bad); stroke-dasharray: 6 4; stroke-width: 1.5 }";

    private const string Tables =
        ".scrolls { overflow: auto; max-height: 420px } " +
        ".most { font-weight: bold } " +
        "thead th { position: sticky; top: 0; background: Canvas }\n" +
        "table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; font-size: 13px } " +
        "td, th { padding: 2px 4px; text-align: right; white-space: nowrap }\n" +
        "th { border-bottom: 1px solid var(--line) } " +
        "td:first-child, th:first-child { text-align: left } " +
        "td.gauge { width: 30% } " +
        ".gauge div { height: 10px; background: var(--bar) }";
}
