using System.Text;

namespace GlobalVars.Calculus.Equivalence;

internal enum DistinctionKind
{
    Check,
    And,
    Or,
    Not,
    Diamond,
    Box,
    Set,

    /// <summary><c>&lt;tau*&gt;f</c>.</summary>
    Silently,

    /// <summary>At most one <c>tau</c> step.</summary>
    MaybeTau,
}

/// <summary>A distinguishing formula under construction. Equal parts are often one object.</summary>
/// <param name="text">A check, or the label of a modality or a <c>set</c>, as it is printed.</param>
/// <param name="symbol">The number of that label, or the cell of the check.</param>
internal sealed class Distinction(
    DistinctionKind kind,
    Distinction[] operands,
    string text = "",
    ulong symbol = 0,
    long value = 0
)
{
    public DistinctionKind Kind { get; } = kind;

    public Distinction[] Operands { get; } = operands;

    public string Text { get; } = text;

    public ulong Symbol { get; } = symbol;

    public long Value { get; } = value;

    /// <summary>A lower bound on the length of the printed formula.</summary>
    public long Length { get; } = text.Length + 2 + operands.Sum(o => o.Length);

    public static Distinction Junction(bool all, IEnumerable<Distinction> operands)
    {
        var kind = all ? DistinctionKind.And : DistinctionKind.Or;
        return
            operands.SelectMany(o => o.Kind == kind ? o.Operands : [o]).Distinct().ToArray() is var flat
            && flat.Length == 1
            ? flat[0]
            : new Distinction(kind, flat);
    }

    public Distinction With(Distinction[] operands) =>
        Kind is DistinctionKind.And or DistinctionKind.Or
            ? Junction(Kind == DistinctionKind.And, operands)
            : new Distinction(Kind, operands, Text, Symbol, Value);

    /// <summary>The formulas that lack one conjunct, disjunct or <c>set</c> of this one.</summary>
    public IEnumerable<Distinction> Simpler()
    {
        if (Kind == DistinctionKind.Set)
            yield return Operands[0];
        for (var i = 0; i < Operands.Length; i++)
        {
            if (Kind is DistinctionKind.And or DistinctionKind.Or)
                yield return With([.. Operands[..i], .. Operands[(i + 1)..]]);
            foreach (var simpler in Operands[i].Simpler())
                yield return With([.. Operands[..i], simpler, .. Operands[(i + 1)..]]);
        }
    }

    public override string ToString()
    {
        var output = new StringBuilder();
        Write(output, bare: true);
        return output.ToString();
    }

    private void Write(StringBuilder output, bool bare)
    {
        if (Kind is DistinctionKind.And or DistinctionKind.Or)
        {
            output.Append(
                Operands.Length == 0 ? (Kind == DistinctionKind.And ? "true" : "false")
                : bare ? ""
                : "("
            );
            foreach (var (i, operand) in Operands.Index())
                operand.Write(
                    output.Append(
                        i == 0 ? ""
                        : Kind == DistinctionKind.And ? " && "
                        : " || "
                    ),
                    operand.Kind == DistinctionKind.Check
                );
            output.Append(Operands.Length == 0 || bare ? "" : ")");
            return;
        }
        output.Append(
            Kind switch
            {
                DistinctionKind.Check => bare ? Text : $"({Text})",
                DistinctionKind.Not => "!",
                DistinctionKind.Diamond => $"<{Text}>",
                DistinctionKind.Box => $"[{Text}]",
                DistinctionKind.Set => Text + " ",
                DistinctionKind.Silently => "<tau*>",
                _ => "<tau + false*>",
            }
        );
        if (Operands.Length > 0)
            Operands[0].Write(output, bare: false);
    }
}
