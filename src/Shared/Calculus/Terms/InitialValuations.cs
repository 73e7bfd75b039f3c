using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Text;
using GlobalVars.Calculus.Values;

namespace GlobalVars.Calculus.Terms;

/// <summary>
/// The valuations that a model starts with. The cells that start with <c>any</c> get their values one after the other,
/// and each condition is tested as soon as it has all that it reads. So <c>forall i: Id . x[i] &lt; 2</c> takes a few
/// trials for each state that it keeps, however many it rules out.
/// </summary>
internal static class InitialValuations
{
    /// <summary>In the order of their values, the last cell fastest. Each is a new array.</summary>
    /// <exception cref="ModelException">A condition is a run-time error, or a limit is passed.</exception>
    public static IEnumerable<Datum[]> Of(Model model)
    {
        int[] open = [.. OpenCells(model)];
        var tests = TestsByFilledCells(model, open);
        Datum[] valuation = [.. model.InitialValues];
        var evaluation = new Evaluation(valuation);

        // For each open cell that has a value: those that it has yet to get.
        var choices = new Stack<IEnumerator<Datum>>();
        var found = 0;
        for (var trials = 0; ; trials++)
        {
            WorkBudget.Check();
            if (trials > Limits.InitialTrials)
                throw TooMany(model, $"takes more than the limit of {Spelling.Count(Limits.InitialTrials, "trial")}");

            var isAllowed = tests[choices.Count].All(evaluation.Holds);
            if (isAllowed && choices.Count < open.Length)
                choices.Push(model.Cells[open[choices.Count]].Domain.Values().GetEnumerator());
            else if (isAllowed && ++found <= Limits.InitialStates)
                yield return [.. valuation];
            else if (isAllowed)
                throw TooMany(model, $"gives more than the limit of {Spelling.Count(Limits.InitialStates, "state")}");

            while (choices.TryPeek(out var values) && !values.MoveNext())
                choices.Pop().Dispose();
            if (choices.Count == 0)
                yield break;

            valuation[open[choices.Count - 1]] = choices.Peek().Current;
        }
    }

    public static bool AreSeveral(Model model) => OpenCells(model).Any() && Of(model).Skip(1).Any();

    /// <summary>Those in which the initial states can differ.</summary>
    public static IEnumerable<int> OpenCells(Model model) =>
        model.Variables.Where(variable => variable.StartsWithAny).SelectMany(variable => variable.Cells);

    // A conjunct that can be a run-time error keeps its place among the others, so the errors are those of the whole.
    private static ILookup<int, Expr> TestsByFilledCells(Model model, int[] open)
    {
        int CellsUpTo(Expr read)
        {
            var variable = read.Variable!;
            var last = read.Op == Op.Cell ? read.Cell : variable.FirstCell + variable.CellCount - 1;
            return variable.StartsWithAny ? Math.Max(0, Array.BinarySearch(open, last) + 1) : 0;
        }

        var tests = new List<(int FilledCells, Expr Conjunct)>();
        var forAll = 0;
        var forRisky = 0;
        foreach (var conjunct in model.Initially)
        {
            var needed = conjunct.Reads().Select(CellsUpTo).DefaultIfEmpty().Max();
            forAll = Math.Max(forAll, needed);
            forRisky = conjunct.CanFault ? forAll : forRisky;
            tests.Add((Math.Max(needed, forRisky), conjunct));
        }

        return tests.ToLookup(test => test.FilledCells, test => test.Conjunct);
    }

    private static ModelException TooMany(Model model, string what)
    {
        var names = model.Variables.Where(variable => variable.StartsWithAny).Select(variable => variable.Name);
        return new ModelException(
            $"starting with any value of {string.Join(", ", names)} {what}; "
                + "use smaller types, or conditions in 'initially' that each read few cells"
        );
    }
}
