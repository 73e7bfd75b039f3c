using Microsoft.Extensions.Logging;

namespace GlobalVars.Clustering.Actors;

internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Debug, "{Text}")]
    public static partial void Detail(this ILogger logger, string text);

    [LoggerMessage(2, LogLevel.Information, "{Text}")]
    public static partial void Note(this ILogger logger, string text);

    [LoggerMessage(3, LogLevel.Warning, "{Text}")]
    public static partial void Warn(this ILogger logger, string text);

    [LoggerMessage(EventId = 4, Message = "job {Job}: {Text}")]
    public static partial void Job(this ILogger logger, LogLevel level, string job, string text);
}
