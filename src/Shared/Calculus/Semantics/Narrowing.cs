using System.Collections.Immutable;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Semantics;

/// <summary>
/// Spares the SOS those instances of a large sum that have neither a step nor an error: all but one if a guard fixes
/// its value, all but the members if it names a collection, and all that nobody sends if it only receives. Where none
/// is clear, every value is tried. One instance serves one state.
/// </summary>
internal sealed class Narrowing(Model model, Receivers receivers)
{
    // For all the sums of a state, each of which may have as many values as the compiled code tries.
    private const long MostTried = 16L * Limits.Expansion;

    private readonly Dictionary<int, HashSet<Datum>> _offers = [];
    private UInt128 _tried;

    /// <summary>Whether some sum has asked what is offered, perhaps before all of that was noted.</summary>
    public bool HasMetReceiver { get; private set; }

    public static ModelException TooWide(Location sum)
    {
        var limit = Spelling.Count(Limits.Expansion, "value");
        return new ModelException(
            sum,
            $"trying every instance of this sum passes the limit of {limit}; "
                + "range over members with 'sum x in s', or fix its value with a guard 'x = e', with 'let', "
                + "or by receiving it in a handshake under 'encap'"
        );
    }

    /// <summary>One that knows the same offers, and so gives a term the same steps.</summary>
    public Narrowing Copy()
    {
        var copy = new Narrowing(model, receivers) { _tried = _tried };
        foreach (var (action, offers) in _offers)
            copy._offers[action] = [.. offers];
        return copy;
    }

    /// <summary>Notes an action that can take part in a handshake.</summary>
    public void NoteOffer(Label.Action label)
    {
        _offers.TryAdd(label.Symbol, []);
        _offers[label.Symbol].Add(Datum.Sequence(label.Arguments));
    }

    /// <summary>In the order of their type.</summary>
    public IEnumerable<Datum> ValuesToTry(Term pick, Setting v)
    {
        var domain = pick.Extent.Hull;
        var found = new HashSet<Datum>();
        var search = new Search(pick, v, Open: [pick.Symbol], IsCertain: true, found);
        if (Narrow(pick.Body, search))
            return found.Where(domain.Contains).Order();

        _tried += domain.Size;
        return _tried <= MostTried && domain.Size <= Limits.Expansion ? domain.Values() : throw TooWide(pick.At);
    }

    // The side of an equation that is an open name, and the other side if that is known.
    private static (Expr Name, Expr Value)? AsFixing(Expr conjunct, Search search)
    {
        if (conjunct.Op != Op.Equal)
            return null;

        var (left, right) = (conjunct.Operands[0], conjunct.Operands[1]);
        var (name, value) = search.IsKnown(left) ? (right.Unwidened, left) : (left.Unwidened, right);
        return name.Op == Op.Local && !search.IsKnown(name) && search.IsKnown(value) ? (name, value) : null;
    }

    /// <summary>Adds the values that matter below a term. False if that might be any.</summary>
    private bool Narrow(Term term, Search search) =>
        term.Kind switch
        {
            TermKind.Delta => true,
            TermKind.Choice => term.Parts.All(part => Narrow(part, search)),
            TermKind.Pick when term.Extent.Source is { } source => !source.CanFault && NarrowMembers(term, search),
            TermKind.Pick => Narrow(term.Body, search.Opening(term.Symbol)),
            TermKind.Guard => NarrowByGuard(term.Data[0].Conjuncts, term.Body, search),
            TermKind.Let when !search.IsKnown(term.Data[0]) => !term.Data[0].CanFault
                && Narrow(term.Body, search.Opening(term.Symbol)),
            TermKind.Let => search.TryOf(term.Data[0]) is { } value
                ? Narrow(term.Body, search.Knowing(term.Symbol, value))
                : search.AddAnyValue(),
            TermKind.Action => NarrowByOffers(term, search),
            _ => false,
        };

    private bool NarrowMembers(Term sum, Search search)
    {
        // A source that is not known may be empty.
        if (!search.IsKnown(sum.Data[0]))
            return Narrow(sum.Body, search.Opening(sum.Symbol) with { IsCertain = false });

        return search
            .Setting.Values.ValuesOf(sum.Extent)
            .All(member => Narrow(sum.Body, search.Knowing(sum.Symbol, member)));
    }

