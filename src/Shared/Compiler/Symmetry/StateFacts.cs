using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;

namespace GlobalVars.Compiler.Symmetry;

/// <summary>
/// A state, taken apart into what it says of the symmetric values: its <see cref="Lanes"/>, and a <i>fact</i>
/// for each other point that is not zero. A fact that relates several values is a <i>link</i>, and so is any in a
/// member of a bag or a sorted set, where it is tied to the member's other facts. For one thread at a time.
/// </summary>
internal sealed unsafe class StateFacts
{
    private const ulong ReferentRole = 0x5851F42D4C957F2D;
    private const ulong SelfReference = 0x14057B7EF767814F;

    private readonly SymmetricLayout _layout;
    private readonly Point[] _points;

    // Stands for the referent of a fact that has none. Every labelling gives it 0.
    private readonly int _noValue;
    private readonly Fact[] _facts;
    private readonly Link[] _links;
    private readonly ulong[] _lanes;
    private readonly ulong[] _permutedLanes;
    private readonly DisjointSets _components;
    private int _count;
    private int _linkCount;

    public StateFacts(SymmetricLayout layout)
    {
        _layout = layout;
        _points = layout.Points;
        _noValue = layout.Values.Count;

        var ofComponents = layout.Components.Sum(each => 1 + each.ByLocalState.Max(state => state.Kept.Length));
        _facts = new Fact[layout.CellPoints.Length + ofComponents];
        _links = new Link[_facts.Length];
        _lanes = new ulong[layout.Lanes.Count];
        _permutedLanes = new ulong[layout.Lanes.Count];
        _components = new DisjointSets(layout.Values.Count);
        IsLinked = new bool[layout.Values.Count];
    }

    /// <summary>By value: whether it has a part in some link. It is known once the values are coloured.</summary>
    public bool[] IsLinked { get; }

    public bool HasLinks => _linkCount > 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(ulong* state)
    {
        _layout.Lanes.Read(state, _lanes);
        var count = ReadParts(state, _layout.CellPoints, count: 0);
        foreach (var component in _layout.Components)
        {
            var points = component.ByLocalState[component.Field.Read(state)];
            _facts[count++] = new Fact(points.Point, _noValue, Content: 0);
            count = ReadParts(state, points.Kept, count);
        }

        _count = count;
    }

    /// <summary>Gives each value a hash of the facts that are about it alone, and finds the links.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Colour(Span<ulong> colours)
    {
        colours.Clear();
        _layout.Lanes.Colour(_lanes, colours);
        if (_linkCount > 0)
            Array.Clear(IsLinked);
        _linkCount = 0;

        foreach (var fact in _facts.AsSpan(0, _count))
        {
            ref readonly var point = ref _points[fact.Point];
            var hasReferent = fact.Referent != _noValue;
            if (point.Member is var (member, asFirst))
                AddLink(fact with { Point = asFirst }, member);
            else if (point.Arity == 1 && !hasReferent)
                colours[point.Value] += Mixing.Of(point.Key + fact.Content);
            else if (point.Arity == 1 && fact.Referent == point.Value)
                colours[point.Value] += Mixing.Of(point.Key + SelfReference);
            else if (point.Arity == 0 && hasReferent)
                colours[fact.Referent] += Mixing.Of(point.Key + ReferentRole);
            else if (point.Arity > 0)
                AddLink(fact, Link.NoMember);
        }
    }

    /// <summary>
    /// One round of colour refinement: a value's colour takes in its links, with the colours at their other ends.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Spread(ReadOnlySpan<ulong> colours, Span<ulong> refined)
    {
        colours.CopyTo(refined);
        for (var rest = _links.AsSpan(0, _linkCount); !rest.IsEmpty; )
        {
            var together = TakeTogether(ref rest);
            var ofMember = together[0].Member == Link.NoMember ? 0 : HashOf(together, colours);
            foreach (var (link, _) in together)
            {
                var own = OwnHash(link, colours) + ofMember;
                foreach (var mentions in _layout.Orbits.Readings[link.Point])
                {
                    var whole = own + HashOf(mentions, colours);
                    foreach (var (role, value) in mentions)
                        refined[value] += Mixing.Of(role + whole);
                    if (link.Referent != _noValue)
                        refined[link.Referent] += Mixing.Of(ReferentRole + whole);
                }
            }
        }
    }

