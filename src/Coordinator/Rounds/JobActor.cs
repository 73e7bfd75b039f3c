using System.Diagnostics;
using Akka.Actor;
using GlobalVars.Clustering.Actors;
using GlobalVars.Clustering.Nodes;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Protocol.Messages;

namespace GlobalVars.Coordinator.Rounds;

/// <summary>
/// The coordinator's side of the round protocol, for one epoch of one job. It starts the shards, runs one round at a
/// time, and fails that round as soon as a shard is lost or a message is missing.
/// </summary>
/// <param name="stopped">Called when the actor has stopped, for whatever reason.</param>
internal sealed class JobActor(EpochSetup setup, Action stopped) : UntypedActor, IWithTimers
{
    // By team. The actor is null until the team has started, and again once it is gone.
    private readonly IActorRef?[] _teams = new IActorRef[setup.Teams.Count];
    private readonly IActorRef?[] _brakes = new IActorRef[setup.Teams.Count];
    private readonly string[] _paths = new string[setup.Teams.Count];
    private readonly ShardId[][] _members = [.. setup.Teams.All.Select(setup.Teams.MembersOf)];
    private readonly RoundDone?[] _reports = new RoundDone[setup.Teams.Count];

    private readonly Fragments _fragments = new();
    private readonly StallDetector _stalls = new(setup.Teams.Count, setup.Patience);
    private readonly long _created = Stopwatch.GetTimestamp();
    private int _unstartedTeams = setup.Teams.Count;

    // The round that is asked for. It is open while reports are awaited.
    private Run? _run;
    private long _round;
    private int _awaitedReports;

    // Once it is set, every round fails.
    private EpochFailedException? _failure;
    private bool _isClosing;

    // Long slices of the rounds up to this one are not waited for.
    private long _lastRoundToBreakOff;

    public ITimerScheduler Timers { get; set; } = null!;

    private bool IsRoundOpen => _awaitedReports > 0;

    private bool AreAllGone => Array.TrueForAll(_teams, team => team is null);

    public static Props Props(EpochSetup setup, Action stopped) =>
        Akka.Actor.Props.Create<JobActor>(setup, stopped).WithDispatcher(KernelExecutor.Dispatcher);

    protected override void PreStart()
    {
        AskForTeams();
        Timers.StartPeriodicTimer(nameof(Tick), new Tick(), setup.Patience.Probe);
    }

    protected override void PostRestart(Exception reason) => Context.Stop(Self);

    protected override void PostStop() => stopped();

    protected override void OnReceive(object message)
    {
        if (message is IJobMessage stamped && stamped.Attempt != setup.Attempt)
            return;

        switch (message)
        {
            case Run run:
                _run = run;
                BeginIfReady();
                break;
            case RoundDone done:
                OnDone(done);
                break;
            case Fragment fragment:
                _stalls.Reset();
                if (_fragments.Add(fragment) is { } whole)
                    OnReceive(whole);
                break;
            case TeamStarted started:
                OnStarted(started);
                break;
            case ShardFailed failed:
                OnFailed(failed);
                break;
            case Terminated lost:
                OnLost(lost.ActorRef);
                break;
            case ProbeReply reply when IsRoundOpen && _stalls.IsStalled(reply):
                Crash("a message between shards was lost");
                break;
            case BreakOff breakOff:
                PullBrakes(breakOff.LastRound);
                break;
            case Tick:
                OnTick();
                break;
            case Close:
                OnClose();
                break;
        }
    }

    private static IActorRef Resolve(string path) =>
        ((ExtendedActorSystem)Context.System).Provider.ResolveActorRef(path);

    private void AskForTeams()
    {
        foreach (var team in setup.Teams.All.Where(team => _teams[team.Value] is null))
        {
            var start = new StartTeam(
                setup.Attempt,
                team,
                setup.Teams.Shares,
                setup.WorkerOf(team),
                setup.MaxMemory,
                setup.Scratch
            );
            setup.Placement.Region.Tell(start);
        }
    }

    private void OnStarted(TeamStarted started)
    {
        var team = started.Team.Value;
        if (_teams[team] is not null || _isClosing)
            return;

        _paths[team] = started.Path;
        _teams[team] = Context.Watch(Resolve(started.Path));
        _brakes[team] = Resolve(started.BrakePath);
        _unstartedTeams--;
        if (_unstartedTeams > 0)
            return;

        IntroduceTeams();
        BeginIfReady();
    }

    private void IntroduceTeams()
    {
        foreach (var team in setup.Teams.All)
        {
            var program = setup.Teams.IsFirstOnItsWorker(team) ? setup.Program : null;
            _teams[team.Value]?.Deliver(new MeetPeers(setup.Attempt, _paths, program));
        }
    }