    private bool NarrowByGuard(Expr[] conjuncts, Term body, Search search)
    {
        foreach (var (place, conjunct) in conjuncts.Index())
        {
            if (
                !conjunct.CanFault
                && Extent.Implied(conjunct) is var (member, source)
                && search.IsOwn(member)
                && search.IsKnown(source)
            )
                return NarrowByGuard(conjuncts[(place + 1)..], body, search with { IsCertain = false })
                    || search.AddAll(source);

            var fixing = AsFixing(conjunct, search);
            if (fixing is null && !search.IsKnown(conjunct))
            {
                if (conjunct.CanFault)
                    return false;

                search = search with { IsCertain = false };
                continue;
            }

            if (search.TryOf(fixing?.Value ?? conjunct) is not { } value)
                return search.AddAnyValue();
            if (fixing is not var (name, _))
            {
                if (value == 0)
                    return true;

                continue;
            }

            if (name.Slot == search.Pick.Symbol)
                search.Found.Add(value);
            if (name.Slot == search.Pick.Symbol || !name.Domain.Contains(value))
                return true;

            search = search.Knowing(name.Slot, value);
        }

        return Narrow(body, search);
    }

    private bool NarrowByOffers(Term prefix, Search search)
    {
        var action = prefix.Symbol;
        var innermost = search.Setting.Scopes.FirstOrDefault(scope => model.NameSets[scope.Symbol].HasAction(action));
        var place = Array.FindIndex(prefix.Data, e =>
            e.Unwidened is { Op: Op.Local } name && name.Slot == search.Pick.Symbol
        );
        var areSound = prefix
            .Data.Zip(model.Actions[action].Parameters)
            .All(argument =>
                argument.Second.Covers(argument.First) || (search.IsKnown(argument.First) && search.IsCertain)
            );
        if (
            innermost?.Kind != TermKind.Encap
            || place < 0
            || !areSound
            || prefix.Statements is not null
            || !receivers.Receives(action)
        )
            return false;

        HasMetReceiver = true;
        foreach (var partner in receivers.PartnersOf(action))
            search.Found.UnionWith(_offers.GetValueOrDefault(partner, []).Select(arguments => arguments.Items[place]));

        // One instance is enough to raise the error of a known argument.
        search.AddAnyValue();
        return true;
    }

    /// <param name="Open">The slots whose values are not known: that of the sum, and some within it.</param>
    /// <param name="IsCertain">Whether every instance of the sum comes this far.</param>
    private sealed record Search(
        Term Pick,
        Setting Setting,
        ImmutableHashSet<int> Open,
        bool IsCertain,
        HashSet<Datum> Found
    )
    {
        public bool IsKnown(Expr e) => !e.Mentions(Open.Contains);

        public bool IsOwn(Expr e) => e.Op == Op.Local && e.Slot == Pick.Symbol;

        /// <summary>False if the source has no fewer values than the type, or too many to try.</summary>
        public bool AddAll(Expr source)
        {
            var collection = Expr.Constant(source.Operands[0].Sort, Setting.Values.Of(source.Operands[0]));
            var members = Extent.Over(source.With([collection]));
            var isFew =
                source.Op == Op.Members
                || (
                    collection.Datum.Items.Length <= Limits.SubsetMembers
                    && (ulong)members.MostValues < Pick.Extent.Hull.Size
                );
            foreach (var value in isFew ? Setting.Values.ValuesOf(members) : [])
            {
                WorkBudget.Check();
                Found.Add(value);
            }

            return isFew;
        }

        public Datum? TryOf(Expr known) => Setting.Values.TryOf(known);

        public Search Opening(int slot) => this with { Open = Open.Add(slot) };

        public Search Knowing(int slot, Datum value) =>
            this with
            {
                Open = Open.Remove(slot),
                Setting = Setting.With(slot, value),
            };

        /// <summary>
        /// For an error that every instance has, if it comes this far. False unless it is certain to.
        /// </summary>
        public bool AddAnyValue()
        {
            Found.Add(Pick.Extent.Hull.First);
            return IsCertain;
        }
    }
}
