using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>A transition label: <c>tau</c>, an action with its arguments, or an assignment.</summary>
internal abstract record Label
{
    public static readonly Label Tau = new Silent();

    public abstract string Spell(Model model);

    public sealed record Silent : Label
    {
        public override string Spell(Model model) => "tau";
    }

    /// <param name="Symbol">The number of the action.</param>
    public sealed record Action(int Symbol, Datum[] Arguments) : Label
    {
        public override string Spell(Model model)
        {
            var (name, parameters) = model.Actions[Symbol];
            var arguments = parameters.Zip(Arguments, (domain, value) => domain.Sort.Spell(value));
            return Arguments.Length == 0 ? name : $"{name}({string.Join(", ", arguments)})";
        }
    }

    public sealed record Assign(int Cell, Datum Value) : Label
    {
        public override string Spell(Model model) =>
            $"assign({model.SpellCell(Cell)}, {model.SpellValue(Cell, Value)})";
    }
}
