using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Binding;

/// <summary>Keeps a model's labels within <see cref="Limits.Labels"/>.</summary>
internal sealed class LabelAllowance
{
    // The first label is tau.
    private UInt128 _count = 1;

    /// <param name="domains">The types of the data that the labels of one name show.</param>
    /// <param name="advice">What to do if there is no room for them.</param>
    public void Spend(Domain[] domains, string name, Location at, string advice = "use smaller types")
    {
        var total = _count + Tuples.Count(domains);
        if (total > Limits.Labels || !domains.All(domain => domain.IsNumbered))
            throw new ModelException(
                at,
                $"with '{name}' the model passes the limit of 1.5 · 2^63 different labels; {advice}"
            );

        _count = total;
    }

    /// <summary>Gives a variable the labels of its assignments, unless it has them already.</summary>
    public void AllowAssignments(Variable variable, Location at)
    {
        if (variable.HasLabels)
            return;

        Spend(
            variable.AssignmentDomains,
            variable.Name,
            at,
            $"write it in a block, which shows no value: '{{ {at.Text} := e }}'"
        );
        variable.HasLabels = true;
    }
}
