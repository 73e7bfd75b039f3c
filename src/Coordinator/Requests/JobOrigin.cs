using System.Text.Json.Serialization;
using GlobalVars.Store.Events;

namespace GlobalVars.Coordinator.Requests;

/// <param name="Given">True if the job replaced the model's own value.</param>
internal sealed record ConstantView(string Name, string Value, bool? Given = null);

/// <summary>What a job was asked. It is stored with the job, to be shown and to be asked again.</summary>
/// <param name="Request">Its inputs and its output are bare file names.</param>
/// <param name="Formulas">Those of its properties, in their order.</param>
internal sealed record JobOrigin(JobRequest Request, List<ConstantView> Constants, List<string> Formulas)
{
    /// <summary>The two things that are compared, in words.</summary>
    [JsonIgnore]
    public string[]? Sides =>
        Request.Command == JobKind.Compare
            ? [SideOf(Request.Inputs![0], Request.Left), SideOf(Request.Inputs[^1], Request.Right)]
            : null;

    public static JobRequest WithoutContent(JobRequest request) =>
        request with
        {
            Inputs = [.. request.Inputs!.Select(input => new JobInput(Path.GetFileName(input.Name)))],
            Out = Path.GetFileName(request.Out),
        };

    private string SideOf(JobInput input, string? ownTerm)
    {
        var term = ownTerm ?? Request.Init;
        if (Request.Inputs!.Count == 1)
            return term ?? "init";

        return term is null ? input.Name : $"{term} in {input.Name}";
    }
}
