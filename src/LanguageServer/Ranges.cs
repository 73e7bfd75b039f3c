using GlobalVars.Calculus.Text;

namespace GlobalVars.LanguageServer;

/// <summary>
/// Between offsets and positions. A source has other line breaks than its document, but the same lines.
/// </summary>
internal static class Ranges
{
    public static int OffsetOf(this SourceText source, Position position) =>
        source.OffsetOf(OneMore(position.Line), OneMore(position.Character));

    public static TextRange ToRange(this Location at) =>
        new(PositionOf(at.Source!, at.Start), PositionOf(at.Source!, at.End));

    private static int OneMore(int number) => int.CreateSaturating(number + 1L);

    private static Position PositionOf(SourceText source, int offset)
    {
        var (line, column) = source.PlaceOf(offset);
        return new Position(line - 1, column - 1);
    }
}
