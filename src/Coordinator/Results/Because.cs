using GlobalVars.Calculus.Logic;

namespace GlobalVars.Coordinator.Results;

/// <summary>A <see cref="Reason"/> in words.</summary>
/// <param name="Text">It starts with the bindings.</param>
/// <param name="Bindings">The value of each name. Of two binders with one name, the inner one gets a prime.</param>
internal sealed record Because(string Text, Dictionary<string, string> Bindings)
{
    public static Because? Of(Reason? reason)
    {
        if (reason is null)
            return null;

        var bindings = new Dictionary<string, string>();
        var names = new List<string>();
        foreach (var instance in reason.Instances)
        {
            var name = instance.Name;
            while (!bindings.TryAdd(name, instance.Value.Sort.Spell(instance.Value.Datum)))
                name += "'";

            names.Add(name);
        }

        var prefix = string.Join(", ", names.Select(name => $"{name} = {bindings[name]}"));
        return new Because(names.Count == 0 ? reason.Text : $"{prefix}: {reason.Text}", bindings);
    }
}
