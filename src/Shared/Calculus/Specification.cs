using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Semantics;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Calculus;

/// <summary>
/// A checked model, whose states can be stepped through by the rules of the calculus. Threads may share it.
/// </summary>
public sealed class Specification
{
    private readonly Model _model;
    private readonly Term _init;
    private readonly Sos _sos;
    private readonly Narrator _narrator;

    private Specification(BoundModel bound)
    {
        _model = bound.Model;
        _sos = new Sos(_model);
        _narrator = new Narrator(_model, _sos.Unfolder);
        _init = bound.Init;
        Initial = new State(this, _sos.Initial(_init));
    }

    /// <summary>
    /// The first of the <see cref="InitialStates"/>, and the only one unless the model uses <c>any</c>.
    /// </summary>
    public State Initial { get; }

    /// <summary>The states that <c>init</c> and the variables' initial values make.</summary>
    /// <exception cref="ModelException">They are too many, or <c>initially</c> is a run-time error.</exception>
    public IReadOnlyList<State> InitialStates() =>
        Exclusively(() => _sos.InitialStates(_init).Select(state => new State(this, state)).ToList());

    /// <summary>Parses and checks a model in the <c>.gvpa</c> language.</summary>
    /// <param name="text">The model, which imports nothing.</param>
    /// <param name="name">What errors call it.</param>
    /// <param name="constants">New values for some of its constants.</param>
    /// <exception cref="ModelException">The model is wrong.</exception>
    public static Specification Parse(
        string text,
        string name = "model.gvpa",
        IReadOnlyDictionary<string, string>? constants = null
    ) => Of(ModelFiles.Alone(new SourceText(name, text)), constants);

    /// <summary>Reads and checks a model's file, with the files that it imports.</summary>
    /// <param name="path">Of the file.</param>
    /// <param name="constants">New values for some of its constants.</param>
    /// <exception cref="ModelException">The model is wrong, or cannot be read.</exception>
    public static Specification Load(string path, IReadOnlyDictionary<string, string>? constants = null)
    {
        var disk = new DiskFiles();
        try
        {
            return Of(new ModelFiles(disk.Read(path), disk), constants);
        }
        catch (IOException e)
        {
            throw new ModelException($"cannot read the file: {e.Message}", path);
        }
    }

    internal IReadOnlyList<Transition> Steps(Configuration from)
    {
        Transition ToTransition(Derivation step) => new(step.Label.Spell(_model), new State(this, step.Target()));

        return Exclusively(() => _sos.Steps(from).Select(ToTransition).Distinct().ToList());
    }

    internal T Narrate<T>(Func<Narrator, T> tell) => Exclusively(() => tell(_narrator));

    private static Specification Of(ModelFiles files, IReadOnlyDictionary<string, string>? constants)
    {
        var bound = BoundModel.Of(files, constants ?? new Dictionary<string, string>());
        return DeepStack.Run(() => new Specification(bound));
    }

    // The SOS caches what it unfolds, so one thread uses it at a time.
    private T Exclusively<T>(Func<T> work)
    {
        lock (_sos)
            return DeepStack.Run(work);
    }
}

/// <summary>A pair ⟨P, V⟩ of a process and a valuation. Equal states of one specification compare equal.</summary>
public sealed record State
{
    private readonly Specification _specification;
    private readonly Configuration _configuration;

    internal State(Specification specification, Configuration configuration)
    {
        _specification = specification;
        _configuration = configuration;
    }

    /// <summary>Each variable and array cell with its value, both spelled as in labels.</summary>
    public IReadOnlyDictionary<string, string> Valuation =>
        _specification.Narrate(narrator => narrator.Values(_configuration).ToDictionary());

    /// <summary>The distinct transitions that leave this state.</summary>
    /// <exception cref="ModelException">The state evaluates a run-time error.</exception>
    public IReadOnlyList<Transition> Transitions() => _specification.Steps(_configuration);

    /// <summary>The state as ⟨P, V⟩.</summary>
    public override string ToString() => _specification.Narrate(narrator => narrator.Print(_configuration));
}

/// <summary>A step to another state.</summary>
/// <param name="Label">Such as <c>send(1, true)</c>, <c>assign(x, 2)</c> or <c>tau</c>.</param>
/// <param name="Target">The state that it leads to.</param>
public sealed record Transition(string Label, State Target);
