using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Cases;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.TermStorage;

namespace GlobalVars.Compiler.ProgramStorage;

/// <summary>The stored form of a packed model's rules. Each writer stands beside its reader.</summary>
internal static class RuleFormat
{
    public static void Write(BinaryWriter writer, TermWriter terms, Rule rule)
    {
        WriteStep(writer, terms, rule.Step);
        WriteMove(writer, terms, rule.Move);
        writer.Write(rule.Partner is not null);
        if (rule.Partner is { } partner)
            WriteMove(writer, terms, partner);
    }

    public static Rule Read(BinaryReader reader, TermReader terms, ProgramVersion version) =>
        new(
            ReadStep(reader, terms, version),
            ReadMove(reader, terms, version),
            Partner: reader.ReadBoolean() ? ReadMove(reader, terms, version) : null
        );

    private static void WriteStep(BinaryWriter writer, TermWriter terms, Step step)
    {
        void WritePremise(Premise premise)
        {
            writer.Number((long)premise.Kind);
            writer.Optional(premise.Name, terms.Write);
            writer.Optional(premise.Value, terms.Write);
        }

        terms.Write(step.Guard);
        writer.Numbers((long)step.Kind, step.Symbol);
        writer.List(step.Data, terms.Write);
        writer.Number((long)step.Visibility);
        writer.List(step.Premises, WritePremise);
        writer.Optional(step.Block, terms.Write);
    }

    private static Step ReadStep(BinaryReader reader, TermReader terms, ProgramVersion version)
    {
        Premise ReadPremise() =>
            new((PremiseKind)reader.Int(), Name: reader.Optional(terms.Expr), Value: reader.Optional(terms.Expr));

        var step = new Step(
            Guard: terms.Expr(),
            Kind: (TermKind)reader.Int(),
            Symbol: reader.Int(),
            Data: reader.List(terms.Expr),
            Visibility: (Visibility)reader.Int()
        );
        return version == ProgramVersion.Scalars
            ? step
            : step with
            {
                Premises = reader.List(ReadPremise),
                Block = reader.Optional(terms.Term),
            };
    }

    private static void WriteMove(BinaryWriter writer, TermWriter terms, Move move)
    {
        writer.Numbers(move.Component, move.From, move.To);
        writer.Optional(move.Destination, destination => WriteDestination(writer, terms, destination));
    }

    private static Move ReadMove(BinaryReader reader, TermReader terms, ProgramVersion version) =>
        new(
            Component: reader.Int(),
            From: reader.Int(),
            To: reader.Int(),
            Destination: version == ProgramVersion.Scalars
                ? null
                : reader.Optional(() => ReadDestination(reader, terms))
        );

    private static void WriteDestination(BinaryWriter writer, TermWriter terms, Decision<Arrival> destination)
    {
        writer.Write(destination is Decision<Arrival>.Branch);
        if (destination is Decision<Arrival>.Branch(var condition, var then, var otherwise))
        {
            terms.Write(condition);
            WriteDestination(writer, terms, then);
            WriteDestination(writer, terms, otherwise);
            return;
        }

        var arrival = ((Decision<Arrival>.Leaf)destination).Result;
        writer.Number(arrival.Location);
        writer.List(arrival.Values, terms.Write);
    }

    private static Decision<Arrival> ReadDestination(BinaryReader reader, TermReader terms) =>
        reader.ReadBoolean()
            ? new Decision<Arrival>.Branch(
                terms.Expr(),
                Then: ReadDestination(reader, terms),
                Otherwise: ReadDestination(reader, terms)
            )
            : new Decision<Arrival>.Leaf(new Arrival(Location: reader.Int(), Values: reader.List(terms.Expr)));
}
