using System.Text.RegularExpressions;
using GlobalVars.Calculus;

namespace GlobalVars.Store.Objects;

/// <summary><c>s3://BUCKET/PREFIX</c>. It has no room for keys, so it can be logged and stored.</summary>
/// <param name="Prefix">Empty, or it ends in a slash.</param>
internal sealed partial record S3Address(string Bucket, string Prefix)
{
    public const string Scheme = "s3://";

    public const string Expected =
        "--checkpoints takes a folder or s3://BUCKET/PREFIX; keys go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, "
        + "and another server than Amazon's in AWS_ENDPOINT_URL";

    /// <exception cref="ModelException">It is none. It may hold a key, so the message leaves it out.</exception>
    public static S3Address Parse(string text)
    {
        var match = Pattern().Match(text);
        var parts = match.Groups["part"].Captures.Select(part => part.Value).ToList();
        return match.Success && !parts.Exists(part => part is "." or "..")
            ? new S3Address(match.Groups["bucket"].Value, string.Concat(parts.Select(part => part + "/")))
            : throw new ModelException(Expected);
    }

    public override string ToString() => $"{Scheme}{Bucket}/{Prefix}".TrimEnd('/');

    [GeneratedRegex(@"^s3://(?<bucket>[A-Za-z0-9][A-Za-z0-9._-]*)(/+(?<part>[^/?@#\s]+))*/*\z")]
    private static partial Regex Pattern();
}
