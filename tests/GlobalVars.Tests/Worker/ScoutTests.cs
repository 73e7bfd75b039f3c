using GlobalVars.Compiler.Graphs;
using GlobalVars.Coordinator.Analyses.Explore;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Explore;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Tests.Worker;

/// <summary>Runs of any number of scouts on random graphs, against a plain breadth-first search.</summary>
public sealed unsafe class ScoutTests : IDisposable
{
    private readonly Arena _arena = new(new MemoryBudget(long.MaxValue, ""));

    public void Dispose() => _arena.Free();

    [Fact]
    public void Each_state_is_taken_in_at_its_depth_and_counted_once()
    {
        var runsOfSeveral = 0;
        foreach (var dice in Dice.Cases(150))
        {
            var space = new RandomSpace(dice);
            var levels = space.Levels();
            var shards = new Shards(_arena, space, count: dice.Pick(1, 2, 3, 7), dice);
            shards.Run(new Seed([space.Encode(0)]));
            for (var level = 0; level < levels.Count; )
            {
                var scouts = 1 + dice.Below(shards.Count);
                var run = new RunAhead(scouts, 1 + dice.Below(20), 1 + dice.Below(80), MostWidth: long.MaxValue);
                var (expanded, tally) = shards.RunAhead(level, run, knowsWayBack: dice.OneIn(2));
                Assert.InRange(expanded, 1, run.MostLevels);

                var degrees = levels
                    .Skip(level)
                    .Take(expanded)
                    .SelectMany(each => each)
                    .Select(space.DegreeOf)
                    .ToList();
                var added = levels.Skip(level + 1).Take(expanded).ToList();
                var unexpanded = added.Count == expanded ? added[^1].Count : 0;
                Assert.Equal(degrees.Sum(), tally.Transitions);
                Assert.Equal(degrees.Count(degree => degree == 0), tally.Deadlocks);
                Assert.Equal(added.Sum(each => each.Count), tally.States);
                Assert.Equal(unexpanded, tally.UnexpandedStates);
                Assert.Equal(added.Count > 0 ? level + added.Count : 0, tally.DeepestLevel);

                // The job stops at the first level that passes a bound on states, so only the last of a run may.
                Assert.True(tally.States - unexpanded < scouts * run.MostStates);
                runsOfSeveral += scouts > 1 && levels[level].Count > 1 ? 1 : 0;
                level += expanded;
            }

            foreach (var (level, states) in levels.Index())
                Assert.Equal(states.Order(), shards.StatesIn(level).Select(RandomSpace.Decode).Order());
            _arena.Free();
        }

        Assert.InRange(runsOfSeveral, 300, int.MaxValue);
    }

    [Fact]
    public void The_parts_of_a_frontier_make_up_the_whole_in_whatever_order_each_scout_has_it()
    {
        foreach (var dice in Dice.Cases(100))
        {
            var space = new RandomSpace(dice);
            var (frontier, own) = (new RowBuffer(_arena), new RowBuffer(_arena));
            var states = Enumerable.Range(0, dice.Below(100)).ToList();
            var parts = 1 + dice.Below(9);
            var covered = new List<int>();
            for (var part = 0; part < parts; part++)
            {
                frontier.Clear();
                foreach (var state in states.OrderBy(_ => dice.Below(1000)))
                    frontier.AddAll(space.Encode(state), rows: 1);

                new FrontierParts(_arena, space.Shape).Copy(frontier, part, parts, into: own);
                for (var row = own.Start; row < own.Start + own.Words; row += space.Shape.WordsOf(row))
                    covered.Add(RandomSpace.Decode(space.Shape.Copy(row)));
            }

            Assert.Equal(states, covered.Order());
        }
    }

    [Fact]
    public void Scouts_that_get_in_each_others_way_are_soon_fewer_and_are_tried_again_now_and_then()
    {
        var plan = new ScoutingPlan(shards: 64, cores: 8, isLocal: true);
        int Run(bool allFindTheSame)
        {
            var scouts = plan.ScoutsFor(width: 100);
            var replies = Enumerable.Repeat(new RanAhead(ExpandedLevels: 10, States: 1000, IsExhausted: false), scouts);
            plan.Learn([.. replies], newStates: allFindTheSame ? 1000 : 1000 * scouts, TimeSpan.FromMilliseconds(1));
            return scouts;
        }

        var overlapping = Enumerable.Range(0, 200).Select(_ => Run(allFindTheSame: true)).ToList();
        Assert.Equal([8, 4, 2, 1], overlapping[..4]);
        Assert.InRange(overlapping[4..].Count(scouts => scouts > 1), 1, 10);

        var apart = Enumerable.Range(0, 80).Select(_ => Run(allFindTheSame: false)).ToList();
        Assert.Equal(8, apart[^1]);
        Assert.Equal(3, plan.ScoutsFor(width: 3));
    }

