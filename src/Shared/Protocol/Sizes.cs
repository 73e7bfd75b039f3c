using System.Globalization;

namespace GlobalVars.Protocol;

/// <summary>Amounts of memory in words. Every unit is a power of 1024, however it is spelled.</summary>
internal static class Sizes
{
    private const string Units = "KMGTP";

    public static string Format(long bytes)
    {
        var (value, unit) = ((double)bytes, -1);
        for (; value >= 1024 && unit < Units.Length - 1; unit++)
            value /= 1024;
        return value.ToString(value < 100 ? "0.#" : "0", CultureInfo.InvariantCulture)
            + (unit < 0 ? " B" : $" {Units[unit]}B");
    }

    /// <summary>Reads sizes such as <c>512M</c>, <c>1.5 GB</c> or <c>8GiB</c>. Null if it is none, or not above zero.</summary>
    public static long? Parse(string text)
    {
        var upper = text.Trim().ToUpperInvariant();
        var number = upper.AsSpan().TrimEnd("KMGTPIB");
        var suffix = upper[number.Length..];
        var unit = suffix is "" or "B" ? 0 : Units.IndexOf(suffix[0], StringComparison.Ordinal) + 1;
        if (
            (suffix is not ("" or "B") && (unit == 0 || suffix[1..] is not ("" or "B" or "IB")))
            || !double.TryParse(
                number.Trim(),
                NumberStyles.AllowDecimalPoint,
                CultureInfo.InvariantCulture,
                out var value
            )
        )
        {
            return null;
        }
        var bytes = value * Math.Pow(1024, unit);
        return bytes is >= 1 and < 1e18 ? (long)bytes : null;
    }
}
