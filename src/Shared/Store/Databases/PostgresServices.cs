using GlobalVars.Calculus;

namespace GlobalVars.Store.Databases;

/// <summary>
/// Reads libpq's connection service files: sections of <c>KEY=VALUE</c> lines, each under a <c>[NAME]</c>.
/// </summary>
internal static class PostgresServices
{
    /// <summary>The parameters of a service, from the first file that has it.</summary>
    /// <exception cref="ModelException">None has, or one cannot be read.</exception>
    public static Dictionary<string, string> Find(string service, Func<string, string?> environment)
    {
        var usual = OperatingSystem.IsWindows()
            ? Path.Join(environment("APPDATA"), "postgresql", ".pg_service.conf")
            : Path.Join(environment("HOME"), ".pg_service.conf");
        var named = environment("PGSERVICEFILE");
        var shared = Path.Join(environment("PGSYSCONFDIR") ?? "/etc/postgresql-common", "pg_service.conf");

        // A file that is named must exist.
        string[] files = [named ?? usual, shared];
        var readable = files.Where(file => file == named || File.Exists(file));
        return readable.Select(file => SectionOf(service, file)).FirstOrDefault(section => section is not null)
            ?? throw new ModelException($"--store: the service '{service}' is in neither {files[0]} nor {files[1]}");
    }

    // Null if the file has none of that name.
    private static Dictionary<string, string>? SectionOf(string service, string file)
    {
        Dictionary<string, string>? section = null;
        foreach (var (place, line) in LinesOf(file).Select(line => line.Trim()).Index())
        {
            if (line is ['[', ..] && section is not null)
                break;
            if (line == $"[{service}]")
                section = [];
            else if (section is not null && line is not ([] or ['#', ..]))
                Add(section, line, file, place + 1);
        }

        return section;
    }

    // The line is not shown, since it may hold a password.
    private static void Add(Dictionary<string, string> section, string line, string file, int number)
    {
        if (line.Split('=', 2) is not [var key and not "service", var value])
            throw new ModelException("expected KEY=VALUE, with a key other than 'service'", file, number);
        if (value.Length > 0)
            section.TryAdd(key, value);
    }

    private static string[] LinesOf(string file)
    {
        try
        {
            return File.ReadAllLines(file);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ModelException($"--store: cannot read the service file: {e.Message}");
        }
    }
}
