using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus.Storage;

/// <summary>Reads what <see cref="TermWriter"/> wrote.</summary>
internal sealed class TermReader(BinaryReader reader, Model model, bool canonical = false)
{
    private readonly List<object> _read = [];

    public static Term Canonical(Model model, ReadOnlySpan<byte> bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes.ToArray()));
        return new TermReader(reader, model, canonical: true).Term();
    }

    public Term Term() =>
        Shared(() => new Term((TermKind)reader.Int(), reader.Int(), reader.List(Expr), reader.List(Term), Location()));

    public Expr Expr() =>
        Shared(() =>
        {
            var op = (Op)reader.Int();
            return new Expr(
                op,
                model.Sorts[reader.Int()],
                reader.Number(),
                reader.List(Expr),
                Location(),
                op is Op.Cell or Op.Element ? model.Variables[reader.Int()] : null
            );
        });

    private Location Location() =>
        canonical || !reader.ReadBoolean()
            ? default
            : new Location(
                Shared(() => new SourceText(reader.ReadString(), reader.ReadString())),
                reader.Int(),
                reader.Int()
            );

    private T Shared<T>(Func<T> read)
        where T : class
    {
        if (canonical)
            return read();
        if (reader.Int() is > 0 and var known)
            return (T)_read[known - 1];
        var node = read();
        _read.Add(node);
        return node;
    }
}
