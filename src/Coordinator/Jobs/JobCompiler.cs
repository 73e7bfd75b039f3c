using System.Diagnostics;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Coverage;
using GlobalVars.Compiler.Diagnostics;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Products;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Routines;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Symmetry;
using GlobalVars.Compiler.Walks;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Protocol;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>Turns a request that keeps the <see cref="RequestRules"/> into the program that its job runs.</summary>
/// <param name="spools">Gets the edges of each <c>.aut</c> input, by side.</param>
/// <param name="scratchFolder">Where those lie. Null for the usual place.</param>
internal sealed class JobCompiler(JobRequest request, Dictionary<int, Spool> spools, string? scratchFolder = null)
{
    private const int Left = 0;
    private const int Right = 1;

    private const string FirstStatesNote =
        "stateless bisimilarity tries every valuation, so a formula speaks of the first initial states";

    private const string RootsNote =
        "there are several initial states, so each model starts in a root with a tau step to its own, "
        + "and the evidence starts there too";

    private const string PermutedNote =
        "each state of the graph stands for all its permutations, so a step may show a permutation of its real target";

    private readonly IReadOnlyList<JobInput> _inputs = request.Inputs!;

    // By input; null for an .aut file.
    private List<BoundModel?> _models = [];
    private readonly SilentLabels _silent = new(request.Tau ?? []);
    private readonly List<string> _notes = [];
    private List<Property> _properties = [];

    /// <summary>Something that the user should know about how the request was understood.</summary>
    public string? Note => _notes.Count == 0 ? null : string.Join('\n', _notes);

    /// <summary>Where a verdict may not mean what it seems to.</summary>
    public List<Diagnostic> Warnings { get; private set; } = [];

    /// <summary>Whether the job runs without symmetry reduction, and could run with it.</summary>
    public bool SuitsSymmetry { get; private set; }

    public JobOrigin Origin =>
        new(
            JobOrigin.WithoutContent(request),
            [.. _models.OfType<BoundModel>().SelectMany(model => model.Constants).Select(ViewOf).Distinct()],
            _properties.ConvertAll(property => property.Text)
        );

    /// <summary>The text of each model, and of each <c>.aut</c> file that came as a short text.</summary>
    public List<TextFile> Sources
    {
        get
        {
            var sources = new List<TextFile>();
            foreach (var (input, model) in _inputs.Zip(_models))
            {
                if (model is not null)
                    sources.Add(TextFile.Of(model.Files));
                else if (input.Text is { Length: <= Limits.SourceBytes } text)
                    sources.Add(new TextFile(Path.GetFileName(input.Name), text));
            }

            return sources;
        }
    }

    /// <exception cref="ModelException">The request or an input is wrong.</exception>
    public JobProgram Compile() =>
        DeepStack.Run(() =>
        {
            var defines = request.Defines ?? [];
            _models = [.. _inputs.Select(input => input.IsAut ? null : new BoundModel(input.Files(), defines))];
            BoundModel.CheckDefines(defines.Keys, _models.OfType<BoundModel>());
            if (request.Coverage)
                _models[0]!.Model.SharedPlaces = new SharedPlaces();

            TraceColumn[] columns = [.. (request.Show ?? []).Distinct().Select(ColumnFor)];
            var program = request.Command switch
            {
                JobKind.Explore or JobKind.Check when request.Reductions != ReductionKinds.None => Reduced(),
                JobKind.Explore => Explore(),
                JobKind.Check or JobKind.Simulate => Check(),
                JobKind.Reduce => new JobProgram(CompositeSystem.WithOneSeed(OnlyInput()))
                {
                    Equivalence = request.Equivalence ?? Bisimilarity.Strong,
                },
                JobKind.Compare => request.Preorder is { } preorder ? CompareBy(preorder) : Compare(),
                _ => throw new UnreachableException(),
            };

            program.Columns = columns;
            program.Coverage = request.Coverage ? CoverageOf(program) : null;
            foreach (var model in program.Models)
                WideValues.Check(model, program.Equations?.Atoms ?? []);

            CheckOutTau(program);
            Warnings = [.. _silent.Warnings.Take(Limits.Diagnostics), .. Warnings];

            // A representative may take long to find, and here that can be stopped.
            _ = program.Seeds;
            _notes.AddRange(program.Models.Select(EncodingAdvice.For).OfType<string>().Distinct());
            return program;
        });

