using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>Refuses a request whose options do not fit together, before an input is compiled.</summary>
internal static class RequestRules
{
    /// <exception cref="ModelException">It names the first rule that is broken.</exception>
    public static void CheckJob(JobRequest request)
    {
        // JSON can put a null anywhere.
        var hasInputs = request.Inputs is { Count: > 0 } inputs && inputs.All(input => input?.Name is not null);
        Require(hasInputs, "a job needs an input with a name");
        Require(request.Job is null || JobNames.IsValid(request.Job), $"--job: {JobNames.Rule}");
        Require(
            request.Shards is not (< 1 or > Limits.Shards),
            $"--shards must be between 1 and the limit of {Limits.Shards}"
        );
        CheckOutput(request.Command, request.Out);
    }

    /// <inheritdoc cref="CheckJob"/>
    public static void CheckOptions(JobRequest request)
    {
        CheckInputs(request);
        CheckCommand(request);
        CheckWalks(request);

        var hasAut = request.Inputs!.Any(input => input.IsAut);
        Require(
            !hasAut || request.Equivalence?.SeesValuations() != true,
            "an .aut file has no variables, so state-based and stateless bisimilarity do not apply to it"
        );
        Require(hasAut || request.Tau is not { Count: > 0 }, "--tau is for .aut files; in a model, use hide");
        Require(request.Tau?.Contains(null) != true, "--tau needs a label");
        if (request.OutTau is { } spelling)
        {
            Require(GraphFormats.Of(request.Out) == GraphFormat.Aut, "--out-tau is for an --out that is an .aut file");
            Require(
                spelling.Length > 0 && !spelling.Any(c => c == '"' || char.IsControl(c)),
                "--out-tau takes a label without quotes or line breaks, such as i"
            );
        }

        if (request.Reductions != ReductionKinds.None)
        {
            var flag = request.Por ? "--por" : "--symmetry";
            Require(
                request.Command is JobKind.Explore or JobKind.Check,
                $"{flag} is for explore and check, since it keeps neither bisimilarity nor traces"
            );
            Require(!hasAut, $"{flag} needs the components and types of a model, and an .aut file has neither");
        }

        if (request.Coverage)
        {
            Require(request.Command is JobKind.Explore or JobKind.Check, "--coverage is for explore and check");
            Require(!hasAut, "--coverage counts the steps in the text of a model, and this is an .aut file");
        }

        if (request.Show is { Count: > 0 } shown)
        {
            Require(request.Command is not (JobKind.Compare or JobKind.Reduce), "--show is not for compare and reduce");
            Require(!hasAut, "--show needs the variables of a model, and an .aut file has none");
            Require(!shown.Contains(null), "--show needs an expression");
        }

        var definesHaveValues = request.Defines?.ContainsValue(null!) != true;
        var propertiesAreWhole = request.Properties?.All(IsNameOrFormula) != false;
        Require(
            definesHaveValues && propertiesAreWhole,
            "a define needs a value, and a property either a name or a formula"
        );
    }

    /// <summary>For the output that a job is started or resumed with.</summary>
    public static void CheckOutput(JobKind command, string? output)
    {
        if (command == JobKind.Simulate)
            return;

        _ = GraphFormats.Of(output);
        Require(
            output is null || command is JobKind.Explore or JobKind.Reduce,
            "--out is for explore, reduce and simulate"
        );
    }

    private static void CheckInputs(JobRequest request)
    {
        var inputs = request.Inputs!;
        var hasSides = (request.Left ?? request.Right) is not null;
        var isCompare = request.Command == JobKind.Compare;
        Require(inputs.Count <= (isCompare ? 2 : 1), "there are too many inputs");

        if (isCompare)
            Require(
                inputs.Count == 2 || (hasSides && !inputs[0].IsAut),
                "compare needs two inputs, or one model with --left and --right"
            );
        else
            Require(!hasSides, "--left and --right are for compare");
    }

    private static void CheckCommand(JobRequest request)
    {
        var command = request.Command;
        Require(
            request.Properties is not { Count: > 0 } || command is JobKind.Check or JobKind.Simulate,
            "--prop and --formula are for check and simulate"
        );

        Require(
            request.Equivalence is null || command is JobKind.Compare or JobKind.Reduce,
            "--equivalence is for compare and reduce"
        );
        Require(request.Preorder is null || command == JobKind.Compare, "--preorder is for compare");
        Require(request.Preorder is null || request.Equivalence is null, "give either --preorder or --equivalence");
        Require(
            request.Equivalence is not (Bisimilarity.Trace or Bisimilarity.WeakTrace) || command != JobKind.Reduce,
            "a graph with the same traces can be smaller than any quotient, so reduce takes only bisimilarities"
        );
        Require(
            request.Equivalence != Bisimilarity.Stateless || command != JobKind.Reduce,
            "there is no quotient modulo stateless bisimilarity, which relates processes and not states; "
                + "use state-based"
        );
    }

    private static void CheckWalks(JobRequest request)
    {
        if (request.Command != JobKind.Simulate)
        {
            Require(
                request is { Runs: null, Depth: null, Seed: null, Time: null },
                "--runs, --depth, --seed and --time are for simulate"
            );
            return;
        }

        Require(!request.Inputs![0].IsAut, "simulate needs a model; an .aut file is small enough for check");
        Require(request.OutTau is null, "--out-tau is for an --out that is an .aut file");
        Require(request.Runs is not < 1, "--runs must be at least 1");
        Require(request.Depth is not < 0, "--depth must be at least 0");
        Require(
            request.Time is null or (> 0 and < double.PositiveInfinity),
            "--time must be a number of seconds above zero"
        );
    }

    private static bool IsNameOrFormula(PropertyRequest? property) =>
        property is not null && (property.Name is null) != (property.Formula is null);

    private static void Require(bool rule, string otherwise)
    {
        if (!rule)
            throw new ModelException(otherwise);
    }
}
