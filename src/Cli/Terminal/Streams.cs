using System.Text;

namespace GlobalVars.Cli.Terminal;

/// <summary>Where a command writes: results to <paramref name="Out"/>, and everything else to <paramref name="Error"/>.</summary>
internal sealed record Streams(
    TextWriter Out,
    TextWriter Error,
    bool OutIsTerminal = false,
    bool ErrorIsTerminal = false
)
{
    public static bool AllowsColour => string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));

    /// <summary>While a live display is up, writes a line above it. One that went straight to the terminal would be drawn over.</summary>
    public Action<string>? AboveDisplay { get; set; }

    /// <summary>Always UTF-8, whatever the locale.</summary>
    public static Streams OfProcess()
    {
        var encoding = new UTF8Encoding(false);
        if (OperatingSystem.IsWindows())
            Console.OutputEncoding = encoding;
        var capable = Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new Streams(
            new StreamWriter(new StandardStream(Console.OpenStandardOutput(), isVital: true), encoding),
            TextWriter.Synchronized(
                new StreamWriter(new StandardStream(Console.OpenStandardError(), isVital: false), encoding)
                {
                    AutoFlush = true,
                }
            ),
            capable && !Console.IsOutputRedirected,
            capable && !Console.IsErrorRedirected
        );
    }

    /// <summary>Tells the user something while a job runs.</summary>
    public void Note(string line) => (AboveDisplay ?? Error.WriteLine)(line);
}
