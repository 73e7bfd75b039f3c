using GlobalVars.Calculus;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Graphs;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Compiler.Composition;

/// <summary>
/// Works out where formulas need the edges of <c>set</c>, by a subset construction on the equations. A context is the
/// equations that are asked of a state and can still come to a <c>set</c>, and how many more steps are looked at.
/// So <c>set(x := 1) [true*]f</c> sets x once, in the initial state, and explores from there alone.
/// </summary>
internal sealed class SetContexts
{
    private readonly EquationSystem _system;
    private readonly Dictionary<int, CellUpdate[]> _updates;
    private readonly HashSet<EquationId> _leadToSet;

    // The label sets of the sets, in order. A set edge is numbered by its place here.
    private readonly List<int> _labelSets;
    private readonly List<Question> _questions = [];
    private readonly Dictionary<string, int> _numbers = [];
    private long _size;

    private SetContexts(EquationSystem system, Dictionary<int, CellUpdate[]> updates, HashSet<EquationId> leadToSet)
    {
        _system = system;
        _updates = updates;
        _leadToSet = leadToSet;
        _labelSets = [.. updates.Keys.Order()];
    }

    /// <summary>The input itself if no formula has a <c>set</c>. Its seeds are in context 0.</summary>
    /// <param name="updates">What each <c>set</c> does, by the number of its label set.</param>
    public static TransitionSystem Around(
        TransitionSystem input,
        EquationSystem system,
        Dictionary<int, CellUpdate[]> updates
    )
    {
        if (updates.Count == 0)
            return input;

        EquationId[] roots = [.. system.Properties.SelectMany(p => p.Roots).Distinct()];
        var used = system.Reachable(roots);
        var parents = used.SelectMany(system.Operands, (parent, operand) => (parent, operand))
            .ToLookup(edge => edge.operand, edge => edge.parent);
        var leadToSet = Digraph.Reachable(used.Where(id => system[id].Kind == EquationKind.Set), id => parents[id]);
        if (leadToSet.Count == 0)
            return input;

        var builder = new SetContexts(system, updates, leadToSet);
        builder.NumberOfStart(roots);
        var contexts = new List<Context>();
        while (contexts.Count < builder._questions.Count)
            contexts.Add(builder.ContextFor(builder._questions[contexts.Count]));

        string[] labels = [.. builder._labelSets.Select(set => system.LabelSets[set].Name!)];
        return new CompositeSystem([input], [.. contexts], labels, graph =>
            Array.ConvertAll(input.Seeds(), seed => graph.InContext(seed, 0))
        );
    }

    private Context ContextFor(Question question)
    {
        var asked = question.Moving.Select(id => _system[id]).ToList();
        int? next = null;
        if (question.Depth > 0)
        {
            var depth = question.Depth == EquationSystem.Unbounded ? question.Depth : question.Depth - 1;
            next = Number(asked.Where(equation => equation.IsModality).Select(modality => modality.Body), depth);
        }

        var sets =
            from equation in asked
            where equation.Kind == EquationKind.Set
            group equation.Body by equation.LabelSet into bodies
            select new SetEdge(_labelSets.BinarySearch(bodies.Key), _updates[bodies.Key], NumberOfStart([.. bodies]));
        return new Context(Side: 0, next, [.. sets]);
    }

    // The context of the initial state, or of one just after a set: it looks as far as its equations do.
    private int NumberOfStart(EquationId[] asked) => Number(asked, asked.Max(_system.ModalDepth));

    private int Number(IEnumerable<EquationId> asked, int depth)
    {
        IEnumerable<EquationId> InSameState(EquationId id) =>
            _system[id].Moves ? [] : _system.Operands(id).Where(_leadToSet.Contains);

        EquationId[] moving =
        [
            .. Digraph.Reachable(asked.Where(_leadToSet.Contains), InSameState).Where(id => _system[id].Moves).Order(),
        ];
        var key = $"{depth} {string.Join(' ', moving.Select(id => id.Value))}";
        if (_numbers.TryAdd(key, _questions.Count))
            _questions.Add(new Question(moving, depth));

        _size += moving.Length;
        if (_questions.Count > Limits.Equations || _size > Limits.Expansion)
        {
            var limit = Spelling.Count(Limits.Equations, "context");
            throw new ModelException($"the places where the formulas apply 'set' are more than the limit of {limit}");
        }
        return _numbers[key];
    }

    /// <summary>What is asked of a state: the modalities and sets that matter, and how many steps ahead.</summary>
    private sealed record Question(EquationId[] Moving, int Depth);
}
