using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Logic;

/// <summary>One update of a <c>set</c>, with its indices and its value worked out.</summary>
internal readonly record struct CellUpdate(int Cell, Datum Value)
{
    /// <summary>The label of the <c>set</c> that makes these updates.</summary>
    public static string Spell(IEnumerable<(Variable Variable, CellUpdate Update)> updates)
    {
        var spelled = updates.Select(u =>
            $"{u.Variable.Spell(u.Update.Cell)} := {u.Variable.Domain.Sort.Spell(u.Update.Value)}"
        );
        return $"set({string.Join(", ", spelled)})";
    }
}
