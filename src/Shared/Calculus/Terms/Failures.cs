using System.Diagnostics;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>The run-time errors of the <see cref="Operators"/>.</summary>
internal static class Failures
{
    public static readonly Failure Overflow = new(
        e => e.Operator.Bounds!(e).Overflows,
        (e, x) => $"64-bit overflow on {string.Join(" and ", x.Select(e.Sort.Spell))}"
    );

    public static readonly Failure Divisor = new(
        e => e.Operands[1].Low < 1,
        (e, x) => $"cannot divide {e.Sort.Spell(x[0])} by {e.Sort.Spell(x[1])}: the divisor must be at least 1"
    );

    /// <summary>The evaluation names the axis by itself.</summary>
    public static readonly Failure Axis = new(
        e => e.Variable!.Axes.Zip(e.Operands, (axis, index) => axis.Encloses(index)).Contains(false),
        (_, _) => throw new UnreachableException()
    );

    public static readonly Failure Misfit = new(
        e => !e.Domain.Encloses(e.Operands[0]),
        (e, x) => Outside(e.Domain, x[0], e.Name ?? "this")
    );

    public static readonly Failure Nil = new(
        e => Subtyping.Narrows(e.Operands[0].Sort, e.Sort),
        (e, x) => $"{(x[0].IsNil ? "this is" : $"the value {Spell(e, x, 0)} holds")} nil, but it is used as {e.Sort}"
    );

    public static readonly Failure Place = new(
        _ => true,
        (e, x) => $"the index {Spell(e, x, 1)} is outside the list {Spell(e, x, 0)}, whose items count from 0"
    );

    public static readonly Failure Key = new(
        e => !e.Operands[0].Sort.Key!.Encloses(e.Operands[1]),
        (e, x) => $"the key {Spell(e, x, 1)} is outside {e.Operands[0].Sort.Key}, the keys of this map"
    );

    public static readonly Failure EmptyList = new(
        _ => true,
        (e, _) => $"cannot take the {e.Operator.Symbol} of an empty list"
    );

    public static readonly Failure MissingField = new(
        e => e.Operands[0].Sort.CasesWith(e.Value).Length < e.Operands[0].Sort.Cases.Length,
        (e, x) => $"the value {Spell(e, x, 0)} has no field '{e.SelectedField.Name}'"
    );

    public static readonly Failure NoMember = new(
        _ => true,
        (e, _) => $"cannot take the {e.Operator.Symbol} of nothing"
    );

    public static readonly Failure NotOneMember = new(
        _ => true,
        (e, x) =>
            x[0].Items.Length == 0
                ? "'the' needs one value, but there is none"
                : $"'the' needs one value, but there are {x[0].Items.Length}: {Spell(e, x, 0)}"
    );

    public static readonly Failure ManySubsets = new(
        e => e.Operands[0].Domain.Capacity > Limits.SubsetMembers,
        (_, x) => $"this set has {x[0].Items.Length} members, and 'subsets' takes at most {Limits.SubsetMembers}"
    );

    /// <param name="what">Names the thing whose type <paramref name="domain"/> is.</param>
    public static string Outside(Domain domain, Datum value, string what) =>
        $"the value {domain.Spell(value)} is outside {domain}, the type of {what}";

    /// <summary>Whether every value that the expression can give is in this domain.</summary>
    public static bool Encloses(this Domain domain, Expr value) =>
        value.Sort.IsScalar && domain.IsScalar
            ? domain.Low <= value.Low && value.High <= domain.High
            : domain.Encloses(value.Domain);

    /// <summary>Whether the expression evaluates to a value of this domain in every state.</summary>
    public static bool Covers(this Domain domain, Expr value) => !value.CanFault && domain.Encloses(value);

    private static string Spell(Expr e, Datum[] values, int place) => e.Operands[place].Sort.Spell(values[place]);
}
