using GlobalVars.Calculus.Values;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// Numbers the points of a model, first its local states and then its parts, and permutes them the slow way.
/// </summary>
internal sealed class PointNumbers
{
    private readonly LocalStateImages _images;
    private readonly Permutation _identity;
    private readonly Dictionary<LocalState, int> _ofLocalStates = [];
    private readonly Dictionary<(LocalState? Owner, Datum Address), int> _ofParts = [];
    private readonly ILookup<LocalState?, int> _partsByOwner;

    public PointNumbers(PackedModel program, SymmetricValues values)
    {
        _images = new LocalStateImages(program, values);
        LocalStates = [.. Enumerable.Range(0, program.Components.Length).SelectMany(_images.StatesOf)];

        var parts = new StateParts(values);
        parts.AddCells(program);
        foreach (var state in LocalStates)
            parts.AddKept(state, program.Components[state.Component]);
        Parts = parts.All;
        SortedRuns = parts.SortedRuns;
        _identity = values.Identity;

        foreach (var (number, state) in LocalStates.Index())
            _ofLocalStates.Add(state, number);
        foreach (var (number, part) in Parts.Index())
            _ofParts.Add((part.Owner, part.Address.KeyUnder(values.Identity)), LocalStates.Length + number);
        _partsByOwner = Parts.Index().ToLookup(part => part.Item.Owner, part => LocalStates.Length + part.Index);
    }

    public LocalState[] LocalStates { get; }

    public List<StatePart> Parts { get; }

    /// <inheritdoc cref="StateParts.SortedRuns"/>
    public List<SortedRun> SortedRuns { get; }

    public int Count => LocalStates.Length + Parts.Count;

    /// <inheritdoc cref="LocalStateImages.HasUsedOrigins"/>
    public bool HasUsedOrigins => _images.HasUsedOrigins;

    public IEnumerable<int> OfCells() => _partsByOwner[null];

    public LocalPoints[] OfComponent(int component) =>
        [
            .. _images
                .StatesOf(component)
                .Select(state => new LocalPoints(_ofLocalStates[state], [.. _partsByOwner[state]])),
        ];

    /// <summary>The point at <see cref="MemberPlace.AsFirst"/>.</summary>
    public int AsFirst(StatePart inMember) => _ofParts[(inMember.Owner, inMember.Member!.AsFirst.KeyUnder(_identity))];

    /// <summary>Null if it has none.</summary>
    public int? ImageOf(int point, Permutation permutation)
    {
        if (point < LocalStates.Length)
            return _images.ImageOf(LocalStates[point], permutation) is { } state ? _ofLocalStates[state] : null;

        var part = Parts[point - LocalStates.Length];
        var owner = part.Owner is { } keeper ? _images.ImageOf(keeper, permutation) : null;
        if (owner.HasValue != part.Owner.HasValue)
            return null;
        return _ofParts.TryGetValue((owner, part.Address.KeyUnder(permutation)), out var image) ? image : null;
    }
}
