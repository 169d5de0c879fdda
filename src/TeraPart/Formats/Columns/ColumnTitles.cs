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

/// <summary>Reads the words of a heading.</summary>
internal static class ColumnTitles
{
    // The surest words come first.
    private const string SourceWords = "source src from start origin head sender parent u subject subj";
    private const string TargetWords =
        "target dst dest destination to end tail receiver recipient child v tgt trg object obj";

    private const string VertexWords = "node vertex id name user person people item friend follower followee followed "
        + "author coauthor actor protein gene drug disease interactor page paper citing cited caller callee employee "
        + "manager customer product buyer seller account city station airport entity left right first second row col "
        + "column neighbor neighbour ego alter partner member group word term index";

    public static ColumnRole RoleOf(string title) => WordsOf(title) switch
    {
        _ when IsKey(title) => ColumnRole.Key,
        [.., "weight" or "value" or "score" or "count" or "amount" or "distance" or "length"] => ColumnRole.Weight,
        [.., "date" or "time" or "timestamp" or "datetime" or "ts" or "year" or "at"] => ColumnRole.Time,
        [.., "type" or "label" or "class" or "category" or "kind" or "role" or "predicate" or "interaction"]
            or ["relation" or "relationship" or "rel", ..] => ColumnRole.Label,
        _ => ColumnRole.Unknown,
    };

    /// <summary>The column of weights, or -1.</summary>
    public static int WeightIn(string[] heading) => ColumnOf(heading, "weight value");

    /// <summary>The columns that are called nothing but source and target, or the like.</summary>
    public static (int Source, int Target)? PlainEnds(string[] heading) =>
        (ColumnOf(heading, SourceWords), ColumnOf(heading, TargetWords)) is ( >= 0, >= 0) ends ? ends : null;

    /// <summary>Pairs such as from_account and to_account, or Person1.id and Person2.id.</summary>
    public static IEnumerable<(int Source, int Target)> Twins(string[] heading)
    {
        string[][] titles = Array.ConvertAll(heading, title => WordsOf(title, keepsNumbers: true));
        for (int source = 0; source < titles.Length; source++)
        {
            for (int target = 0; target < titles.Length; target++)
            {
                if (AreTwins(titles[source], titles[target]))
                    yield return (source, target);
            }
        }
    }

    /// <summary>Whether the text has only such words as headings have.</summary>
    public static bool IsUsual(string title)
    {
        static bool IsKnown(string word) => IsAmong(word, SourceWords) || IsAmong(word, TargetWords)
            || IsAmong(word, VertexWords) || RoleOf(word) != ColumnRole.Unknown;

        return WordsOf(title) is [_, ..] words && Array.TrueForAll(words, IsKnown);
    }

    /// <summary>"FromNodeId" and "from_node" both give "from".</summary>
    public static string Stem(string title)
    {
        string letters = string.Concat(WordsOf(title)).Replace("node", "", StringComparison.Ordinal);
        return letters.EndsWith("id", StringComparison.Ordinal) ? letters[..^2] : letters;
    }

    /// <summary>A number sets id1 apart from id. pandas has several titles for an index without a name.</summary>
    private static bool IsKey(string title) => WordsOf(title, keepsNumbers: true)
        is [] or ["id" or "index" or "idx" or "edge" or "key" or "eid"] or ["edge" or "row", "id" or "number"]
        or ["unnamed", ..] or ["index", "level", _];

    private static bool AreTwins(string[] source, string[] target)
    {
        if (source.Length != target.Length || source.Length < 2)
            return false;
        return source.Zip(target).Where(words => words.First != words.Second).ToArray() switch
        {
            [("1", "2") or ("a", "b")] => true,
            [var (first, second)] => IsAmong(first, SourceWords) && IsAmong(second, TargetWords),
            _ => false,
        };
    }

    /// <summary>The column of the first of the words that the heading has, or -1.</summary>
    private static int ColumnOf(string[] heading, string words)
    {
        string[] stems = Array.ConvertAll(heading, Stem);
        return words.Split(' ').Select(word => Array.IndexOf(stems, word)).FirstOrDefault(column => column >= 0, -1);
    }

    private static bool IsAmong(string word, string words) => words.Split(' ').Contains(word);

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