    private void BeginIfReady()
    {
        if (_failure is not null)
            EndRound()?.TrySetException(_failure);
        if (_run is not { } run || _unstartedTeams > 0)
            return;

        _round++;
        Array.Clear(_reports);
        for (var team = 0; team < _teams.Length; team++)
        {
            if (OrdersFor(_members[team], run) is not [_, ..] orders)
                continue;

            _awaitedReports++;
            _teams[team]!.Deliver(new BeginRound(setup.Attempt, _round, orders, run.Milliseconds));
        }

        _stalls.Reset();
    }

    // Mostly all have the same command, which then crosses the wire once.
    private static Order[] OrdersFor(ShardId[] members, Run run)
    {
        var commands = Array.ConvertAll(members, shard => run.CommandFor(shard));
        if (commands[0] is { } first && Array.TrueForAll(commands, command => ReferenceEquals(command, first)))
            return [new Order(first, members)];

        return
        [
            .. commands
                .Zip(members)
                .Where(each => each.First is not null)
                .Select(each => new Order(each.First!, [each.Second])),
        ];
    }

    private void OnDone(RoundDone done)
    {
        var isNews = IsRoundOpen && done.Round == _round && _reports[done.Team.Value] is null;
        if (!isNews)
            return;

        _reports[done.Team.Value] = done;
        _awaitedReports--;
        if (IsRoundOpen)
            return;

        EndRound()?.TrySetResult(RoundResult.Of(_reports));
    }

    // The caller goes on within the call that completes its task, so the round must be over before that.
    private TaskCompletionSource<RoundResult>? EndRound()
    {
        var done = _run?.Done;
        _run = null;
        _awaitedReports = 0;
        return done;
    }

    private void OnFailed(ShardFailed failed)
    {
        var failure = new EpochFailedException(failed.Kind, failed.Reason, _round) { Shortage = failed.Shortage };

        // A limit fails just its round: the shards are still there to be saved. Other shards may report it late.
        if (!failed.Kind.SparesShards() || failed.Round == 0)
        {
            FailEpoch(failure);
        }
        else if (failed.Round == _round)
        {
            PullBrakes(_round);
            EndRound()?.TrySetException(_failure ?? failure);
        }
    }

    private void PullBrakes(long lastRound)
    {
        _lastRoundToBreakOff = Math.Max(_lastRoundToBreakOff, lastRound);
        foreach (var brake in _brakes)
            brake?.Tell(new BreakOff(setup.Attempt, _lastRoundToBreakOff));
    }

    private void OnLost(IActorRef actor)
    {
        var team = new TeamId(Array.IndexOf(_teams, actor));
        _teams[team.Value] = null;
        Crash($"shard {_members[team.Value][0]} on {Roles.EndpointOf(setup.WorkerOf(team))} is gone");
        if (_isClosing && AreAllGone)
            Context.Stop(Self);
    }

    private void Crash(string reason) => FailEpoch(new EpochFailedException(FailureKind.Crash, reason, _round));

    private void FailEpoch(EpochFailedException failure)
    {
        _failure ??= failure;
        EndRound()?.TrySetException(_failure);
    }

    private void OnTick()
    {
        if (_failure is not null || _isClosing)
            return;

        if (_unstartedTeams > 0)
        {
            if (Stopwatch.GetElapsedTime(_created) > setup.Patience.Start)
                Crash("the workers did not start the shards in time");
            else
                AskForTeams();
        }
        else if (IsRoundOpen)
        {
            // The message may have been lost, or have come before the team.
            if (_lastRoundToBreakOff > 0)
                PullBrakes(_lastRoundToBreakOff);

            if (_stalls.IsSilent)
                Crash("a shard has stopped answering");
            else
                Broadcast(new Probe(setup.Attempt, _stalls.NextProbe()));
        }
    }

    private void OnClose()
    {
        _isClosing = true;
        PullBrakes(BreakOff.EveryRound);
        Broadcast(new ReleaseTeam(setup.Attempt));
        if (AreAllGone)
            Context.Stop(Self);
        else
            Timers.StartSingleTimer(nameof(Close), PoisonPill.Instance, setup.Patience.Probe * 2);
    }

    private void Broadcast(IJobMessage message)
    {
        foreach (var team in _teams)
            team?.Tell(message);
    }

    /// <param name="CommandFor">Null leaves that shard out, and then no shard may send to another.</param>
    internal sealed record Run(
        Func<ShardId, Command?> CommandFor,
        int Milliseconds,
        TaskCompletionSource<RoundResult> Done
    ) : INoSerializationVerificationNeeded;

    /// <summary>Releases the shards, and stops once they have freed their memory.</summary>
    internal sealed record Close : INoSerializationVerificationNeeded;

    private sealed record Tick : INoSerializationVerificationNeeded;
}
