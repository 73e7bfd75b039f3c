using GlobalVars.Calculus;
using GlobalVars.Calculus.Lowering;
using GlobalVars.Coordinator.Archive;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Jobs;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GlobalVars.Coordinator.Http;

internal sealed record ConstantView(string Name, string Value);

/// <summary>What a correct model declares that a job can choose from.</summary>
internal sealed record Outline(List<ConstantView> Constants, List<string> Properties);

/// <summary>The routes that answer at once, without a job.</summary>
internal sealed class ModelRoutes(JobArchive archive, Compilations compilations)
{
    private static JobJson Json => JobJson.Contract;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/api/examples", c => c.ReplyAsync(new FileList(Embedded.Examples()), Json.FileList));
        routes.MapPost("/api/inspect", async c =>
            await c.ReplyAsync(await CompileAsync(c, await c.BodyAsync(Json.ModelRequest), Inspect), Json.Outline)
        );
        routes.MapPost("/api/translate", async c =>
            await c.ReplyAsync(
                await CompileAsync(c, await c.BodyAsync(Json.ModelRequest), r => r.Translate()),
                Json.FileList
            )
        );
        routes.MapPost("/api/simulate", async c =>
            await c.ReplyAsync(
                await CompileAsync(c, await c.BodyAsync(Json.SimulationRequest), Simulate),
                Json.Simulation
            )
        );
        routes.MapPost("/api/jobs/{job}/simulate", SimulateJobAsync);
    }

    private static Outline Inspect(ModelRequest request)
    {
        var bound = request.Bind();
        return new Outline(
            [.. bound.Constants.Select(c => new ConstantView(c.Name!, c.Sort.Spell(c.Value)))],
            bound.Properties.ConvertAll(p => p.Name)
        );
    }

    private static Simulation Simulate(SimulationRequest request)
    {
        var bound = request.Bind();
        return Simulator.Run(bound.Model, bound.Start(request.InitSource()), request.Path ?? []);
    }

    private Task<TAnswer> CompileAsync<TRequest, TAnswer>(
        HttpContext context,
        TRequest request,
        Func<TRequest, TAnswer> answer
    ) => compilations.RunAsync(() => answer(request), context.RequestAborted);

    private async Task SimulateJobAsync(HttpContext context)
    {
        var (id, request) = (
            await archive.FindAsync((string)context.Request.RouteValues["job"]!),
            await context.BodyAsync(Json.SimulationRequest)
        );
        using var job = await archive.LoadAsync(id, await archive.HistoryAsync(id));
        var model =
            job.Program.Sides[0] as LoweredModel
            ?? throw new ModelException("the simulator needs a model, and this job's input is an .aut file");
        await context.ReplyAsync(
            await CompileAsync(context, request, r => Simulator.Run(model.Model, model.Start, r.Path ?? [])),
            Json.Simulation
        );
    }
}
