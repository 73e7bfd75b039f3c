using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Calculus.Storage;
using GlobalVars.Calculus.Text;

namespace GlobalVars.Coordinator.Jobs;

/// <summary>Checks a request and turns it into the program that its job runs.</summary>
internal static class JobCompiler
{
    /// <exception cref="ModelException">The request or an input is wrong.</exception>
    public static JobProgram Compile(JobRequest request) => DeepStack.Run(() =>
    {
        var input = request.Inputs![0];
        var defines = request.Defines ?? [];
        var bound = new BoundModel(input.Text is null ? SourceText.Decode(input.Name, input.Content) : new SourceText(input.Name, input.Text), defines);
        BoundModel.CheckDefines(defines.Keys, [bound]);
        var start = request.Init is null ? bound.Init : bound.BindProcess(new SourceText("--init", request.Init));
        return new JobProgram(Lowerer.Lower(bound.Model, start));
    });
}
