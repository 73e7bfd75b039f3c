using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Values;
using static GlobalVars.Calculus.Mcrl2.FormulaText;

namespace GlobalVars.Calculus.Mcrl2;

/// <summary>The paper's θ: a check becomes <c>value</c> steps, and <c>set</c> a step of its own.</summary>
internal sealed class FormulaWriter
{
    // For the name that holds the value of a read. It is no slot of the formula.
    private const int ReadSlot = -1;

    private readonly Mcrl2Vocabulary _words;
    private readonly Mcrl2Names _names;
    private readonly DataWriter _data;
    private readonly PathWriter _paths;
    private readonly Globs _globs;
    private readonly Dictionary<Expr, string> _nameOfRead = [];
    private readonly TextAllowance _allowance = new();

    // For the prop that is being written.
    private LivenessWriter _liveness = null!;

    public FormulaWriter(Mcrl2Vocabulary words, Globs globs)
    {
        _words = words;
        _names = words.Names;
        _data = new DataWriter(words.Names, words.Types, words.Valuation, read => _nameOfRead[read]);
        _paths = new PathWriter(words, globs);
        _globs = globs;
    }

    /// <summary>Why a prop cannot be written. Null if it can.</summary>
    public static string? ObstacleIn(Formula prop) =>
        prop switch
        {
            Formula.Refines => "no formula of mCRL2 says that one model refines another",
            _ when prop.Descendants().Any(part => part is Formula.Ltl) => "mCRL2 has no LTL",
            Formula.Assuming whole when !whole.Assumptions.All(LivenessWriter.CanWrite) =>
                "of the assumptions, only 'optional' and 'weak' are translated",
            _ => null,
        };

    public string WriteProperty(Formula prop)
    {
        var assuming = prop as Formula.Assuming;
        _liveness = new LivenessWriter(_words, _paths, assuming?.Assumptions ?? []);
        return Write(assuming?.Body ?? prop, Locals.None);
    }

    private string Write(Formula f, Locals locals)
    {
        var text = f switch
        {
            Formula.Check check => Check(check.Condition, locals),
            Formula.Not not => $"!{Group(Write(not.Operand, locals))}",
            Formula.Junction junction => Join(junction.Connective, junction.Operands.Select(o => Write(o, locals))),
            Formula.Quantified q => Quantifier(q.Connective, _data.Bind(q.Name, q.Slot, q.Extent, locals), inner =>
                Write(q.Body, inner)
            ),
            Formula.Modal modal => Modal(modal, locals),
            Formula.Set set => string.Concat(set.Updates.Select(u => SetStep(u, locals)))
                + Group(Write(set.Body, locals)),
            Formula.Fixpoint fixpoint => Fixpoint(fixpoint, locals),
            Formula.Happens happens => _liveness.Write(
                "false",
                _paths.Step(new LabelSet.Not(happens.Labels), locals),
                locals
            ),
            Formula.Inevitably inevitably => _liveness.Write(
                Write(inevitably.Goal, locals),
                _paths.Step(LabelSet.Everything, locals),
                locals
            ),
            _ => locals.Slots[((Formula.Recursion)f).Slot],
        };
        _allowance.SpendText(text, f.At);
        return text;
    }

    private static bool HasFixedIndices(Expr read) =>
        read.Op == Op.Element && !read.Operands.Any(index => index.ReadsGlobals);

    private static bool IsLazyRead(Expr e) =>
        e.ReadsGlobals && e.Op is Op.If or Op.And or Op.Or or Op.Forall or Op.Exists;

    private static Expr Replace(Expr e, Expr part, Expr replacement) =>
        e.Replace(each => ReferenceEquals(each, part) ? replacement : null);

    private static bool IsOverType(Expr e) => e.Op is Op.Forall or Op.Exists && e.Extent.Source is null;

    // A function and any other binder need the whole valuation, and mCRL2 cannot quantify over lists and sets.
    private static bool NeedsGlobs(Expr e) =>
        e.Variable is { } variable ? !variable.Domain.IsScalar
        : e.IsBinder && !IsOverType(e) ? e.ReadsGlobals
        : e.Function?.Body.ReadsGlobals == true;

