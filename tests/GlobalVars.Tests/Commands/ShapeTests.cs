using System.Collections.Immutable;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;
using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Events;
using GlobalVars.Tests.Recovery;
using GlobalVars.Tests.Twins;

namespace GlobalVars.Tests.Commands;

/// <summary>Hubs, long cycles, long paths and deep alternation: their results, and the work that they take.</summary>
[Trait("Speed", "Slow")]
public sealed class ShapeTests : IAsyncLifetime, IDisposable
{
    private const string Hub = "act a(1..N), away(1..N); proc Hub = sum i: 1..N . a(i).Spoke(i); init Hub;";
    private const string Counter = "var n: 0..N = 0; act a(0..N); init hide({n}, P);";

    private readonly Sandbox _box = new();
    private readonly WatchedJobs _jobs = new();

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => _jobs.DisposeAsync().AsTask();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_two_twins_for_branching_bisimilarity_agree()
    {
        foreach (var dice in Dice.Cases(40))
        {
            var shapes = new RandomShapes(dice);
            var lts = shapes.Inflate(shapes.Small(), labelsPerLabel: 2, mostCopies: 3);
            var blocks = NaiveSignatures.Blocks(lts);
            var struck = NaiveBisimulation.Rounds(lts, branching: true);
            Assert.All(blocks.Index(), state => Assert.Equal(struck[0, state.Index] < 0, state.Item == blocks[0]));
        }
    }

    [Fact]
    public async Task Graphs_with_hubs_cycles_and_many_labels_are_reduced_and_compared_as_the_twin_does()
    {
        var collapsed = 0;
        var verdicts = new HashSet<bool>();
        foreach (var dice in Dice.Cases(30))
        {
            var shapes = new RandomShapes(dice);
            var small = shapes.Small();
            var labels = dice.Pick(20, 40, 70, 300);
            var left = shapes.Inflate(small, labels, mostCopies: dice.Pick(4, 40));
            var right = shapes.Inflate(dice.OneIn(4) ? shapes.Small() : small, labels, mostCopies: 12);
            await dice.CheckAsync(small.ToAut(), async () =>
            {
                var request = WatchedJobs.Request(JobKind.Reduce, "l.aut", left.ToAut()) with
                {
                    Equivalence = Bisimilarity.Branching,
                    Shards = 1 + dice.Below(5),

                    // That makes the buffers small.
                    MaxMemory = 16 << 20,
                };
                var (quotient, commands) = await _jobs.RunAsync(request);
                Assert.Equal(
                    NaiveSignatures.QuotientSize(left),
                    ((int)quotient.ReducedStates!, (int)quotient.ReducedTransitions!)
                );
                collapsed += commands.Exists(command => command is StartColouring) ? 1 : 0;

                verdicts.Add(await CompareAsync(left, right, request));
            });
        }

        Assert.InRange(collapsed, 8, int.MaxValue);
        Assert.Equal(2, verdicts.Count);
    }

    // With a whole signature for each state, each of these would take over 100 MB.
    [Theory]
    [InlineData(Hub + "proc Spoke(i: 1..N) = tau.Hub;", 1, 8000)]
    [InlineData(Hub + "proc Spoke(i: 1..N) = away(i) + tau.Hub;", 8002, 24_000)]
    [InlineData(Counter + "proc P = assign(n, (n + 1) mod N).P + a(n).P;", 1, 8000)]
    [InlineData(Counter + "proc P = (n < N) -> assign(n, n + 1).P + a(n).P;", 8001, 16_001)]
    public async Task Large_branching_signatures_share_their_memory(string model, long states, long transitions)
    {
        var request = WatchedJobs.Request(JobKind.Reduce, "m.gvpa", "const N = 8000;" + model);
        var (result, commands) = await _jobs.RunAsync(
            request with
            {
                Equivalence = Bisimilarity.Branching,
                MaxMemory = 24 << 20,
            }
        );

        Assert.Equal((states, transitions), (result.ReducedStates, result.ReducedTransitions));
        Assert.InRange(commands.Count(command => command is not Continue), 1, 200);
    }

