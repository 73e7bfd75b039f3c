using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Editing;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Syntax;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Routines;
using GlobalVars.Compiler.Spaces;

namespace GlobalVars.Compiler.Diagnostics;

/// <summary>The errors and warnings that an editor shows: those of <c>gvc check</c>, before it explores.</summary>
internal sealed record Review(List<Diagnostic> Errors, List<Diagnostic> Warnings)
{
    // An editor's work is done again after every change, so a model that is slow to compile is not compiled.
    private const long MostBytes = 512 << 20;
    private static readonly TimeSpan MostTime = TimeSpan.FromSeconds(5);

    /// <summary>For all work on the text in an editor.</summary>
    public static WorkBudget NewBudget(CancellationToken stop) =>
        new(MostBytes, "the model is too large for an editor", stop);

    public static Review WithoutCompiling(SourceAnalysis analysis) => new(analysis.Errors, analysis.Warnings);

    public static async Task<Review> OfAsync(SourceAnalysis analysis, CancellationToken stop)
    {
        // Without an init, a job names the process to start from.
        if (analysis.Errors.Count > 0 || !analysis.Bound.HasInit)
            return WithoutCompiling(analysis);

        using var limited = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limited.CancelAfter(MostTime);
        try
        {
            var warnings = await NewBudget(limited.Token).RunAsync(() => Compile(analysis.Files));
            return new Review(Errors: [], warnings.ConvertAll(analysis.Files.InMain));
        }
        catch (ModelException e)
        {
            return new Review([.. e.Diagnostics.Select(analysis.Files.InMain)], analysis.Warnings);
        }
        catch (Exception e) when (e is LimitException or OperationCanceledException && !stop.IsCancellationRequested)
        {
            return WithoutCompiling(analysis);
        }
    }

    private static List<Diagnostic> Compile(ModelFiles files)
    {
        var bound = new BoundModel(files, new Dictionary<string, string>());
        var input = Lowerer.Lower(bound.Model, bound.Init);
        var (equations, warnings) = PropertyCompiler.Compile(
            new EquationBuilder(),
            new ModelSource(input),
            bound.Properties
        );
        WideValues.Check(input, equations.Atoms);
        return warnings;
    }
}
