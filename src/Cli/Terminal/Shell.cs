namespace GlobalVars.Cli.Terminal;

internal static class Shell
{
    /// <summary>An argument as it must be typed.</summary>
    public static string Quote(string argument) =>
        argument.All(c => char.IsLetterOrDigit(c) || "-_./:@,=".Contains(c, StringComparison.Ordinal)) ? argument
        : OperatingSystem.IsWindows() ? $"\"{argument}\""
        : $"'{argument.Replace("'", "'\\''", StringComparison.Ordinal)}'";
}
