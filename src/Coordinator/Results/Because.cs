using GlobalVars.Calculus.Logic;

namespace GlobalVars.Coordinator.Results;

/// <summary>A <see cref="Reason"/> in words.</summary>
/// <param name="Text">It starts with the bindings.</param>
/// <param name="Bindings">The value of each name. Of two binders with one name, the inner one counts.</param>
internal sealed record Because(string Text, Dictionary<string, string> Bindings)
{
    public static Because? Of(Reason? reason)
    {
        if (reason is null)
            return null;

        var values = reason.Instances.ConvertAll(each => (each.Name, Value: each.Value.Sort.Spell(each.Value.Datum)));
        var prefix = string.Join(", ", values.Select(each => $"{each.Name} = {each.Value}"));
        var bindings = values.GroupBy(each => each.Name).ToDictionary(named => named.Key, named => named.Last().Value);
        return new Because(values.IsEmpty ? reason.Text : $"{prefix}: {reason.Text}", bindings);
    }
}
