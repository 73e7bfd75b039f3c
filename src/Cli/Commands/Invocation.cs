using System.CommandLine;
using System.Globalization;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Text;
using GlobalVars.Cli.Hosting;
using GlobalVars.Cli.Terminal;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Protocol;
using GlobalVars.Store.Objects;

namespace GlobalVars.Cli.Commands;

/// <summary>One run of a command: its parsed values, each checked as it is read, and its surroundings.</summary>
internal sealed class Invocation(
    ParseResult parsed,
    Streams streams,
    Func<string, string?> environment,
    CancellationToken interrupt
)
{
    public ParseResult Parsed { get; } = parsed;

    public Streams Streams { get; } = streams;

    public CancellationToken Interrupt { get; } = interrupt;

    public OutputStyle Style => Parsed.GetValue(Flags.Json) ? OutputStyle.Json : OutputStyle.Text;

    public Attendance Attendance => Parsed.GetValue(Flags.Detach) ? Attendance.Detach : Attendance.Wait;

    public RunRequest Limits =>
        new()
        {
            MaxStates = Count(Flags.MaxStates),
            MaxMemory = Value(Flags.MaxMemory, "a size such as 512M or 8G", Sizes.Parse),
            CheckpointEvery = Seconds(Flags.CheckpointEvery),
            Priority = Integer(Flags.Priority),
        };

    /// <summary>The place for the bulk of checkpoints, if one is given.</summary>
    public string? Checkpoints => Text(Flags.Checkpoints) is { } text ? ObjectStore.PlaceOf(text) : null;

    public Outputs Outputs => new(Streams, Style);

    /// <summary>Only a pipe or a device may do without an ending. For a file, that is more likely a slip.</summary>
    public string? Out
    {
        get
        {
            if (Text(Flags.Out) is not { } path)
                return null;

            var name = Outputs.NameOf(path);
            var isStream = name == GraphFormats.StandardOutput || FileStatus.IsSpecial(name);
            return isStream || Path.HasExtension(FileNames.WithoutGzip(name))
                ? name
                : throw GraphFormats.WrongEnding(name);
        }
    }

    /// <summary>The values of <c>-D</c>, by name. The last one for a name counts.</summary>
    public Dictionary<string, string> Defines()
    {
        var defines = new Dictionary<string, string>();
        foreach (var define in Parsed.GetValue(Flags.Define) ?? [])
        {
            var parts = define.Split('=', 2, StringSplitOptions.TrimEntries);
            if (parts is not [{ Length: > 0 } name, { Length: > 0 } value])
                throw new ModelException($"-D takes NAME=VALUE, not '{define}'");

            defines[name] = value;
        }

        return defines;
    }

    /// <summary>The option's value, or else that of its <c>GVC_*</c> variable if it has one here.</summary>
    public string? Text(Option<string> option) =>
        Parsed.GetValue(option) switch
        {
            null => FromEnvironment(option),
            "" => throw new ModelException($"{option.Name} needs a value"),
            var text => text,
        };

    public string? FromEnvironment(Option option)
    {
        var hasVariable =
            Flags.Ambient.Contains(option) || Parsed.CommandResult.Command is Verb { ReadsVariables: true };
        var text = hasVariable ? environment(Flags.Variable(option)) : null;
        return text is "" ? null : text;
    }

    public bool IsOn(Option<bool> option) =>
        Parsed.GetValue(option) || FromEnvironment(option)?.ToUpperInvariant() is "1" or "TRUE" or "YES" or "ON";

    /// <param name="expected">What the option takes, for the message if <paramref name="parse"/> returns null.</param>
    public T? Value<T>(Option<string> option, string expected, Func<string, T?> parse)
        where T : struct
    {
        if (Text(option) is not { } text)
            return null;

        return parse(text) ?? throw new ModelException($"{option.Name} takes {expected}, not '{text}'");
    }

    public long? Count(Option<string> option) => Value(option, "a whole number", ParseCount);

    public double? Seconds(Option<string> option) =>
        Value(option, "a number of seconds, such as 60 or 0.5", ParseSeconds);

    /// <summary>A number that is too large becomes the largest, so that the caller's own bounds refuse it.</summary>
    public int? Number(Option<string> option) => Count(option) is { } number ? int.CreateSaturating(number) : null;

    private int? Integer(Option<string> option) =>
        Value<int>(option, "a whole number", text =>
            int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number)
                ? number
                : null
        );

    // Reads 1000000, 1_000_000, 1,000,000 and 1e6. It refuses 1,5 and 1.000, which mean other things in other
    // countries.
    private static long? ParseCount(string text)
    {
        var groups = text.Split(',', '_');
        var hasGroupsOfThree = groups.Skip(1).All(group => group.Length == 3);
        var hasBarePoint =
            text.Contains('.', StringComparison.Ordinal) && !text.Contains('e', StringComparison.OrdinalIgnoreCase);
        var isNumber = long.TryParse(
            string.Concat(groups),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out var count
        );
        return isNumber && hasGroupsOfThree && !hasBarePoint ? count : null;
    }

    private static double? ParseSeconds(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds) ? seconds : null;
}
