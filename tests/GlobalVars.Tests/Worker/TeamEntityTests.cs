using Akka.Actor;
using Akka.TestKit;
using Akka.TestKit.Xunit2;
using GlobalVars.Cli.Hosting;
using GlobalVars.Clustering.Actors;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.ProgramStorage;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;
using GlobalVars.Tests.Twins;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.Hosting;

namespace GlobalVars.Tests.Worker;

/// <summary>One real team, with shard 0 of two. The test plays its job actor and its peer.</summary>
public sealed class TeamEntityTests : TestKit
{
    private static readonly Attempt Current = new("job", 2);

    private static readonly TeamId Peer = new(1);

    private readonly TestProbe _peer;
    private readonly IActorRef _shard;
    private long _probes;

    public TeamEntityTests()
        : base(
            Akka.Configuration.ConfigurationFactory.ParseString("akka.test.single-expect-default = 60s")
                .WithFallback(AkkaSetup.Common)
        )
    {
        // A state is the value of x, in four bytes. Each has a hundred successors.
        var bound = Lts.Bind(
            "var x: 0..2000000000 = 0; proc P = sum i: 1..100 . assign(x, (x * 100 + i) mod 2000000000).P; init P;"
        );
        _peer = CreateTestProbe();
        _shard = Sys.ActorOf(TeamEntity.Props(WithoutStore()));
        _shard.Tell(new StartTeam(Current, new TeamId(0), [new(1, 1), new(1, 1)], "local", null), TestActor);
        var path = ExpectMsg<TeamStarted>().Path;
        _shard.Tell(
            new MeetPeers(
                Current,
                [path, _peer.Ref.Path.ToSerializationFormat()],
                new JobProgram(new ModelSource(Lowerer.Lower(bound.Model, bound.Init))).ToBytes()
            )
        );
        _shard.Tell(RoundOf(Current, 1, new Seed([]), 1000));
        ExpectMsg<RoundDone>();
    }

    [Fact]
    public void A_batch_that_comes_before_its_round_waits_for_it()
    {
        _shard.Tell(BatchOf(Current, 2, 0, 11, 12));
        Settle();
        Assert.False(_peer.HasMessages);
        _shard.Tell(RoundOf(Current, 2, new Expand(0), 1000));
        Assert.Equal(2, ExpectMsg<RoundDone>().Tally.States);
        Assert.Null(_peer.ExpectMsg<BatchAck>().Tally);
    }

    [Fact]
    public void A_late_batch_is_counted_through_its_ack()
    {
        BeginEmptyRound(2);
        _shard.Tell(BatchOf(Current, 2, 0, 11, 12, 11));
        Assert.Equal(2, _peer.ExpectMsg<BatchAck>().Tally!.States);
    }

    [Fact]
    public void Reordered_batches_are_taken_in_order_and_a_repeated_one_once()
    {
        BeginEmptyRound(2);
        foreach (var sequence in new[] { 2, 1, 1, 0, 0 })
            _shard.Tell(BatchOf(Current, 2, sequence, 10 + sequence));
        var acks = _peer.ReceiveN(3).Cast<BatchAck>().ToList();
        Assert.Equal([0, 1, 2], acks.Select(a => a.Sequence).Order());
        Assert.Equal(3, acks.Sum(a => a.Tally?.States));
        Assert.Equal([10UL, 11, 12], States(3));
    }

    [Fact]
    public void Messages_of_an_old_epoch_or_round_change_nothing()
    {
        BeginEmptyRound(2);
        _shard.Tell(BatchOf(Current with { Epoch = 1 }, 2, 0, 66));
        _shard.Tell(BatchOf(Current, 1, 0, 67));
        _shard.Tell(
            RoundOf(
                Current with
                {
                    Epoch = 1,
                },
                9,
                new Seed([
                    [68],
                ]),
                1000
            )
        );
        _shard.Tell(new ReleaseTeam(Current with { Epoch = 1 }));
        _shard.Tell(BatchOf(Current, 2, 0, 5));
        Assert.Equal(1, _peer.ExpectMsg<BatchAck>().Tally!.States);
        Assert.Equal([5UL], States(3));
    }