    /// <summary>
    /// Numbered states whose steps are mostly short, which gives many levels. Some are hubs or dead ends.
    /// </summary>
    private sealed class RandomSpace : StateSpace
    {
        private const int NumberAt = StateShape.LengthBits;

        private readonly int[][] _targets;

        public RandomSpace(Dice dice)
        {
            var count = dice.Pick(1, 5, 200, 1500, 4000);
            var reach = dice.Pick(2, 6, 40);
            int Near(int state) => Math.Clamp(state - (reach / 2) + dice.Below(2 * reach), 0, count - 1);
            int Target(int state) => dice.OneIn(300) ? dice.Below(count) : Near(state);
            int Degree() => dice.OneIn(200) ? 60 : dice.Pick(0, 1, 3, 3, 4, 4, 5, 6, 7, 8);
            int[] Targets(int state) => [.. Enumerable.Range(0, Degree()).Select(_ => Target(state)).Distinct()];

            _targets = [.. Enumerable.Range(0, count).Select(Targets)];
            Shape = dice.Pick(StateShape.Fixed(30), StateShape.Fixed(64), StateShape.Fixed(192), StateShape.Variable);
        }

        public StateShape Shape { get; }

        public static int Decode(ulong[] state) => (int)(state[0] >> NumberAt);

        // The later words are the same in many states, so that the scouts' parts must deal with ties.
        public ulong[] Encode(int number)
        {
            var words = new ulong[Shape.IsVariable ? 1 + (number % 3) : Shape.Words];
            Array.Fill(words, (ulong)number / 7);
            words[0] = ((ulong)number << NumberAt) | (uint)words.Length;
            return words;
        }

        public int DegreeOf(int state) => _targets[state].Length;

        public List<List<int>> Levels()
        {
            var seen = new HashSet<int> { 0 };
            var levels = new List<List<int>>();
            for (
                List<int> level = [0];
                level.Count > 0;
                level = [.. level.SelectMany(s => _targets[s]).Where(seen.Add)]
            )
                levels.Add(level);
            return levels;
        }

        public override bool Expand(ulong* state, Successors into)
        {
            foreach (var target in _targets[Decode(Shape.Copy(state))].Select(Encode))
                target.CopyTo(new Span<ulong>(into.Add(default, target.Length), target.Length));
            return true;
        }
    }

    /// <summary>They take turns in a random order.</summary>
    private sealed class Shards
    {
        private readonly Graph[] _graphs;
        private readonly ExploreAnalysis[] _analyses;
        private readonly Outbox _outbox;
        private readonly Dice _dice;

        public Shards(Arena arena, RandomSpace space, int count, Dice dice)
        {
            var sharding = new Sharding(count);
            _graphs = [.. sharding.All.Select(id => new Graph(arena, new(arena, space.Shape), space, id, sharding))];
            _analyses = Array.ConvertAll(_graphs, graph => new ExploreAnalysis(arena, graph, trail: null!));
            _outbox = Deliveries.NewOutbox(arena, count);
            _dice = dice;
        }

        public int Count => _graphs.Length;

        public IEnumerable<ulong[]> StatesIn(int level)
        {
            foreach (var graph in _graphs)
            {
                foreach (var state in graph.Levels[level])
                    yield return graph.States.Copy(state);
            }
        }

        public (int ExpandedLevels, Tally Tally) RunAhead(int level, RunAhead run, bool knowsWayBack)
        {
            Run(new Gather(level, run.Scouts, run.MostStates));
            if (knowsWayBack)
                Run(new GatherBehind(level, run.Scouts));

            var (rounds, tally) = Run(run);
            var expanded = RanAhead.LevelsOfAll([.. rounds.Select(round => round.Reply).OfType<RanAhead>()]);
            tally.Add(Run(new TakeIn(level, expanded)).Tally);
            return ((int)expanded, tally);
        }

        public (Round[] Rounds, Tally Tally) Run(Command command)
        {
            var tally = new Tally();
            var rounds = Array.ConvertAll(_analyses, analysis => analysis.Begin(command)!);
            void Receive(ShardId to, RecordReader batch) => rounds[to.Value].Receive(batch, tally);

            for (var busy = rounds.ToList(); busy.Count > 0; )
            {
                var turn = _dice.Below(busy.Count);
                if (!busy[turn].Produce(_outbox, tally))
                    busy.RemoveAt(turn);
                _outbox.AfterProducing();
                _outbox.SealAll();
                _outbox.Deliver(Receive);
            }

            return (rounds, tally);
        }
    }
}
