using System.Text;

namespace TeraPart.Formats;

/// <summary>What the title of a column says that it holds.</summary>
internal enum ColumnRole
{
    Unknown,
    Weight,
    Time,
    Label,

    /// <summary>It may only tell the rows apart.</summary>
    Key,
}

/// <summary>Reads the words of a heading. They only suggest: a <see cref="Reading"/> holds them to the data.</summary>
internal static class ColumnTitles
{
    private const string VertexWords = "node vertex id name user person people item friend follower followee followed "
        + "author coauthor actor protein gene drug disease interactor page paper citing cited caller callee employee "
        + "manager customer product buyer seller account city station airport entity left right first second row col "
        + "column neighbor neighbour ego alter partner member group word term index parent ip host";

    /// <summary>Only the first pair is never said of anything but an edge.</summary>
    private static readonly (string Sources, string Targets)[] Opposites =
    [
        ("source src", "target dst dest destination tgt trg"), ("from start", "to end"), ("origin", "dest destination"),
        ("head", "tail"), ("sender", "receiver recipient"), ("parent", "child"), ("u", "v"),
        ("subject subj", "object obj"),
    ];

    public static ColumnRole RoleOf(string title) => WordsOf(title) switch
    {
        _ when IsKey(title) => ColumnRole.Key,
        [.., "weight" or "value" or "score" or "count" or "amount" or "distance" or "length"] => ColumnRole.Weight,
        [.., "date" or "time" or "timestamp" or "datetime" or "ts" or "year" or "month" or "day" or "at"] =>
            ColumnRole.Time,
        [.., "type" or "label" or "class" or "category" or "kind" or "role" or "predicate" or "interaction"]
            or ["relation" or "relationship" or "rel", ..] => ColumnRole.Label,
        _ => ColumnRole.Unknown,
    };

    /// <summary>The pairs of titles that mirror each other, as from_account and to_account do.</summary>
    public static IEnumerable<(int Source, int Target, Titling Titling)> Mirrors(string[] heading)
    {
        string[][] words = Array.ConvertAll(heading, title => WordsOf(title, keepsNumbers: true));
        string[] stems = Array.ConvertAll(heading, Stem);
        // Among _c0, _c1 and _c2 the numbers only count the columns.
        bool IsSeries(int column) => words.Count(other => other.Length == words[column].Length
            && other.Zip(words[column]).All(pair => pair.First == pair.Second || CellKinds.IsWhole(pair.First))) > 2;
        bool AreTwins(int source, int target) => words[source].Length == words[target].Length
            && words[source].Length > 1
            && words[source].Zip(words[target]).Where(pair => pair.First != pair.Second).ToArray() is [var (one, two)]
            && ((one, two) is ("a", "b") || Contrast(one, two) > 0 || ((one, two) is ("1", "2") && !IsSeries(source)));

        return from source in Enumerable.Range(0, heading.Length)
               from target in Enumerable.Range(0, heading.Length)
               let plain = Contrast(stems[source], stems[target])
               where plain > 0 || AreTwins(source, target)
               select (source, target, plain > 0 ? plain : Titling.Twins);
    }

    /// <summary>Whether two titles are nothing but source and target, or the like.</summary>
    public static bool NameEnds(string[] heading) => heading.Select(Stem).ToArray() is var stems
        && stems.Any(source => stems.Any(target => Contrast(source, target) > 0));

    /// <summary>Whether the text has only such words as headings have.</summary>
    public static bool IsUsual(string title) => WordsOf(title) is [_, ..] words && words.All(word =>
        MeansVertex(word) || RoleOf(word) != ColumnRole.Unknown
        || Opposites.Any(pair => IsAmong(word, $"{pair.Sources} {pair.Targets}")));

    public static bool MeansVertex(string title) => WordsOf(title).Any(word => IsAmong(word, VertexWords));

    /// <summary>"FromNodeId" and "from_node" both give "from".</summary>
    public static string Stem(string title)
    {
        string letters = string.Concat(WordsOf(title)).Replace("node", "", StringComparison.Ordinal);
        return letters.EndsWith("id", StringComparison.Ordinal) ? letters[..^2] : letters;
    }

    private static Titling Contrast(string source, string target)
    {
        int pair = Array.FindIndex(Opposites, each => IsAmong(source, each.Sources) && IsAmong(target, each.Targets));
        bool areCrossed = Opposites.Any(each => IsAmong(source, each.Sources))
            && Opposites.Any(each => IsAmong(target, each.Targets));
        return pair == 0 ? Titling.Sure : pair > 0 ? Titling.Plain : areCrossed ? Titling.Twins : Titling.None;
    }

    /// <summary>A number sets id1 apart from id. pandas has several titles for an index without a name.</summary>
    private static bool IsKey(string title) => WordsOf(title, keepsNumbers: true)
        is [] or ["id" or "index" or "idx" or "edge" or "key" or "eid"] or ["edge" or "row", "id" or "number"]
        or ["unnamed", ..] or ["index", "level", _];

    private static bool IsAmong(string word, string words)
    {
        foreach (var place in words.AsSpan().Split(' '))
        {
            if (words.AsSpan(place).SequenceEqual(word))
                return true;
        }
        return false;
    }

    /// <summary>In lower case. What stands in brackets is a type or a unit, as in :START_ID(Person).</summary>
    private static string[] WordsOf(string title, bool keepsNumbers = false)
    {
        var spaced = new StringBuilder();
        char previous = ' ';
        foreach (char letter in title.TakeWhile(letter => letter != '('))
        {
            bool startsWord = char.IsDigit(letter) != char.IsDigit(previous)
                || (char.IsUpper(letter) && char.IsLower(previous));
            if (startsWord)
                spaced.Append(' ');
            bool counts = char.IsLetter(letter) || (keepsNumbers && char.IsDigit(letter));
            spaced.Append(counts ? char.ToLowerInvariant(letter) : ' ');
            previous = letter;
        }
        return spaced.ToString().Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }
}
