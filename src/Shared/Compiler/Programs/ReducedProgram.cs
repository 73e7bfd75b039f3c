using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Compiler.Dependencies;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.PartialOrder;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Symmetry;

namespace GlobalVars.Compiler.Programs;

/// <summary>The numbers are part of the stored format.</summary>
[Flags]
internal enum ReductionKinds
{
    None = 0,
    PartialOrder = 1,
    Symmetry = 2,
}

/// <summary>
/// Makes the program of an exploration or a check under reductions, or refuses what they might not keep.
/// </summary>
internal sealed class ReducedProgram
{
    private readonly ReductionKinds _kinds;
    private readonly SymmetricLayout? _layout;
    private int[] _pinned = [];

    /// <exception cref="ModelException">The model cannot be reduced.</exception>
    public ReducedProgram(ReductionKinds kinds, Model model, Term start)
    {
        _kinds = kinds;
        var permutes = kinds.HasFlag(ReductionKinds.Symmetry) && SymmetricValues.SortsOf(model).Length > 0;
        _layout = permutes ? SymmetricLowerer.Lower(model, start, new SymmetricValues(model)) : null;
        Input = new ModelSource(_layout?.Program ?? Lowerer.Lower(model, start));
    }

    public ModelSource Input { get; }

    /// <summary>Whether symmetry reduction would take a job, as far as its text shows.</summary>
    public static bool SuitsSymmetry(LoweredModel input, List<Property> properties)
    {
        if (input is not PackedModel || SymmetricValues.SortsOf(input.Model).Length == 0)
            return false;

        try
        {
            new SymmetricProps(input, new SymmetricValues(input.Model)).Keep(properties);
            return SymmetricLowerer.ObstacleIn(input.Model, input.Start) is null;
        }
        catch (ModelException)
        {
            return false;
        }
    }

    /// <summary>Whether partial-order reduction would take a job, and has steps to try.</summary>
    public static bool SuitsPartialOrder(JobProgram program)
    {
        if (program is not { Equivalence: null, Labels.HasSetEdges: false, Sources: [ModelSource input] })
            return false;

        var system = program.Equations;
        bool IsKept(PropertyRoot property) =>
            property.Liveness is null
            && !system!.Reachable([property.Root]).Any(id => system[id].IsWritten)
            && new StutterCheck(system).ObstacleIn(property.Root) is null;
        return system?.Properties.All(IsKept) != false && !new PartialOrderReduction(input, system).IsIdle;
    }

    /// <summary>The props to check in the place of those that were asked for.</summary>
    /// <exception cref="ModelException">It names each prop that is not kept.</exception>
    public List<Property> Keep(List<Property> properties)
    {
        if (_kinds.HasFlag(ReductionKinds.PartialOrder))
            RefuseAll(properties.Select(RefusalByPartialOrder));
        if (_layout is null)
            return properties;

        (var kept, _pinned) = new SymmetricProps(Input.Lowered, _layout.Values).Keep(properties);
        return kept;
    }

    /// <param name="plan">For the props that <see cref="Keep"/> gave.</param>
    public JobProgram Finish(WrapperPlan plan)
    {
        var reduced = plan with { Reductions = _kinds, Pinned = _pinned, Layout = _layout };
        return new JobProgram(reduced.Around(Input)) { Equations = plan.Equations };
    }

    private static void RefuseAll(IEnumerable<Diagnostic?> refusals)
    {
        if (refusals.OfType<Diagnostic>().Take(Limits.Diagnostics).ToList() is { Count: > 0 } some)
            throw new ModelException(some);
    }

    private static Diagnostic? RefusalByPartialOrder(Property property)
    {
        const string Flag = "--por";
        if (property.Formula.Descendants().FirstOrDefault(f => StutterCheck.ObstacleIn(f) is not null) is { } part)
            return PropRefusal.Of(Flag, property, part.At, StutterCheck.ObstacleIn(part)!);

        var system = new EquationBuilder().Build([property], justnessObstacle: () => "it is not asked for");
        var obstacle = new StutterCheck(system).ObstacleIn(system.Properties[0].Root);
        return obstacle is null ? null : PropRefusal.Of(Flag, property, property.Formula.At, obstacle);
    }
}
