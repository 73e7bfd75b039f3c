using System.Diagnostics;
using System.Text;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Coordinator.Analyses.Refine;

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

    /// <summary>After some <c>tau</c> steps, more go on for ever through states that satisfy the operand.</summary>
    Diverging,
}

/// <summary>A distinguishing formula under construction. Equal parts are often one object.</summary>
/// <param name="text">A check, or the label of a modality or a <c>set</c>, as it is printed.</param>
internal sealed class Distinction(DistinctionKind kind, Distinction[] operands, string text = "")
{
    // What the shortest operator adds to its operands.
    private const int FewestOwnCharacters = 2;

    public DistinctionKind Kind { get; } = kind;

    public Distinction[] Operands { get; } = operands;

    /// <summary>For a modality or a <c>set</c>.</summary>
    public LabelId Label { get; init; }

    /// <summary>For a check: the cell, and the value that it must have.</summary>
    public CellUpdate Checked { get; init; }

    /// <summary>A lower bound on the length of the printed formula.</summary>
    public long Length { get; } = text.Length + FewestOwnCharacters + operands.Sum(operand => operand.Length);

    private bool IsJunction => Kind is DistinctionKind.And or DistinctionKind.Or;

    private Connective Connective => Kind == DistinctionKind.And ? Connective.And : Connective.Or;

    /// <summary>Flattens nested junctions of its own kind, and drops repeated operands.</summary>
    public static Distinction Junction(Connective connective, IEnumerable<Distinction> operands)
    {
        var kind = connective == Connective.And ? DistinctionKind.And : DistinctionKind.Or;
        Distinction[] flat =
        [
            .. operands.SelectMany(operand => operand.Kind == kind ? operand.Operands : [operand]).Distinct(),
        ];
        return flat is [var only] ? only : new Distinction(kind, flat);
    }

    /// <summary>The formulas that lack one conjunct, disjunct or <c>set</c> of this one.</summary>
    public IEnumerable<Distinction> Simpler()
    {
        if (Kind == DistinctionKind.Set)
            yield return Operands[0];

        for (var i = 0; i < Operands.Length; i++)
        {
            var before = Operands[..i];
            var after = Operands[(i + 1)..];
            if (IsJunction)
                yield return With([.. before, .. after]);

            foreach (var simpler in Operands[i].Simpler())
                yield return With([.. before, simpler, .. after]);
        }
    }

    public override string ToString()
    {
        var output = new StringBuilder();
        Write(output);
        return output.ToString();
    }

    private Distinction With(Distinction[] newOperands) =>
        IsJunction ? Junction(Connective, newOperands) : new Distinction(Kind, newOperands, text) { Label = Label };

    private void Write(StringBuilder output)
    {
        if (Kind == DistinctionKind.Check)
        {
            output.Append(text);
        }
        else if (IsJunction)
        {
            WriteJunction(output);
        }
        else
        {
            output.Append(Prefix());
            Operands[0].WriteAsOperand(output);
            output.Append(Kind == DistinctionKind.Diverging ? ")" : "");
        }
    }

    private string Prefix() =>
        Kind switch
        {
            DistinctionKind.Not => "!",
            DistinctionKind.Diamond => $"<{text}>",
            DistinctionKind.Box => $"[{text}]",
            DistinctionKind.Set => $"{text} ",
            DistinctionKind.Silently => "<tau*>",
            DistinctionKind.MaybeTau => "<tau + false*>",
            DistinctionKind.Diverging => "<tau*>(nu X . <tau>X && ",
            _ => throw new UnreachableException(),
        };

    private void WriteJunction(StringBuilder output)
    {
        var (unit, separator) = Connective == Connective.And ? ("true", " && ") : ("false", " || ");
        if (Operands.Length == 0)
            output.Append(unit);

        foreach (var (i, operand) in Operands.Index())
        {
            if (i > 0)
                output.Append(separator);

            // A comparison binds more tightly than a junction, though not than a prefix.
            if (operand.Kind == DistinctionKind.Check)
                operand.Write(output);
            else
                operand.WriteAsOperand(output);
        }
    }

    private void WriteAsOperand(StringBuilder output)
    {
        var needsParentheses = Kind == DistinctionKind.Check || (IsJunction && Operands.Length > 0);
        output.Append(needsParentheses ? "(" : "");
        Write(output);
        output.Append(needsParentheses ? ")" : "");
    }
}