    private static CoveragePlan CoverageOf(JobProgram program) =>
        program.Labels.HasSetEdges
            ? throw new ModelException(
                "--coverage: a prop with 'set' also explores states that the model cannot reach; "
                    + "use 'explore --coverage'"
            )
            : CoveragePlan.For(program.Models.Single());

    private TraceColumn ColumnFor(string text) => new(text, _models[0]!.BindExpression(new SourceText("--show", text)));

    private void CheckOutTau(JobProgram program)
    {
        if (request.OutTau is { } spelling && program.Labels.Find(spelling) is { } label && label != LabelId.Tau)
            throw new ModelException(
                $"--out-tau {spelling}: that is a visible label, so the file would mix the two up"
            );
    }

    private ConstantView ViewOf(Expr constant)
    {
        var isGiven = request.Defines?.ContainsKey(constant.Name!) == true;
        return new ConstantView(constant.Name!, constant.Sort.Spell(constant.Datum), isGiven ? true : null);
    }

    private Source OnlyInput() => Lower(Left, Start(Left, "--init", request.Init));

    // Both sides may be of one input.
    private int InputOf(int side) => Math.Min(side, _inputs.Count - 1);

    // A side starts from its own term if it has one, or else from that of --init.
    private Term? StartOfSide(int side, string option, string? term) =>
        term is null ? Start(side, "--init", request.Init) : Start(side, option, term);

    /// <summary>Null for an <c>.aut</c> file.</summary>
    private Term? Start(int side, string option, string? term)
    {
        if (_models[InputOf(side)] is { } bound)
            return bound.Start(term is null ? null : new SourceText(option, term));

        return term is null
            ? null
            : throw new ModelException(
                $"{option} takes a term of a model, and this is an .aut file",
                _inputs[InputOf(side)].Name
            );
    }

    private Source Lower(int side, Term? start)
    {
        if (start is not null)
            return new ModelSource(Lowerer.Lower(_models[InputOf(side)]!.Model, start));

        var input = _inputs[InputOf(side)];
        using var file = input.Read();
        spools[side] = new Spool(scratchFolder ?? ScratchFolders.Usual);
        return AutReader.Read(input.Name, file, _silent, spools[side]);
    }

    private JobProgram Compare()
    {
        var usual = _models.Contains(null) ? Bisimilarity.Strong : Bisimilarity.StateBased;
        var equivalence = request.Equivalence ?? usual;
        var match = equivalence.SeesValuations()
            ? new VariableMatch(_models[0]!.Model, _models[^1]!.Model, _inputs[0].Name, _inputs[^1].Name)
            : null;

        var (left, right) = BothSides();

        var both =
            equivalence == Bisimilarity.Stateless
                ? Comparison.Stateless(left.AsModel()!, right.AsModel()!, match!)
                : Comparison.SideBySide(left, right, match);
        if (left.HasSeveralSeeds || right.HasSeveralSeeds)
            _notes.Add(equivalence == Bisimilarity.Stateless ? FirstStatesNote : RootsNote);

        return new JobProgram(both) { Equivalence = equivalence };
    }

    // The right side becomes a table, and the job a check of the left.
    private JobProgram CompareBy(Preorder preorder)
    {
        var (left, right) = BothSides();
        var name = _inputs[InputOf(Right)].Name;
        var watcher = Watchers.For(preorder, left, right, name, listed: () => spools[Right].OpenRead());
        if (spools.Remove(Right, out var read))
            read.Dispose();

        if (left.HasSeveralSeeds || right.HasSeveralSeeds)
            _notes.Add(RootsNote);

        Warnings = IdleRefinements.WarningFor(watcher, left, name) is { } warning ? [warning] : [];
        var equations = EquationBuilder.ForPreorder("refines", preorder == Preorder.FailuresDivergence);
        var product = new Product(left, new ProductPlan([watcher], OwnGraph.LeftOut, IdleSteps.Plain));
        return new JobProgram(product) { Equations = equations };
    }

    // Binding a term can give the model more labels, so both are bound before either is lowered.
    private (Source Left, Source Right) BothSides()
    {
        var leftStart = StartOfSide(Left, "--left", request.Left);
        var rightStart = StartOfSide(Right, "--right", request.Right);
        return (Lower(Left, leftStart), Lower(Right, rightStart));
    }

    private JobProgram Explore()
    {
        var input = OnlyInput();
        NoteSymmetry(input, properties: []);
        return new JobProgram(input);
    }

