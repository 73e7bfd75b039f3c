namespace GlobalVars.Cli.Terminal;

internal static class Shell
{
    private const string HarmlessMarks = "-_./:@,=";

    /// <summary>An argument as it must be typed.</summary>
    public static string Quote(string argument)
    {
        if (argument.All(c => char.IsLetterOrDigit(c) || HarmlessMarks.Contains(c, StringComparison.Ordinal)))
            return argument;

        if (OperatingSystem.IsWindows())
            return $"\"{argument}\"";

        // A quote cannot be escaped within quotes, so they are closed around it.
        return $"'{argument.Replace("'", @"'\''", StringComparison.Ordinal)}'";
    }
}
