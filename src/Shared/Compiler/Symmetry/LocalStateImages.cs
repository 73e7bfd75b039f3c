using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>A local state of a component: one that is listed, or a control location.</summary>
internal readonly record struct LocalState(int Component, int Number);

/// <summary>
/// Says what a permutation makes of a local state. Mostly that is its term with the values permuted. But a binder over
/// a symmetric type is written out in the order of the type, so the true image of a term that had one has its parts in
/// another order. If several local states have those parts, their <see cref="Origins"/> tell which it is.
/// </summary>
internal sealed class LocalStateImages
{
    private readonly Component[] _components;
    private readonly Permutation _identity;
    private readonly ComponentAddresses _addresses;
    private readonly TermKeys _keys;
    private readonly ILookup<int, int>?[] _statesByKey;

    private readonly Origins _origins;
    private readonly TermKeys _originKeys = new(Reordering.None);
    private readonly Dictionary<int, OriginIndex> _originsByComponent = [];

    public LocalStateImages(PackedModel program, SymmetricValues values)
    {
        _components = program.Components;
        _identity = values.Identity;
        _addresses = new ComponentAddresses(program, values);
        _keys = new TermKeys(Origins.MayDiffer(program.Model, program.Start) ? Reordering.Any : Reordering.None);
        _statesByKey = new ILookup<int, int>[_components.Length];
        _origins = new Origins(program.Model);
    }

    /// <summary>Whether some image has had to be told from local states with the same parts.</summary>
    public bool HasUsedOrigins => _originsByComponent.Count > 0;

    public IEnumerable<LocalState> StatesOf(int component) =>
        Enumerable.Range(0, _components[component].States.Length).Select(number => new LocalState(component, number));

    /// <summary>Null if there is none, or if its origins do not agree on one.</summary>
    public LocalState? ImageOf(LocalState state, Permutation permutation)
    {
        var component = _addresses.ImageOf(state.Component, permutation);
        var term = _components[state.Component].States[state.Number];
        var images = StatesByKey(component)[_keys.Of(term, permutation)];
        if (images.Count() > 1)
        {
            var statesByOrigin = OriginsOf(component).StatesByKey;
            var permuted = OriginsOf(state.Component).ByState[term].Select(each => _originKeys.Of(each, permutation));
            images = permuted.SelectMany(key => statesByOrigin[key]).Distinct();
        }

        return images.ToList() is [var only] ? new LocalState(component, only) : null;
    }

    private ILookup<int, int> StatesByKey(int component) =>
        _statesByKey[component] ??= _components[component]
            .States.Index()
            .ToLookup(state => _keys.Of(state.Item, _identity), state => state.Index);

    private OriginIndex OriginsOf(int component)
    {
        if (_originsByComponent.TryGetValue(component, out var known))
            return known;

        var numbers = _components[component].States.Index().ToDictionary(state => state.Item, state => state.Index);
        var found = _origins.TryList(_addresses.OriginOf(component)) ?? [];
        var listed = found.FindAll(each => numbers.ContainsKey(each.State));
        return _originsByComponent[component] = new OriginIndex(
            listed.ToLookup(each => each.State, each => each.Origin),
            listed.ToLookup(each => _originKeys.Of(each.Origin, _identity), each => numbers[each.State])
        );
    }

    private sealed record OriginIndex(ILookup<Term, Term> ByState, ILookup<int, int> StatesByKey);
}
