using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Equivalence;
using GlobalVars.Calculus.Formats;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Spaces;
using GlobalVars.Calculus.Storage;
using GlobalVars.Calculus.Text;
using GlobalVars.Protocol.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>Checks a request and turns it into the program that its job runs.</summary>
/// <param name="spools">Gets the edges of each <c>.aut</c> input, by side.</param>
internal sealed class JobCompiler(JobRequest request, Dictionary<int, Spool> spools)
{
    private readonly IReadOnlyList<JobInput> _inputs = request.Inputs!;
    private List<BoundModel?> _models = [];

    /// <summary>Something that the user should know about how the request was understood.</summary>
    public string? Note { get; private set; }

    /// <exception cref="ModelException">The request or an input is wrong.</exception>
    public JobProgram Compile() =>
        DeepStack.Run(() =>
        {
            CheckOptions();
            var defines = request.Defines ?? [];
            _models =
            [
                .. _inputs.Select(input =>
                    AutReader.IsAut(input.Name) ? null : new BoundModel(input.Source(), defines)
                ),
            ];
            BoundModel.CheckDefines(defines.Keys, _models.OfType<BoundModel>());
            return request.Command switch
            {
                JobKind.Explore => new JobProgram(Side(0, "--init", request.Init)),
                JobKind.Check => Check(),
                JobKind.Reduce => new JobProgram(Side(0, "--init", request.Init))
                {
                    Equivalence = Equivalence(Bisimilarity.Strong),
                },
                _ => Compare(),
            };
        });

    private void CheckOptions()
    {
        var (command, hasAut) = (request.Command, _inputs.Any(i => AutReader.IsAut(i.Name)));
        var problem =
            _inputs.Count > (command == JobKind.Compare ? 2 : 1) ? "there are too many inputs"
            : command == JobKind.Compare && _inputs.Count == 1 && (hasAut || (request.Left ?? request.Right) is null)
                ? "compare needs two inputs, or one model with --left and --right"
            : command != JobKind.Compare && (request.Left ?? request.Right) is not null
                ? "--left and --right are for compare"
            : command != JobKind.Check && request.Properties is { Count: > 0 } ? "--prop and --formula are for check"
            : command is JobKind.Check or JobKind.Compare && request.Out is not null ? "--out is for explore and reduce"
            : command is JobKind.Explore or JobKind.Check && request.Equivalence is not null
                ? "--equivalence is for compare and reduce"
            : command == JobKind.Reduce && request.Equivalence == Bisimilarity.Stateless
                ? "there is no quotient modulo stateless bisimilarity, which relates processes and not states; use state-based"
            : hasAut && request.Equivalence is Bisimilarity.StateBased or Bisimilarity.Stateless
                ? "an .aut file has no variables, so only strong and branching bisimilarity apply to it"
            : !hasAut && request.Tau is { Count: > 0 } ? "--tau is for .aut files; in a model, use hide"
            : request.Defines?.ContainsValue(null!) == true
            || request.Properties?.Any(p => p is null || (p.Name is null) == (p.Formula is null)) == true
                ? "a define needs a value, and a property either a name or a formula"
            : null;
        if (problem is not null)
            throw new ModelException(problem);
    }

    private Bisimilarity Equivalence(Bisimilarity usual) =>
        request.Equivalence ?? (_models.Contains(null) ? Bisimilarity.Strong : usual);

    private TransitionSystem Side(int side, string option, string? term)
    {
        var index = Math.Min(side, _inputs.Count - 1);
        if (_models[index] is { } bound)
            return Lowerer.Lower(bound.Model, bound.Start(term is null ? null : new SourceText(option, term)));
        if (term is not null)
            throw new ModelException(
                $"{option} takes a term of a model, and this is an .aut file",
                _inputs[index].Name
            );
        using var file = _inputs[index].Read();
        return AutReader.Read(_inputs[index].Name, file, request.Tau ?? [], (spools[side] = new Spool()).Writer);
    }

    private JobProgram Compare()
    {
        var equivalence = Equivalence(Bisimilarity.StateBased);
        if (equivalence is Bisimilarity.StateBased or Bisimilarity.Stateless)
            _ = new VariableMatch(_models[0]!.Model, _models[^1]!.Model, _inputs[0].Name, _inputs[^1].Name);
        return Comparison.Of(
            Side(0, request.Left is null ? "--init" : "--left", request.Left ?? request.Init),
            Side(1, request.Right is null ? "--init" : "--right", request.Right ?? request.Init),
            equivalence
        );
    }

    private JobProgram Check()
    {
        var (input, bound) = (Side(0, "--init", request.Init), _models[0]);
        var declared = bound?.Properties ?? [];
        Func<SourceText, Formula> bind = input is AutSystem aut
            ? new AutLabelBinder(aut.Labels.Spellings).BindFormula
            : bound!.BindFormula;
        var properties = request.Properties is not { Count: > 0 } asked
            ? declared
            :
            [
                .. asked.Select(p =>
                    p.Formula is not null
                        ? new Property(p.Formula, bind(new SourceText("--formula", p.Formula)))
                        : declared.Find(d => d.Name == p.Name)
                            ?? throw new ModelException(
                                $"--prop {p.Name}: there is no such prop{Spelling.Suggest(p.Name!, declared.Select(d => d.Name))}",
                                _inputs[0].Name
                            )
                ),
            ];
        if (properties.Count == 0)
        {
            Note = "there is no prop and no --formula, so this is a check for deadlock";
            properties = [new Property("no_deadlock", bind(new SourceText("--formula", "[true*]<true>true")))];
        }

        var builder = new EquationBuilder();
        var equations = builder.Build(properties);
        if (SetContexts.Build(equations, builder.Updates) is not var (contexts, labels))
            return new JobProgram(input) { Equations = equations };
        var withSets = new CompositeSystem([input], contexts, labels);
        return new JobProgram(withSets, [withSets.Wrap(input.Initial(), 0)]) { Equations = equations };
    }
}
