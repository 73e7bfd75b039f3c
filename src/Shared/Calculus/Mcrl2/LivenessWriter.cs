using GlobalVars.Calculus.Terms;
using static GlobalVars.Calculus.Mcrl2.FormulaText;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>
/// Writes that every admitted complete path of some steps M comes to a goal. If all paths are admitted, that is
/// <code>mu X . goal || (&lt;due&gt;true &amp;&amp; [M]X)</code>
/// Under weak fairness, a path that avoids the goal for ever must for each set L come again and again to a step in L,
/// or to a state where none is due. So there is no such path if, for some L,
/// <code>mu X . nu Y . goal || (&lt;due&gt;true &amp;&amp; [M]Y &amp;&amp; [M &amp;&amp; L]X &amp;&amp; (&lt;L
/// &amp;&amp; due&gt;true || [M]X))</code>
/// </summary>
internal sealed class LivenessWriter(Mcrl2Vocabulary words, PathWriter paths, Assumption[] assumptions)
{
    /// <summary>False for what labels alone cannot say.</summary>
    public static bool CanWrite(Assumption assumption) =>
        assumption.Kind is AssumptionKind.Optional or AssumptionKind.Weak;

    /// <param name="goal">A state formula.</param>
    /// <param name="steps">An action formula.</param>
    public string Write(string goal, string steps, Locals locals)
    {
        string Optional(Assumption assumption) => ForSome(assumption, locals, labels => labels);

        var optional = Of(AssumptionKind.Optional).Select(Optional);
        var due = Join(
            Connective.And,
            [paths.Step(LabelSet.Everything, locals), .. optional.Select(labels => $"!{Group(labels)}")]
        );
        var outer = words.Names.Fresh("X");

        string Unless(params string[] conjuncts) =>
            Join(Connective.Or, [goal, Join(Connective.And, [$"<{due}>true", .. conjuncts])]);

        string Starves(string labels)
        {
            var inner = words.Names.Fresh("Y");
            var staysDue = Join(Connective.Or, [$"<{Join(Connective.And, [labels, due])}>true", $"[{steps}]{outer}"]);
            var afterOne = $"[{Join(Connective.And, [steps, labels])}]{outer}";
            return $"nu {inner} . {Group(Unless($"[{steps}]{inner}", afterOne, staysDue))}";
        }

        var weak = Of(AssumptionKind.Weak).Select(assumption => ForSome(assumption, locals, Starves));
        return $"mu {outer} . {Group(Join(Connective.Or, [Unless($"[{steps}]{outer}"), .. weak]))}";
    }

    private IEnumerable<Assumption> Of(AssumptionKind kind) => assumptions.Where(assumption => assumption.Kind == kind);

    // Something of its label set, for some values of its binders from this slot on.
    private string ForSome(Assumption assumption, Locals locals, Func<string, string> write, int slot = 0)
    {
        if (slot == assumption.Binders.Length)
            return write(paths.Step(assumption.Labels!, locals));

        var (name, extent) = assumption.Binders[slot];
        return Quantifier(Connective.Or, words.Data.Bind(name, slot, extent, locals), inner =>
            ForSome(assumption, inner, write, slot + 1)
        );
    }
}
