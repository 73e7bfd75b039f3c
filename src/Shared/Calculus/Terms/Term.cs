using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// What a term's symbol, data and parts are. The numbers are part of the stored format: add at the end.
/// </summary>
internal enum TermKind : byte
{
    Delta,

    /// <summary>The action, its arguments, what follows, and then its block if it has one.</summary>
    Action,

    /// <summary>What follows, and then its block if it has one.</summary>
    Tau,

    /// <summary>The variable, its indices and then the value, and what follows.</summary>
    Assign,

    /// <summary>The condition, and the body.</summary>
    Guard,
    Choice,

    /// <summary>Associates to the left, so the first part is never itself parallel in a ground term.</summary>
    Parallel,

    /// <summary>The name set, and the body.</summary>
    Encap,
    Hide,

    /// <summary>The process, and its arguments.</summary>
    Call,

    /// <summary>
    /// The slot of the bound name, its two bounds, and the body. In a ground term it stays only while a bound waits
    /// for a local.
    /// </summary>
    Sum,
    Par,

    /// <summary>A sum that stays in a ground term, since it has a source or is too large to write out.</summary>
    Pick,

    /// <summary>The slot, the value, and the body: a process, or the rest of a block.</summary>
    Let,

    // The rest are statements.

    /// <summary>Its statements, none of which is itself a block in a ground term.</summary>
    Block,

    /// <summary>The target, as the expression that reads it, and the value.</summary>
    Store,

    /// <summary>The condition, and two blocks.</summary>
    If,

    /// <summary>As a sum.</summary>
    For,

    /// <summary>The condition.</summary>
    Assert,
}

/// <summary>
/// A process or a statement. Equality is structural and ignores positions: it is the identity of states.
/// </summary>
internal sealed class Term : IEquatable<Term>
{
    public static readonly Term Delta = new(TermKind.Delta, 0, [], []);

    // Below this size, comparing in full costs next to nothing.
    private const int FewestNodesToRemember = 8;

    private static long _lastClass;

    private readonly int _hash;

    // Large terms with the same number are known to be equal, so two copies of a long sum are compared in full just
    // once. Threads may race to lower it, but whatever is written is the number of an equal term. Zero for a small
    // term.
    private long _class;

    public Term(TermKind kind, int symbol, Expr[] data, Term[] parts, Location at = default)
    {
        Kind = kind;
        Symbol = symbol;
        Data = data;
        Parts = parts;
        At = at;

        _hash = HashCode.Combine(kind, symbol);
        foreach (var expr in data)
        {
            _hash = HashCode.Combine(_hash, expr);
            Size += expr.Size;
            HasUnknowns |= expr.HasUnknowns;
        }
        foreach (var part in parts)
        {
            _hash = HashCode.Combine(_hash, part._hash);
            Size += part.Size;
            HasUnknowns |= part.HasUnknowns;
            Depth = Math.Max(Depth, part.Depth + 1);
        }

        if (Size >= FewestNodesToRemember)
            _class = Interlocked.Increment(ref _lastClass);
    }

    public TermKind Kind { get; }

    public int Symbol { get; }

    public Expr[] Data { get; }

    public Term[] Parts { get; }

    public Location At { get; }

    /// <summary>The name in the source that a binder binds, or the message of an assertion.</summary>
    public string? Name { get; init; }

    /// <summary>The number of nodes, with a shared subterm counted at each use.</summary>
    public long Size { get; } = 1;

    public int Depth { get; }

    /// <summary>Whether it is one of the compiler's terms that stand for many.</summary>
    public bool HasUnknowns { get; }

    public Term Body => Parts[0];

    /// <summary>The block of a prefix, if it has one.</summary>
    public Term? Statements => IsPrefix && Parts.Length > 1 ? Parts[1] : null;

    /// <summary>What a binder ranges over.</summary>
    public Extent Extent => new(Data[0], Data[1]);

    /// <summary>Whether the calls below it wait for a step to be taken, or for a value to be known.</summary>
    public bool StopsUnfolding => IsPrefix || Kind is TermKind.Delta or TermKind.Let or TermKind.Pick;

    public bool IsPrefix => Kind is TermKind.Action or TermKind.Tau or TermKind.Assign;

