using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// What a term's symbol, data and parts are. The numbers are part of the stored format: add at the end.
/// </summary>
internal enum TermKind : byte
{
    Delta,

    /// <summary>The action, its arguments, and what follows.</summary>
    Action,

    /// <summary>What follows.</summary>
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

    /// <summary>The slot of the bound name, its two bounds, and the body. Neither occurs in a ground term.</summary>
    Sum,
    Par,
}

/// <summary>A process term. Equality is structural and ignores positions: it is the identity of states.</summary>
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
        }
        foreach (var part in parts)
        {
            _hash = HashCode.Combine(_hash, part._hash);
            Size += part.Size;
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

    /// <summary>The name in the source that a binder binds.</summary>
    public string? Name { get; init; }

    /// <summary>The number of nodes, with a shared subterm counted at each use.</summary>
    public long Size { get; } = 1;

    public int Depth { get; }

    public Term Body => Parts[0];

    public bool IsPrefix => Kind is TermKind.Action or TermKind.Tau or TermKind.Assign;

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

    public Term With(Term[] parts) =>
        Kind switch
        {
            TermKind.Parallel => Parallel(parts, At),
            TermKind.Choice => Choice(parts, At),
            _ => new Term(Kind, Symbol, Data, parts, At),
        };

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