    [Theory]
    [InlineData("(n < N) -> assign(n, n + 1).P", "[true*] n < N", 30_000, 0)]
    [InlineData("(n < N) -> assign(n, n + 1).P + (n = N) -> a(n).P", "<true*.a>true", 30_001, 0)]
    [InlineData("assign(n, (n + 1) mod N).P", "mu X. [true]X", 0, 30_000)]
    [InlineData("assign(n, n + 1).P", "[true*]<true>true", 30_000, 0)]
    public async Task A_long_path_takes_no_round_for_each_step(string body, string formula, int trace, int loop)
    {
        var model = $"const N = 30000; {Counter} proc P = {body};";
        var (result, commands) = await _jobs.RunAsync(WatchedJobs.Request(JobKind.Check, "m.gvpa", model, formula));

        var property = result.Properties![0];
        Assert.Equal((trace, loop), ((result.Error?.Trace ?? property.Trace)!.Count, property.Loop?.Count ?? 0));
        Assert.InRange(commands.Count, 1, 600);
    }

    [Fact]
    public async Task A_replica_finds_what_the_shards_find()
    {
        var replicas = 0;
        foreach (var dice in Dice.Cases(6))
        {
            var models = new RandomModel(dice, faulty: dice.OneIn(4), sequential: true);
            var text =
                $"{models.Equations()} var n: 0..1030 = 0;"
                + $"proc Wait = (n < 1030) -> assign(n, n + 1).Wait + (n = 1030) -> tau.({models.Init()});"
                + "init Wait;";
            var formulas = new RandomFormula(dice, sets: false);
            string[] asked =
            [
                $"[true*](n < 1030 || {formulas.Any(3)})",
                $"<true*>(n = 1030 && {formulas.Any(3)})",
                formulas.Alternating(),
            ];
            var request = WatchedJobs.Request(JobKind.Check, "m.gvpa", text, asked) with
            {
                MaxStates = 5000,
                Shards = 3,
            };
            await dice.CheckAsync($"{text}\n{string.Join('\n', asked)}", async () =>
            {
                var onReplica = await _jobs.RunAsync(request with { Job = $"r{dice.Seed}" });
                var onShards = await _jobs.RunAsync(request with { Job = $"s{dice.Seed}", MaxMemory = 15 << 20 });

                Assert.DoesNotContain(onShards.Commands, command => command is OnReplica);
                Assert.Equal(FindingsOf(onShards.Result), FindingsOf(onReplica.Result));
                replicas += onReplica.Commands.Exists(command => command is OnReplica) ? 1 : 0;
            });
        }

        Assert.InRange(replicas, 3, int.MaxValue);
    }

    // The ring's outermost fixpoint decides. In the row, each state may stay for ever, and so each fixpoint has a say.
    [Theory]
    [InlineData("a(i).P((i + 1) mod 24)", "[", "]", "&&", true)]
    [InlineData("a(i).P(i) + (i < 23) -> a(i).P(i + 1)", "[", "]", "&&", false)]
    [InlineData("a(i).P(i) + (i > 0) -> a(i).P(i - 1) + (i = 0) -> a(i).P(23)", "<", ">", "||", true)]
    public async Task Alternation_does_not_double_the_work_with_each_fixpoint(
        string body,
        string open,
        string close,
        string join,
        bool holds
    )
    {
        var levels = Enumerable.Range(0, 24).ToList();
        var formula = Fixpoints(24) + string.Join($" {join} ", levels.Select(i => $"{open}a({i}){close}X{i}"));
        var model = $"act a(0..23); proc P(i: 0..23) = {body}; init P(0);";
        var (result, commands) = await _jobs.RunAsync(WatchedJobs.Request(JobKind.Check, "m.gvpa", model, formula));

        Assert.Equal(holds, result.Properties![0].Holds);
        Assert.InRange(commands.Count, 1, 20_000);
    }