    private string Modal(Formula.Modal modal, Locals locals)
    {
        var path = _paths.Write(modal.Path, locals);
        var body = Group(Write(modal.Body, locals));
        return modal.Modality == Modality.Box ? $"[{path}]{body}" : $"<{path}>{body}";
    }

    private string SetStep(Update update, Locals locals)
    {
        var cell = _words.Valuation.Cell(update.Variable, update.Indices.Select(index => _data.Write(index, locals)));
        return $"<set({cell}, {_data.Write(update.Value, locals)})>";
    }

    private string Fixpoint(Formula.Fixpoint fixpoint, Locals locals)
    {
        var keyword = fixpoint.Kind == FixpointKind.Greatest ? "nu" : "mu";
        var name = _names.Local(fixpoint.Name, "Bool", locals.Names);
        var body = Write(fixpoint.Body, locals.Bind(fixpoint.Slot, name, Sort.Bool));
        return $"{keyword} {name} . {Group(body)}";
    }

    private string Check(Expr e, Locals locals)
    {
        if (!e.ReadsGlobals)
            return e is { IsConstant: true, Name: null } ? _data.Write(e, locals) : $"val({_data.Write(e, locals)})";

        switch (e.Op)
        {
            case Op.Not:
                return $"!({Check(e.Operands[0], locals)})";
            case Op.And or Op.Or:
                return Join(e.Op == Op.And ? Connective.And : Connective.Or, e.Operands.Select(o => Check(o, locals)));
            case Op.Forall or Op.Exists when IsOverType(e):
                var binder = _data.Bind(e.Name!, e.Slot, e.Extent, locals);
                var connective = e.Op == Op.Forall ? Connective.And : Connective.Or;
                return Quantifier(connective, binder, inner => Check(e.Operands[2], inner));
            case Op.Element when HasFixedIndices(e):
                return HasValue(e, "true", locals);
            case Op.Equal
            or Op.NotEqual when e.Operands is [var read, { ReadsGlobals: false } value] && HasFixedIndices(read):
                var negation = e.Op == Op.NotEqual ? "!" : "";
                return negation + HasValue(read, _data.Write(value, locals), locals);
        }

        if (e.Descendants().Any(NeedsGlobs))
            return $"<value({_globs.Observe(e, locals)}, true)>true";

        // What is evaluated lazily is decided first: it may guard a read that is out of range, or bind a name.
        if (e.Descendants().FirstOrDefault(IsLazyRead) is { } lazy)
            return ByCases(e, lazy, locals);

        var reads = e.Descendants().Where(d => d.Op == Op.Element).Reverse().Distinct();
        return BindReads(new Queue<Expr>(reads), e, locals);
    }

    private string ByCases(Expr e, Expr lazy, Locals locals)
    {
        var (test, ifTrue, ifFalse) =
            lazy.Op == Op.If ? (lazy.Operands[0], lazy.Operands[1], lazy.Operands[2]) : (lazy, Expr.True, Expr.False);
        _allowance.SpendNodes(e.Size, e.At);

        var holds = Check(test, locals);
        var whenTrue = Join(Connective.And, [holds, Check(Replace(e, lazy, ifTrue), locals)]);
        var whenFalse = Join(Connective.And, [$"!({holds})", Check(Replace(e, lazy, ifFalse), locals)]);
        return Join(Connective.Or, [whenTrue, whenFalse]);
    }

    // Binds the value of each read in turn, indices before the elements that they select.
    private string BindReads(Queue<Expr> reads, Expr e, Locals locals)
    {
        if (!reads.TryDequeue(out var read))
            return $"val({_data.Write(e, locals)})";

        string Body(Locals inner)
        {
            _nameOfRead[read] = inner.Slots[ReadSlot];
            return Join(Connective.And, [HasValue(read, _nameOfRead[read], locals), BindReads(reads, e, inner)]);
        }

        var binder = _data.Bind(_names.Generated("d"), ReadSlot, Extent.Of(read.Variable!.Domain), locals);
        return Quantifier(Connective.Or, binder, Body);
    }

    private string HasValue(Expr read, string value, Locals locals) =>
        $"<value({_words.Valuation.Cell(read.Variable!, _data.Indices(read, locals))}, {value})>true";
}
