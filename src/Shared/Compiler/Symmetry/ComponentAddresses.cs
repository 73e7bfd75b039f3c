using System.Diagnostics;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Says which component takes the place of which under a permutation. Their terms cannot tell, since several may be
/// equal. So it follows the initial term as it was written, and notes the instance of each <c>par</c>.
/// </summary>
internal sealed class ComponentAddresses
{
    private readonly Model _model;
    private readonly Unfolder _unfolder;
    private readonly List<Place> _places = [];
    private readonly Dictionary<Datum, int> _components = [];

    public ComponentAddresses(PackedModel program, SymmetricValues values)
    {
        _model = program.Model;
        _unfolder = new Unfolder(_model);
        Visit(new Place(program.Start, Locals: null, Address.Root));

        Debug.Assert(_places.Count == program.Components.Length);
        foreach (var (component, place) in _places.Index())
            _components.Add(place.Address.KeyUnder(values.Identity), component);
    }

    public int ImageOf(int component, Permutation permutation) =>
        _components[_places[component].Address.KeyUnder(permutation)];

    /// <summary>That of its first local state: see <see cref="Origins"/>.</summary>
    public Term OriginOf(int component) => Origins.Of(_places[component].Term, _places[component].Locals);

    private Term NormalForm(Place place) => _unfolder.Normalise(Substitution.Of(place.Locals).Apply(place.Term));

    private void Visit(Place place)
    {
        if (!NormalForm(place).IsStatic)
        {
            _places.Add(place);
            return;
        }

        // A choice that has a static operator as its normal form has just one summand left.
        var isChoice = place.Term.Kind is TermKind.Choice or TermKind.Sum;
        foreach (var part in PartsOf(place).Where(part => !isChoice || NormalForm(part).IsStatic))
            Visit(part);
    }

    private IEnumerable<Place> PartsOf(Place place)
    {
        var (term, locals, address) = place;
        Datum ValueOf(Expr e) => Evaluation.Constants.Of(Substitution.Of(locals).Apply(e));
        Place BodyWith(Datum value, Address within) => new(term.Body, new Bindings(term.Symbol, value, locals), within);

        switch (term.Kind)
        {
            case TermKind.Par or TermKind.Sum:
                var domain = Substitution.Of(locals).Apply(term.Extent).Hull;
                return domain.Values().Select(value => BodyWith(value, address.Then(domain.Sort, value)));
            case TermKind.Let:
                return [BodyWith(ValueOf(term.Data[0]), address)];
            case TermKind.Call:
                Bindings? arguments = null;
                foreach (var (slot, argument) in term.Data.Index())
                    arguments = new Bindings(slot, ValueOf(argument), arguments);
                return [new Place(_model.Processes[term.Symbol].Body, arguments, address)];
            default:
                return term.Parts.Select((part, number) => new Place(part, locals, address.Then(number)));
        }
    }

    private sealed record Place(Term Term, Bindings? Locals, Address Address);
}
