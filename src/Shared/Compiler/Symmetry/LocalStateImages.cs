using GlobalVars.Calculus.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>A local state of a component: one that is listed, or a control location.</summary>
internal readonly record struct LocalState(int Component, int Number);

/// <summary>
/// Says what a permutation makes of a local state. Mostly that is its term with the values permuted. But a binder over
/// a symmetric type is written out in the order of the type, so the true image of a term that had one has its parts in
/// another order. It is then the only local state with those parts.
/// <para>
/// In such a component, local states that differ only by a harmless reordering cannot be told apart that way. They
/// behave alike, so the first stands for all.
/// </para>
/// </summary>
internal sealed class LocalStateImages
{
    private readonly Component[] _components;
    private readonly Permutation _identity;
    private readonly ComponentAddresses _addresses;
    private readonly TermKeys _literal = new(Reordering.None);
    private readonly TermKeys _harmless = new(Reordering.Harmless);
    private readonly TermKeys _any = new(Reordering.Any);

    // The components in which some image is not just the permuted term.
    private readonly HashSet<int> _reordering;
    private readonly Dictionary<(int Component, TermKeys Keys), ILookup<int, int>> _indexes = [];

    public LocalStateImages(PackedModel program, SymmetricValues values)
    {
        _components = program.Components;
        _identity = values.Identity;
        _addresses = new ComponentAddresses(program, values);

        bool Reorders(int component) =>
            StatesOf(component).Any(state => values.Generators.Any(each => !Matches(_literal, state, each).Any()));
        _reordering = Digraph.Reachable(Enumerable.Range(0, _components.Length).Where(Reorders), component =>
            values.Generators.Select(each => _addresses.ImageOf(component, each))
        );
    }

    public IEnumerable<LocalState> StatesOf(int component) =>
        Enumerable.Range(0, _components[component].States.Length).Select(number => new LocalState(component, number));

    public LocalState StandInFor(LocalState state) =>
        _reordering.Contains(state.Component) ? Matches(_harmless, state, _identity).First() : state;

    /// <summary>Null if there is none, or no telling which it is.</summary>
    public LocalState? ImageOf(LocalState state, Permutation permutation)
    {
        var reorders = _reordering.Contains(state.Component);
        LocalState? Only(TermKeys keys) =>
            Matches(keys, state, permutation).Select(StandInFor).Distinct().ToList() is [var only] ? only : null;

        return reorders ? Only(_harmless) ?? Only(_any) : Only(_literal);
    }

    private IEnumerable<LocalState> Matches(TermKeys keys, LocalState state, Permutation permutation)
    {
        var component = _addresses.ImageOf(state.Component, permutation);
        if (!_indexes.TryGetValue((component, keys), out var index))
        {
            var terms = _components[component].States.Index();
            index = terms.ToLookup(term => keys.Of(term.Item, _identity), term => term.Index);
            _indexes[(component, keys)] = index;
        }

        var key = keys.Of(_components[state.Component].States[state.Number], permutation);
        return index[key].Select(number => new LocalState(component, number));
    }
}
