using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Editing;
using GlobalVars.Compiler.Diagnostics;
using GlobalVars.Coordinator.Hosting;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Simulating;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace GlobalVars.Coordinator.Http;

/// <summary>What a correct model declares that a job can choose from.</summary>
internal sealed record Outline(List<ConstantView> Constants, List<string> Properties);

/// <summary>The routes that answer at once, without running a job.</summary>
internal sealed class ModelRoutes(JobService service, Compilations compilations, StoredModels storedModels)
{
    private static JobJson Json => JobJson.Contract;

    public void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/api/examples", context => context.ReplyAsync(new FileList(Embedded.Examples()), Json.FileList));
        routes.MapPost("/api/inspect", InspectAsync);
        routes.MapPost("/api/analyse", AnalyseAsync);
        routes.MapPost("/api/translate", TranslateAsync);
        routes.MapPost("/api/simulate", SimulateAsync);
        routes.MapPost("/api/jobs/{job}/simulate", SimulateJobAsync);
        routes.MapPost("/api/jobs/{job}/graph", ShowGraphAsync);
    }

    private static Outline OutlineOf(BoundModel bound)
    {
        var constants = bound.Constants.Select(constant => new ConstantView(
            constant.Name!,
            constant.Sort.Spell(constant.Datum)
        ));
        return new Outline([.. constants], bound.Properties.ConvertAll(property => property.Name));
    }

    private static Simulation Simulate(SimulationRequest request)
    {
        var bound = request.Bind();
        return Simulator.Run(bound.Model, bound.Start(request.InitSource()), request);
    }

    private async Task InspectAsync(HttpContext context)
    {
        var request = await context.BodyAsync(Json.ModelRequest);
        var outline = await compilations.RunAsync(
            () => OutlineOf(request.Bind()),
            request.MaxMemory,
            context.RequestAborted
        );
        await context.ReplyAsync(outline, Json.Outline);
    }

    private async Task AnalyseAsync(HttpContext context)
    {
        var request = await context.BodyAsync(Json.ModelRequest);
        var gone = context.RequestAborted;
        EditorView Analyse()
        {
            var analysis = new SourceAnalysis(request.Files());
            return EditorView.Of(analysis, Review.OfAsync(analysis, gone).GetAwaiter().GetResult());
        }

        await context.ReplyAsync(await compilations.RunAsync(Analyse, request.MaxMemory, gone), Json.EditorView);
    }

    private async Task ShowGraphAsync(HttpContext context)
    {
        var id = await service.Archive.FindAsync(context.JobName());
        var request = await context.BodyAsync(Json.GraphRequest);
        var stored = await storedModels.OfJobAsync(id);
        var graph = await compilations.RunAsync(
            () => Surroundings.Of(stored, request),
            maxMemory: null,
            context.RequestAborted
        );
        await context.ReplyAsync(graph, Json.ModelGraph);
    }

    private async Task TranslateAsync(HttpContext context)
    {
        var request = await context.BodyAsync(Json.ModelRequest);
        var files = await compilations.RunAsync(request.Translate, request.MaxMemory, context.RequestAborted);
        await context.ReplyAsync(files, Json.FileList);
    }

    private async Task SimulateAsync(HttpContext context)
    {
        var request = await context.BodyAsync(Json.SimulationRequest);
        var simulation = await compilations.RunAsync(
            () => Simulate(request),
            request.MaxMemory,
            context.RequestAborted
        );
        await context.ReplyAsync(simulation, Json.Simulation);
    }

    private async Task SimulateJobAsync(HttpContext context)
    {
        var id = await service.Archive.FindAsync(context.JobName());
        var request = await context.BodyAsync(Json.SimulationRequest);
        var stored = (await storedModels.OfJobAsync(id)).Models.First();
        var simulation = await compilations.RunAsync(
            () => Simulator.Run(stored.Model, stored.Start, request),
            request.MaxMemory,
            context.RequestAborted
        );
        await context.ReplyAsync(simulation, Json.Simulation);
    }
}
