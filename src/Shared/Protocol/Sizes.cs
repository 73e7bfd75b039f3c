using System.Globalization;

namespace GlobalVars.Protocol;

/// <summary>Amounts of memory in words. Every unit is a power of 1024, however it is spelled.</summary>
internal static class Sizes
{
    private const string Prefixes = "KMGTP";
    private const int Step = 1024;
    private const double TooLarge = 1e18;

    public static string Format(long bytes)
    {
        var value = (double)bytes;
        var power = 0;
        while (value >= Step && power < Prefixes.Length)
        {
            value /= Step;
            power++;
        }

        var number = value.ToString(value < 100 ? "0.#" : "0", CultureInfo.InvariantCulture);
        return power == 0 ? $"{number} B" : $"{number} {Prefixes[power - 1]}B";
    }

    /// <summary>
    /// Reads sizes such as <c>512M</c>, <c>1.5 GB</c> or <c>8GiB</c>. Null unless it is one above zero.
    /// </summary>
    public static long? Parse(string text)
    {
        var upper = text.Trim().ToUpperInvariant();
        var number = upper.AsSpan().TrimEnd(Prefixes + "IB");
        if (PowerOf(upper[number.Length..]) is not { } power)
            return null;

        if (
            !double.TryParse(number.Trim(), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value)
        )
            return null;

        var bytes = value * Math.Pow(Step, power);
        return bytes is >= 1 and < TooLarge ? (long)bytes : null;
    }

    private static int? PowerOf(string unit)
    {
        if (unit is "" or "B")
            return 0;

        var prefix = Prefixes.IndexOf(unit[0], StringComparison.Ordinal);
        return prefix >= 0 && unit[1..] is "" or "B" or "IB" ? prefix + 1 : null;
    }
}