    [Fact]
    public void A_slow_peer_makes_the_sender_wait_and_not_buffer()
    {
        ulong[][] seeds =
        [
            .. Enumerable
                .Range(1, 60_000)
                .Select(x => new[] { (ulong)x })
                .Where(s => new Sharding(2).OwnerOf(s) == ShardId.First),
        ];
        _shard.Tell(RoundOf(Current, 2, new Seed(seeds), 1000));
        ExpectMsg<RoundDone>();
        _shard.Tell(RoundOf(Current, 3, new Expand(0), int.MaxValue));
        var held = _peer.ReceiveN(16).Cast<Batch>().ToList();
        Settle();
        Assert.False(_peer.HasMessages);
        Assert.InRange(held.Sum(b => b.Data.Length), 1, Outbox.WindowBytes + (16 * Batch.Padding));

        _peer.SetAutoPilot(
            new DelegateAutoPilot(
                (_, message) =>
                {
                    _shard.Tell(new BatchAck(Current, Peer, ((Batch)message).Sequence, null));
                    return AutoPilot.KeepRunning;
                }
            )
        );
        held.ForEach(batch => _shard.Tell(new BatchAck(Current, Peer, batch.Sequence, null)));
        Assert.Equal(seeds.Length * 100L, ExpectMsg<RoundDone>().Tally.Transitions);
        Assert.True(_peer.HasMessages);
    }

    [Fact]
    public void A_shard_that_was_never_started_answers_nothing()
    {
        var empty = Sys.ActorOf(TeamEntity.Props(WithoutStore()));
        empty.Tell(RoundOf(Current, 5, new Expand(0), 1000), TestActor);
        empty.Tell(new Probe(Current, 1), TestActor);
        empty.Tell(new Identify(1), TestActor);
        Assert.Equal(empty, ExpectMsg<ActorIdentity>().Subject);
    }

    [Fact]
    public void A_command_that_no_analysis_of_the_job_knows_is_an_error()
    {
        _shard.Tell(RoundOf(Current, 2, new CountQuotient(), 1000));
        var failure = ExpectMsg<ShardFailed>();
        Assert.Equal(FailureKind.Crash, failure.Kind);
        Assert.Contains(
            "No analysis of this job knows the command CountQuotient",
            failure.Reason,
            StringComparison.Ordinal
        );
    }

    private static WorkerResources WithoutStore() =>
        new(null, () => throw new InvalidOperationException("No store."), AnalysisRegistry.OnShards);

    private static BeginRound RoundOf(Attempt attempt, long round, Command command, int milliseconds) =>
        new(attempt, round, [new Order(command, [ShardId.First])], milliseconds);

    private static unsafe Batch BatchOf(Attempt attempt, long round, long sequence, params int[] states)
    {
        fixed (int* records = states)
        {
            var parcel = new Parcel(ShardId.First, (byte*)records, states.Length * sizeof(int));
            var data = new byte[parcel.Bytes + Batch.Padding];
            parcel.WriteTo(data);
            return new Batch(attempt, round, Peer, sequence, data);
        }
    }

    private void BeginEmptyRound(long round)
    {
        _shard.Tell(RoundOf(Current, round, new Expand(0), 1000));
        ExpectMsg<RoundDone>();
    }

    private ulong[] States(long round)
    {
        _shard.Tell(RoundOf(Current, round, new ListStates(), 1000));
        return [.. ((StateList)ExpectMsg<RoundDone>().Reports.Single().Reply!).States.SelectMany(words => words)];
    }

    // Returns when the shard has nothing left to do.
    private void Settle()
    {
        for (long before = -1, now; ; before = now)
        {
            _shard.Tell(new Probe(Current, ++_probes));
            if ((now = ExpectMsg<ProbeReply>().Activity) == before)
                return;
        }
    }
}