    /// <summary>Puts those of some values together that a link has. The sets are valid until the next call.</summary>
    public DisjointSets ComponentsAmong(ReadOnlySpan<bool> isAmong)
    {
        _components.Reset();
        for (var rest = _links.AsSpan(0, _linkCount); !rest.IsEmpty; )
        {
            int? first = null;
            foreach (var (link, _) in TakeTogether(ref rest))
            {
                if (link.Referent != _noValue && isAmong[link.Referent])
                    _components.Join(first ??= link.Referent, link.Referent);

                foreach (var mentions in _layout.Orbits.Readings[link.Point])
                {
                    foreach (var (_, value) in mentions)
                    {
                        if (isAmong[value])
                            _components.Join(first ??= value, value);
                    }
                }
            }
        }

        return _components;
    }

    /// <summary>Writes the permuted state.</summary>
    /// <param name="labelling">What becomes of each value, and then a 0.</param>
    /// <param name="target">Holds the state that was read, or any permutation of it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ReadOnlySpan<int> labelling, ulong* target)
    {
        Debug.Assert(labelling[_noValue] == 0);
        var points = _points;
        var pointsByValue = _layout.PointsByValue;
        _layout.MovingBits.ClearIn(target);
        _layout.Lanes.Permute(_lanes, labelling, _permutedLanes);
        _layout.Lanes.Write(_permutedLanes, target);
        foreach (var fact in _facts.AsSpan(0, _count))
        {
            ref readonly var point = ref points[fact.Point];
            var moved = point.Arity switch
            {
                1 => pointsByValue[point.Row + labelling[point.Value]],
                0 => fact.Point,
                _ => _layout.Orbits.ImageOf(fact.Point, labelling),
            };

            ref readonly var image = ref points[moved];
            var bits = fact.Content + (ulong)labelling[fact.Referent] + image.Bias;
            BitString.Insert(target, image.Offset, image.Width, bits);
        }

        foreach (var routine in _layout.Sorting)
            routine.Run(target, into: null);
    }

    // The first link, with any others of its member.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Link> TakeTogether(ref Span<Link> links)
    {
        var member = links[0].Member;
        var count = 1;
        while (member != Link.NoMember && count < links.Length && links[count].Member == member)
            count++;

        var together = links[..count];
        links = links[count..];
        return together;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong HashOf(Mention[] mentions, ReadOnlySpan<ulong> colours)
    {
        var hash = 0UL;
        foreach (var (role, value) in mentions)
            hash += Mixing.Of(role + colours[value]);

        return hash;
    }

    private ulong HashOf(ReadOnlySpan<Link> member, ReadOnlySpan<ulong> colours)
    {
        var hash = 0UL;
        foreach (var (link, _) in member)
        {
            foreach (var mentions in _layout.Orbits.Readings[link.Point])
                hash += Mixing.Of(OwnHash(link, colours) + HashOf(mentions, colours));
        }

        return hash;
    }

    // Of all but the values that its point mentions.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong OwnHash(Fact fact, ReadOnlySpan<ulong> colours)
    {
        var hash = Mixing.Of(_points[fact.Point].Key + fact.Content);
        return fact.Referent == _noValue ? hash : hash + Mixing.Of(ReferentRole + colours[fact.Referent]);
    }

    // Which parts are zero cannot be predicted, so a fact is written in any case, and stays only if it counts.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ReadParts(ulong* state, int[] parts, int count)
    {
        foreach (var part in parts)
        {
            ref readonly var point = ref _points[part];
            var bits = BitString.Read(state, point.Offset, point.Width);
            var isThere = point.HoldsValue ? point.Presence.HoldsIn(state) : bits != 0;
            _facts[count] = point.HoldsValue
                ? new Fact(part, (int)(bits - point.Bias), Content: 0)
                : new Fact(part, _noValue, bits);
            count += Unsafe.BitCast<bool, byte>(isThere);
        }

        return count;
    }

    private void AddLink(Fact link, long member)
    {
        _links[_linkCount++] = new Link(link, member);
        foreach (var mentions in _layout.Orbits.Readings[link.Point])
        {
            foreach (var mention in mentions)
                IsLinked[mention.Value] = true;
        }

        if (link.Referent != _noValue)
            IsLinked[link.Referent] = true;
    }

    /// <param name="Referent">The symmetric value that the point holds.</param>
    /// <param name="Content">Its plain bits.</param>
    private readonly record struct Fact(int Point, int Referent, ulong Content);

    /// <param name="Member">The offset of the member that it lies in. Those of one member come in a row.</param>
    private readonly record struct Link(Fact Fact, long Member)
    {
        public const long NoMember = -1;
    }
}