    private JobProgram Check()
    {
        // A model is lowered as its props need it. An .aut file must be read before a formula can name its labels.
        var start = Start(Left, "--init", request.Init);
        var aut = start is null ? (AutSource)Lower(Left, start) : null;
        var properties = _properties = PropertiesFor(aut);
        if (properties.Exists(property => property.ObservesReads))
            _models[0]?.Model.Variables.ForEach(variable => variable.HasObservedReads = true);

        var input = aut ?? Lower(Left, start);
        var builder = new EquationBuilder();
        var plan = Plan(builder, input, properties);
        NoteSymmetry(input, properties);

        var graph = SetContexts.Around(plan.Around(input), plan.Equations!, builder.Updates);
        return new JobProgram(graph) { Equations = plan.Equations };
    }

    private JobProgram Reduced()
    {
        var reduced = new ReducedProgram(request.Reductions, _models[0]!.Model, Start(Left, "--init", request.Init)!);
        var input = reduced.Input;
        var isCheck = request.Command == JobKind.Check;
        var properties = _properties = isCheck ? PropertiesFor(aut: null) : [];
        var plan = isCheck ? Plan(new EquationBuilder(), input, reduced.Keep(properties)) : new WrapperPlan(null, null);
        var program = reduced.Finish(plan);
        NoteSymmetry(input, properties);

        _notes.AddRange(ReductionNotes.Idle(program));
        if (request.Out is not null && program.Find<SymmetryReduction>() is { IsIdle: false })
            _notes.Add(PermutedNote);

        return program;
    }

    private void NoteSymmetry(Source input, List<Property> properties) =>
        SuitsSymmetry =
            !request.Symmetry && input.AsModel() is { } model && ReducedProgram.SuitsSymmetry(model, properties);

    private WrapperPlan Plan(EquationBuilder builder, Source input, List<Property> properties)
    {
        (var equations, Warnings) = PropertyCompiler.Compile(builder, input, properties, request.Reductions);
        var watchers = builder.Questions.ConvertAll(question => Watchers.For(question, input, equations));
        foreach (var (question, watcher) in builder.Questions.Zip(watchers))
        {
            if (question is Question.Refinement(var prop))
                Warnings.AddRange(IdleRefinements.WarningsFor((RefinementWatcher)watcher, input, prop.At));
        }

        // A watcher need not follow every step.
        var product = ProductPlan.For(equations, [.. watchers]);
        var needsEveryStep = request.Coverage || request.Command == JobKind.Simulate;
        return new WrapperPlan(
            equations,
            product is not null && needsEveryStep ? product with { Own = OwnGraph.Included } : product
        );
    }

    private List<Property> PropertiesFor(AutSource? aut)
    {
        Func<SourceText, Formula> binder = aut is not null
            ? new AutLabelBinder(aut.Labels.Spellings).BindFormula
            : _models[0]!.BindFormula;
        Property Bind(string name, PropertyRequest asked) => new(name, binder(asked.Source!)) { Text = asked.Formula! };

        var declared = _models[0]?.Properties ?? [];
        var isSimulation = request.Command == JobKind.Simulate;
        if (request.Properties is { Count: > 0 } asked)
        {
            List<Property> chosen =
            [
                .. asked.Select(p => p.Formula is { } formula ? Bind(formula, p) : Find(p.Name!, declared)),
            ];
            return isSimulation && chosen.Find(property => !Demands.IsSafety(property)) is { } unfit
                ? throw new ModelException(
                    unfit.Formula.At,
                    $"simulate tests only what one finite walk can refute, and {unfit.Name} is no such prop; use check"
                )
                : chosen;
        }

        var fitting = isSimulation ? declared.FindAll(Demands.IsSafety) : declared;
        var leftOut = declared.Except(fitting).Select(each => each.Name).ToList();
        if (leftOut.Count > 0)
            _notes.Add($"left out, since they are no safety props: {string.Join(", ", leftOut)}");
        if (fitting.Count > 0)
            return fitting;

        _notes.Add(
            $"there is no {(declared.Count > 0 ? "other " : "")}prop and no --formula, so this is a check for deadlock"
        );
        return [Bind("no_deadlock", new PropertyRequest(Formula: "[true*]<true>true"))];
    }

    private Property Find(string name, List<Property> declared)
    {
        if (declared.Find(property => property.Name == name) is { } found)
            return found;

        var hint = Spelling.Suggest(name, declared.Select(property => property.Name));
        throw new ModelException($"--prop {name}: there is no such prop{hint}", _inputs[0].Name);
    }
}
