using System.Collections.Concurrent;
using GlobalVars.Cli.Hosting;
using GlobalVars.Compiler.HeldGraphs;
using GlobalVars.Compiler.Programs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Messages;
using GlobalVars.Store.Events;
using GlobalVars.Tests.Recovery;
using GlobalVars.Worker.Analyses;
using GlobalVars.Worker.Analyses.Explore;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Checkpoints;
using GlobalVars.Worker.Memory;

namespace GlobalVars.Tests.Worker;

/// <summary>No kernel allocates for a state or a transition. Whole jobs run, with every round measured.</summary>
[Trait("Speed", "Slow")]
public sealed class AllocationTests
{
    private const int States = 100_000;

    // More labels than any cache holds, in levels that are first narrow and then wide. The hidden steps form cycles.
    private const string Wide = """
        const N = 100000;
        var n: 0..N-1 = 0;
        act a(0..N-1), b;
        proc P = a(n).P + (n < N - 1) -> assign(n, n + 1).P + assign(n, (2 * n) mod N).P + (n = N - 1) -> b;
        """;

    // Values that are wider than a word, and one that a component keeps.
    private const string Composite = """
        type Item = record {key: 0..9, mark: Bool?};
        var q: list(30) of Item = [], seen: set of 0..99 = {};
        act put(Item);
        proc P(n: 0..1000000000) = sum k: 0..9 . (size(q) < 5) -> let last = size(q) in
            put(Item(k, nil)) { q := q + [Item(k, last in seen)]; seen := seen + {10 * k} }.P(10 * n + k + last);
        init P(0);
        """;

    private const string Deep = "const N = 100000; var n: 0..N = 0; proc P = assign(n, n + 1).P; init P;";

    private static readonly Type[] OnDisk = [typeof(ExpandRound), typeof(SettleRound)];

    private readonly ConcurrentDictionary<Type, long> _bytesByRound = new();

    [Fact]
    public async Task Every_round_allocates_less_than_a_few_bytes_a_state()
    {
        await using var jobs = new WatchedJobs([shard => new Measured(shard, _bytesByRound)]);
        var worst = new Dictionary<Type, long>();
        foreach (var request in Requests())
        {
            _bytesByRound.Clear();
            jobs.Scratch = request.MaxMemory is null ? InScratch.Nothing : InScratch.Everything;
            var (result, _) = await jobs.RunAsync(request);
            Assert.True(result.IsFinal, result.Reason);

            // There the scouts' buffers are not charged, and how far they grow goes by time. Other jobs measure those.
            var isOnDisk = jobs.Scratch == InScratch.Everything;
            foreach (var (round, bytes) in _bytesByRound.Where(each => !isOnDisk || OnDisk.Contains(each.Key)))
                worst[round] = Math.Max(bytes, worst.GetValueOrDefault(round));
        }

        // The smallest object takes 24 bytes. What is left is buffers that grow, and code that is compiled.
        Assert.DoesNotContain(worst.Select(round => (round.Key.Name, Bytes: round.Value)), round =>
            round.Bytes > 12L * States
        );

        // That one only reads a checkpoint, a block at a time.
        var kernels = typeof(Round)
            .Assembly.GetTypes()
            .Where(type => type.IsSubclassOf(typeof(Round)) && !type.IsAbstract);
        var measured = worst.Keys.Select(type => type.IsGenericType ? type.GetGenericTypeDefinition() : type);
        Assert.Equal([nameof(RestoreRound)], kernels.Except(measured).Select(type => type.Name).Order());
    }

