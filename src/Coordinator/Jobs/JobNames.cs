using GlobalVars.Calculus.Text;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>The names by which users know their jobs. They stand in routes and on command lines.</summary>
internal static class JobNames
{
    public const string Rule =
        "a name has 1 to 100 characters, none of them a slash or a control character, "
        + "and does not start with a dot or a dash";

    private const int MostCharacters = 100;
    private const int MostFromInput = 40;

    // A job is named before its store is opened, so only chance keeps it from a name that is taken.
    private const int RandomDigits = 12;

    public static bool IsValid(string name) =>
        name.Length is > 0 and <= MostCharacters
        && name[0] is not ('.' or '-')
        && name.Trim() == name
        && !name.Any(c => c is '/' or '\\' || char.IsControl(c));

    /// <summary>A name such as <c>peterson-3fa9c1d204b7</c>.</summary>
    public static string For(string input)
    {
        var characters = FileNames.Stem(input).Take(MostFromInput);
        var stem = string.Concat(characters.Select(c => char.IsLetterOrDigit(c) ? c : '-')).Trim('-');
        var suffix = Random.Shared.GetHexString(RandomDigits, lowercase: true);
        return $"{(stem.Length == 0 ? "job" : stem)}-{suffix}";
    }
}
