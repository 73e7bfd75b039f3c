using System.Text;
using GlobalVars.Calculus;

namespace GlobalVars.Cli.Terminal;

/// <summary>
/// Where a command writes: results to <paramref name="Out"/>, and everything else to <paramref name="Error"/>.
/// </summary>
internal sealed record Streams(
    TextWriter Out,
    TextWriter Error,
    bool OutIsTerminal = false,
    bool ErrorIsTerminal = false
)
{
    private const int UsualWidth = 80;
    private const int LeastWidth = 40;

    public static bool AllowsColour => string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));

    /// <summary>
    /// While a live display is up, writes a line above it. One that went straight to the terminal would be drawn over.
    /// </summary>
    public Action<string>? AboveDisplay { get; set; }

    /// <summary>The columns that states and tables are fitted to: the terminal's, or 80 in a pipe.</summary>
    public int Width =>
        OutIsTerminal && Console.WindowWidth is > 0 and var columns ? Math.Max(LeastWidth, columns) : UsualWidth;

    /// <summary>Standard input.</summary>
    public Func<Stream> OpenIn { get; init; } = () => Stream.Null;

    /// <summary>Standard output as bytes, for a graph.</summary>
    public Func<Stream> OpenOut { get; init; } = () => Stream.Null;

    /// <summary>Whether a graph goes to standard output.</summary>
    public bool IsOutTaken { get; set; }

    /// <summary>Where results go, which is not among the lines of a graph.</summary>
    public TextWriter Results => IsOutTaken ? Error : Out;

    /// <summary>Always UTF-8, whatever the locale.</summary>
    public static Streams OfProcess()
    {
        var encoding = new UTF8Encoding(false);
        if (OperatingSystem.IsWindows())
            Console.OutputEncoding = encoding;

        var output = new StandardStream(Console.OpenStandardOutput(), FailedWrites.AreErrors);
        var error = new StandardStream(Console.OpenStandardError(), FailedWrites.AreIgnored);
        var canDraw = Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new Streams(
            new StreamWriter(output, encoding),
            TextWriter.Synchronized(new StreamWriter(error, encoding) { AutoFlush = true }),
            OutIsTerminal: canDraw && !Console.IsOutputRedirected,
            ErrorIsTerminal: canDraw && !Console.IsErrorRedirected
        )
        {
            OpenIn = Console.OpenStandardInput,
            OpenOut = Console.OpenStandardOutput,
        };
    }

    /// <summary>A text for the results, in green or red on a terminal.</summary>
    public string Paint(string text, bool? isGood)
    {
        const string BoldGreen = "\e[1;32m";
        const string BoldRed = "\e[1;31m";
        const string Plain = "\e[0m";
        var showsColour = OutIsTerminal && !IsOutTaken && AllowsColour;
        return showsColour && isGood is { } good ? $"{(good ? BoldGreen : BoldRed)}{text}{Plain}" : text;
    }

    /// <summary>Tells the user something while a job runs.</summary>
    public void Note(string line) => (AboveDisplay ?? Error.WriteLine)(line);

    public void Warn(IEnumerable<Diagnostic>? warnings)
    {
        foreach (var warning in warnings ?? [])
            Note(warning.Show("warning"));
    }
}
