using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Compiler.TermStorage;

/// <summary>Reads what <see cref="TermWriter"/> wrote.</summary>
internal sealed class TermReader(BinaryReader reader, Model model, TermForm form = TermForm.Full)
{
    private readonly List<object> _nodes = [];

    public static Term Canonical(Model model, ReadOnlySpan<byte> bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes.ToArray()));
        return new TermReader(reader, model, TermForm.Canonical).Term();
    }

    public Term Term() => Shared(NewTerm);

    public Expr Expr() => Shared(NewExpr);

    private Term NewTerm() =>
        new(
            kind: (TermKind)reader.Int(),
            symbol: reader.Int(),
            data: reader.List(Expr),
            parts: reader.List(Term),
            at: Location()
        );

    private Expr NewExpr()
    {
        var op = (Op)reader.Int();
        return new Expr(
            op,
            sort: model.Sorts[reader.Int()],
            value: reader.Number(),
            operands: reader.List(Expr),
            at: Location(),
            variable: op is Op.Cell or Op.Element ? model.Variables[reader.Int()] : null
        );
    }

    private Location Location()
    {
        if (form == TermForm.Canonical || !reader.ReadBoolean())
            return default;

        var source = Shared(() => new SourceText(name: reader.ReadString(), text: reader.ReadString()));
        return new Location(source, Start: reader.Int(), Length: reader.Int());
    }

    private T Shared<T>(Func<T> read)
        where T : class
    {
        if (form == TermForm.Canonical)
            return read();

        var reference = reader.Int();
        if (reference != TermWriter.NewNode)
            return (T)_nodes[reference - 1];

        var node = read();
        _nodes.Add(node);
        return node;
    }
}
