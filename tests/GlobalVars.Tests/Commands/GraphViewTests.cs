using System.Text.Json;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Coordinator.Output;
using GlobalVars.Coordinator.Simulating;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>The graphs that the dashboard draws: the engine's as a file, and the simulator's.</summary>
public sealed class GraphViewTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task Both_are_the_graph_of_the_semantics()
    {
        var compared = 0;
        foreach (var dice in Dice.Cases(40))
        {
            var text = new RandomModel(dice).Text();
            var bound = Lts.Bind(text);
            if (DeepStack.Run(() => Lts.Explore(bound.Model, bound.Init, most: 150)) is not { Faulty: [] } twin)
                continue;

            compared++;
            await dice.CheckAsync(text, async () =>
            {
                (await _box.RunAsync("explore", _box.Model(text), "--out", _box.PathOf("g.json"))).Exits(0);
                var written = JsonSerializer.Deserialize(
                    File.ReadAllText(_box.PathOf("g.json")),
                    GraphJson.Contract.GraphView
                )!;
                var simulated = DeepStack.Run(() => Surroundings.Of(ProgramOf(bound), new GraphRequest(Paths: null)));
                foreach (var graph in new[] { written, simulated })
                {
                    Assert.Equal((twin.Steps.Count, twin.Transitions), (graph.States.Count, graph.Transitions.Count));
                    var lts = Lts.Empty(graph.States.Count);
                    graph.Transitions.ForEach(edge => lts.Steps[edge.From].Add((edge.Label, edge.To)));
                    Assert.True(NaiveBisimulation.AreEquivalent(twin, lts));
                    Assert.EndsWith($"{{{twin.Valuations[0]}}}⟩", graph.States[0], StringComparison.Ordinal);
                }
            });
        }

        Assert.InRange(compared, 15, int.MaxValue);
    }

    [Fact]
    public async Task Of_a_large_graph_the_simulator_gives_the_start_and_the_path_and_a_file_is_refused()
    {
        const string Counter = "var x: 0..9999 = 0; proc P = assign(x, x + 1).P; init P;";
        var bound = Lts.Bind(Counter);
        SimulatorMove[] path = [new(Choice: 0), new(Set: new() { ["x"] = "7000" }), new(Choice: 0)];
        var graph = Surroundings.Of(ProgramOf(bound), new GraphRequest([path]));

        Assert.Equal((false, 299, 302), (graph.IsWhole, graph.Expanded, graph.States.Count));
        Assert.Equal([0, 1, 300, 301], graph.Paths.Single());
        Assert.Equal("⟨P, {x = 7001}⟩", graph.States[301]);

        (await _box.RunAsync("explore", _box.Model(Counter), "--out", _box.PathOf("g.json")))
            .Exits(2)
            .Says(".json takes up to 5000 states");
        Assert.False(File.Exists(_box.PathOf("g.json")));
    }

    [Fact]
    public void A_state_with_a_run_time_error_is_no_deadlock()
    {
        var bound = Lts.Bind("var x: 0..1 = 0; proc P = assign(x, x + 1).P; init P + tau;");
        var graph = Surroundings.Of(ProgramOf(bound), new GraphRequest(Paths: null));
        Assert.Equal("⟨P, {x = 1}⟩", graph.States[graph.Faulty.Single()]);
    }

    [Fact]
    public void The_end_of_a_path_is_marked_as_a_deadlock_though_its_steps_are_not_listed()
    {
        var bound = Lts.Bind("var x: 0..9999 = 0; proc P = (x < 9999) -> assign(x, x + 1).P; init P;");
        var path = Enumerable.Repeat(new SimulatorMove(Choice: 0), 9999).ToList();

        var graph = Surroundings.Of(ProgramOf(bound), new GraphRequest([path]));

        Assert.False(graph.IsWhole);
        Assert.Equal("⟨P, {x = 9999}⟩", graph.States[graph.Deadlocks.Single()]);
    }

    private static JobProgram ProgramOf(BoundModel bound) =>
        new(new ModelSource(Lowerer.Lower(bound.Model, bound.Init)));
}
