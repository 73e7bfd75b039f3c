using GlobalVars.Calculus.Equivalence;
using GlobalVars.Calculus.Formats;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;

namespace GlobalVars.Calculus.Storage;

/// <summary>Everything that a job runs from. It is stored with the job and sent to every worker.</summary>
internal sealed class JobProgram
{
    public JobProgram(TransitionSystem input) => (Sides, Seeds) = ([input], [input.Initial()]);

    public JobProgram(CompositeSystem composite, ulong[][] seeds) =>
        (Sides, Composite, Seeds) = (composite.Sides, composite, seeds);

    /// <summary>The one or two inputs.</summary>
    public TransitionSystem[] Sides { get; }

    /// <summary>Null if the graph is that of the only input as it is.</summary>
    public CompositeSystem? Composite { get; }

    /// <summary>The states of level 0. They need not differ.</summary>
    public ulong[][] Seeds { get; }

    public EquationSystem? Equations { get; init; }

    public Bisimilarity? Equivalence { get; init; }

    public StateShape Shape => Composite?.Shape ?? Sides[0].Shape;

    public LabelTable Labels => Composite?.Labels ?? Sides[0].Labels;

    /// <summary>The word of a state at which its input's cells can be read.</summary>
    public int InnerOffset => Composite?.InnerOffset ?? 0;

    /// <summary>Whether any shard can expand any state. The edges of an <c>.aut</c> file are at the owner of their source only.</summary>
    public bool CanRunAhead => !Sides.Any(side => side is AutSystem);

    public static JobProgram FromBytes(byte[] bytes) => DeepStack.Run(() => ProgramFormat.Read(bytes));

    public byte[] ToBytes() => DeepStack.Run(() => ProgramFormat.Write(this));

    /// <param name="loaded">Gives the next-state function of a side that is an <c>.aut</c> file.</param>
    public StateSpace NewSpace(Func<int, StateSpace> loaded)
    {
        StateSpace[] spaces = [.. Sides.Select((side, i) => side is LoweredModel model ? model.NewSpace() : loaded(i))];
        return Composite?.NewSpace(spaces) ?? spaces[0];
    }

    public (int Side, ulong[] Inner) Unwrap(ulong[] state) => Composite?.Unwrap(state) ?? (0, state);
}