    [Fact]
    public async Task Deep_alternation_has_the_naive_verdict_wherever_it_is_interrupted()
    {
        var names = Lts.Bind("act a0, a1, a2, a3, a4, b;");
        var resumed = 0;
        foreach (var dice in Dice.Cases(40))
        {
            var depth = 2 + dice.Below(4);
            var game = RandomGame(dice, depth);
            string Clause(int i) => $"(<b>true && <a{i}>X{i} || [b]false && <a{i}>true && [a{i}]X{i})";
            var formula = Fixpoints(depth) + string.Join(" || ", Enumerable.Range(0, depth).Select(Clause));
            var winners = new NaiveLogic(game).Meaning(NaiveLogic.Parse(names, formula));

            // It holds if the formula has its naive value in every state.
            var request = WatchedJobs.Request(
                JobKind.Check,
                "g.aut",
                WithMarkers(game, winners),
                $"[at]((<won>true => ({formula})) && (({formula}) => <won>true))"
            );
            var stopAt = 20 + dice.Below(80);
            await dice.CheckAsync($"{game.ToAut()}{formula}", async () =>
            {
                var (before, after) = await _jobs.InterruptAndResumeAsync(request, when: sent => sent.Count == stopAt);
                Assert.True(after.Result.Properties![0].Holds);
                resumed += before.Commands.Exists(command => command is Freeze) && !before.Result.IsFinal ? 1 : 0;
            });
        }

        Assert.InRange(resumed, 8, int.MaxValue);
    }

    private static string Fixpoints(int depth) =>
        string.Concat(Enumerable.Range(0, depth).Select(i => $"{(i % 2 == 0 ? "nu" : "mu")} X{i}. "));

    // A parity game. A state's priority is the number in its labels, and a b step marks those of the first player.
    private static Lts RandomGame(Dice dice, int priorities)
    {
        var game = Lts.Empty(priorities + dice.Below(14));
        foreach (var (state, steps) in game.Steps.Index())
        {
            var label = $"a{(state < priorities ? state : dice.Below(priorities))}";
            for (var moves = 1 + dice.Below(2); moves > 0; moves--)
                steps.Add((label, dice.Below(game.Steps.Count)));
            if (state == 0 || dice.OneIn(2))
                steps.Add(("b", state));
        }

        return game;
    }

    // A new initial state leads to every other, and those that should satisfy the formula show it.
    private static string WithMarkers(Lts game, ImmutableHashSet<int> winners)
    {
        var marked = Lts.Union(Lts.Empty(1), game);
        marked.Steps[0].Add(("won", 0));
        for (var state = 1; state < marked.Steps.Count; state++)
        {
            marked.Steps[0].Add(("at", state));
            if (winners.Contains(state - 1))
                marked.Steps[state].Add(("won", state));
        }

        return marked.ToAut();
    }

    private static string FindingsOf(JobResult result) =>
        ResultJson.Write(result with { Job = null, Statistics = null });

    private async Task<bool> CompareAsync(Lts left, Lts right, JobRequest options)
    {
        JobInput[] inputs = [new("l.aut", left.ToAut()), new("r.aut", right.ToAut())];
        var (result, _) = await _jobs.RunAsync(options with { Command = JobKind.Compare, Inputs = inputs });
        Assert.Equal(NaiveSignatures.AreEquivalent(left, right), result.Equivalent);

        if (result.Formula is { } formula)
        {
            (await _box.RunAsync("check", _box.Write("l.aut", left.ToAut()), "--formula", formula)).Exits(0);
            (await _box.RunAsync("check", _box.Write("r.aut", right.ToAut()), "--formula", formula)).Exits(1);
        }

        return result.Equivalent!.Value;
    }
}
