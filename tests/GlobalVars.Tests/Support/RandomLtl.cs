namespace GlobalVars.Tests.Support;

/// <summary>Writes random formulas of LTL over some atoms.</summary>
/// <param name="hasNext">Whether they may count steps.</param>
internal sealed class RandomLtl(Dice dice, Func<string> atom, bool hasNext = true)
{
    /// <summary>The naive twin doubles its work with each temporal operator.</summary>
    public string Formula(int operators)
    {
        if (operators == 0)
            return dice.OneIn(4) ? $"!({atom()})" : $"({atom()})";

        var onLeft = dice.Below(operators);
        string Rest(int used) => Formula(Math.Max(0, operators - used));
        string Binary(string word) => $"({Formula(onLeft)} {word} {Rest(onLeft + 1)})";
        return dice.Below(hasNext ? 14 : 13) switch
        {
            < 2 => $"always {Rest(1)}",
            < 4 => $"eventually {Rest(1)}",
            4 => Binary("until"),
            5 => Binary("unless"),
            6 => $"always eventually {Rest(2)}",
            7 => $"eventually always {Rest(2)}",
            8 => $"always ({Formula(0)} => eventually {Rest(2)})",
            9 => $"!{Formula(operators)}",
            < 13 => $"(({Formula(onLeft + 1)}) {dice.Pick("&&", "||", "=>")} {Rest(onLeft + 1)})",
            _ => $"next {Rest(1)}",
        };
    }
}