    private static IEnumerable<JobRequest> Requests()
    {
        JobRequest On(JobKind kind, string init, params string[] formulas) =>
            WatchedJobs.Request(kind, "m.gvpa", $"{Wide} init {init};", formulas);

        yield return On(JobKind.Explore, "P") with
        {
            Out = "g.aut",
        };
        yield return On(
            JobKind.Check,
            "P",
            "[true*]<(!a(7) && !assign(n, 5) && !\"a(9)\")*.b>true",
            "nu X. mu Y. nu Z. [a(3)]X && [b]Y && [assign]Z && <a>n != 77"
        );
        yield return On(JobKind.Check, "P", "happens(b) assuming justness(all_block), strong(a(5))");
        yield return On(JobKind.Check, "P", "ltl(always (step(a(3)) => eventually after(n) > n)) assuming changing");
        yield return On(JobKind.Compare, "P") with
        {
            Left = "hide({a, n}, P)",
            Right = "b",
            Preorder = Preorder.Failures,
        };
        yield return On(JobKind.Reduce, "hide({n}, P)") with
        {
            Equivalence = Bisimilarity.Branching,
        };
        yield return On(JobKind.Compare, "P") with
        {
            Left = "P",
            Right = "P + P",
        };
        yield return On(JobKind.Explore, "P") with
        {
            MaxMemory = 64 << 20,
        };
        yield return On(JobKind.Simulate, "P", "[true*] n < N", "ltl(always after(n) >= 0)") with
        {
            Runs = 1000,
            Seed = 1,
        };
        yield return On(JobKind.Explore, "P || (n = N - 1) -> a(n + 1)");
        yield return WatchedJobs.Request(
            JobKind.Check,
            "m.gvpa",
            Deep.Replace("n + 1", "min(n + 1, N)", StringComparison.Ordinal),
            "[true*] n < N",
            "mu X. [true]X"
        );
        yield return WatchedJobs.Request(JobKind.Explore, "m.gvpa", Deep);
        yield return WatchedJobs.Request(
            JobKind.Check,
            "m.gvpa",
            Composite,
            "[true*](size(q) <= 30 && seen <= {k: 0..99 | true})"
        );

        var mcsLock = File.ReadAllText(Repository.Example("mcs-lock"));
        yield return WatchedJobs.Request(JobKind.Explore, "m.gvpa", mcsLock) with
        {
            Por = true,
            Symmetry = true,
            Defines = new() { ["N"] = "5" },
        };

        var edges = string.Concat(Enumerable.Range(0, States).Select(n => $"({n / 50},\"assign(x[{n}], 1)\",{n})\n"));
        yield return WatchedJobs.Request(
            JobKind.Check,
            "g.aut",
            $"des (0,{States},{States})\n{edges}",
            "[true*.assign(x[-1], _)]false"
        );
    }

    /// <summary>Stands in for all analyses, and for the edges.</summary>
    private sealed class Measured(ShardContext shard, ConcurrentDictionary<Type, long> bytesByRound) : IAnalysis
    {
        private readonly List<IAnalysis> _analyses =
        [
            .. AnalysisRegistry.OnShards.Select(create => create(shard)).OfType<IAnalysis>(),
        ];

        public Round? Begin(Command command)
        {
            var round = _analyses
                .Select(analysis => analysis.Begin(command))
                .FirstOrDefault(begun => begun is not null);
            round ??= shard.Links.Begin(command);
            return round is null ? null : new MeasuredRound(round, shard.Arena.Budget, bytesByRound);
        }
    }

    private sealed class MeasuredRound(Round inner, MemoryBudget budget, ConcurrentDictionary<Type, long> bytesByRound)
        : Round
    {
        private Outbox? _outbox;

        public override bool CanPause => inner.CanPause;

        public override Reply? Reply => inner.Reply;

        public override bool Produce(Outbox outbox, Tally tally)
        {
            _outbox = outbox;
            var before = Sample();
            var hasMore = inner.Produce(outbox, tally);
            Record(before);
            return hasMore;
        }

        public override void Receive(RecordReader batch, Tally tally)
        {
            var before = Sample();
            inner.Receive(batch, tally);
            Record(before);
        }

        private (long Allocated, long Charged) Sample() =>
            (GC.GetAllocatedBytesForCurrentThread(), budget.Used + (_outbox?.Memory ?? 0));

        // A buffer that grows is charged to the budget, at a third or more of what it allocates.
        private void Record((long Allocated, long Charged) before)
        {
            var now = Sample();
            var bytes = Math.Max(0, now.Allocated - before.Allocated - (3 * Math.Max(0, now.Charged - before.Charged)));
            bytesByRound.AddOrUpdate(
                inner.GetType(),
                static (_, more) => more,
                static (_, sum, more) => sum + more,
                bytes
            );
        }
    }
}