    /// <summary>Whether its symbol is the slot of a name that it binds.</summary>
    public bool IsBinder => Kind is TermKind.Sum or TermKind.Par or TermKind.Pick or TermKind.Let or TermKind.For;

    /// <summary>Whether the operator outlives the steps of its parts.</summary>
    public bool IsStatic => Kind is TermKind.Parallel or TermKind.Encap or TermKind.Hide;

    public static Term Parallel(Term[] parts, Location at = default) =>
        parts switch
        {
            [] => Delta,
            [var only] => only,
            [{ Kind: TermKind.Parallel } first, .. var rest] => new Term(
                TermKind.Parallel,
                0,
                [],
                [.. first.Parts, .. rest],
                at
            ),
            _ => new Term(TermKind.Parallel, 0, [], parts, at),
        };

    /// <summary>Nested choices are flattened, and <c>delta</c> is dropped.</summary>
    public static Term Choice(IEnumerable<Term> options, Location at = default) =>
        options.SelectMany(o => o.Kind is TermKind.Choice or TermKind.Delta ? o.Parts : [o]).ToArray() switch
        {
            [] => Delta,
            [var only] => only,
            var several => new Term(TermKind.Choice, 0, [], several, at),
        };

    /// <summary>Nested blocks are flattened.</summary>
    public static Term Block(IEnumerable<Term> statements) =>
        new(TermKind.Block, 0, [], [.. statements.SelectMany(s => s.Kind == TermKind.Block ? s.Parts : [s])]);

    public Term With(Term[] parts) =>
        Kind switch
        {
            TermKind.Parallel => Parallel(parts, At),
            TermKind.Choice => Choice(parts, At),
            TermKind.Block => Block(parts),
            _ => new Term(Kind, Symbol, Data, parts, At) { Name = Name },
        };

    /// <summary>
    /// The term with some parts of its expressions replaced, in the order of the text, and nothing evaluated.
    /// </summary>
    public Term Replace(Func<Expr, Expr?> replacement)
    {
        WorkBudget.Check();
        var data = Array.ConvertAll(Data, e => e.Replace(replacement));
        var parts = Array.ConvertAll(Parts, part => part.Replace(replacement));
        return Kind == TermKind.Delta ? this : new Term(Kind, Symbol, data, parts, At) { Name = Name };
    }

    /// <summary>This term with one part replaced.</summary>
    public Term With(int index, Term part) => With(index, part, index, part);

    /// <summary>This term with two parts replaced.</summary>
    public Term With(int index, Term part, int otherIndex, Term otherPart)
    {
        Term[] parts = [.. Parts];
        parts[index] = part;
        parts[otherIndex] = otherPart;
        return With(parts);
    }

    /// <summary>The term and all its parts: each before its own parts, and those from the right.</summary>
    public IEnumerable<Term> Descendants()
    {
        var pending = new Stack<Term>([this]);
        while (pending.TryPop(out var next))
        {
            yield return next;
            Array.ForEach(next.Parts, pending.Push);
        }
    }

    /// <summary>The sequential terms under the static operators at the top, from left to right.</summary>
    public List<Term> Components()
    {
        var components = new List<Term>();
        var pending = new Stack<Term>([this]);
        while (pending.TryPop(out var term))
        {
            if (!term.IsStatic)
            {
                components.Add(term);
                continue;
            }
            for (var i = term.Parts.Length - 1; i >= 0; i--)
                pending.Push(term.Parts[i]);
        }
        return components;
    }

    public bool Equals(Term? other)
    {
        if (ReferenceEquals(this, other))
            return true;
        if (other is null || _hash != other._hash)
            return false;
        if (_class != 0 && _class == other._class)
            return true;

        var isEqual =
            Kind == other.Kind
            && Symbol == other.Symbol
            && Data.AsSpan().SequenceEqual(other.Data)
            && Parts.AsSpan().SequenceEqual(other.Parts);
        if (isEqual && _class != 0)
            _class = other._class = Math.Min(_class, other._class);

        return isEqual;
    }

    public override bool Equals(object? obj) => Equals(obj as Term);

    public override int GetHashCode() => _hash;
}
