using Akka.Actor;
using Akka.Configuration;
using Akka.Event;
using Akka.Persistence;
using Akka.Persistence.Sql;
using Akka.Persistence.Sql.Config;
using GlobalVars.Store.Databases;
using LinqToDB;
using LinqToDB.Data;

namespace GlobalVars.Store.Journals;

internal enum JournalTables
{
    Exist,
    Create,
}

internal sealed record JournalRow(long Sequence, byte[] Bytes);

/// <summary>
/// Akka.Persistence.Sql's journal as awaitable calls on rows of bytes. It has an actor system of its own, so that the
/// store is opened only when needed, and stays open while a node leaves and rejoins its cluster.
/// </summary>
internal sealed class Journal : IAsyncDisposable
{
    public const string Table = "gvc_journal";

    private const string Plugin = "akka.persistence.journal.sql";
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(150);

    private readonly ConnectionGate _reads = new(Database.MostReads);
    private readonly Database _database;
    private readonly ActorSystem _system;
    private readonly IActorRef _journal;

    public Journal(Database database, JournalTables tables)
    {
        var config = ConfigFor(database, tables)
            .WithFallback(QuietAkka.Config)
            .WithFallback(SqlPersistence.DefaultConfiguration);
        _database = database;

        // The journal uses the database's own connections, and so shares its pool and its settings.
        var provider = DataConnection.GetDataProvider(database.Provider, database.ConnectionString)!;
        var connections = new DataOptions()
            .UseProvider(database.Provider)
            .UseConnectionFactory(provider, _ => database.Connect());
        _system = ActorSystem.Create(
            "store",
            BootstrapSetup.Create().WithConfig(config).And(new DataOptionsSetup(connections))
        );
        _journal = Persistence.Instance.Apply(_system).JournalFor(Plugin);
    }

    /// <summary>
    /// Fails if the stream already has that sequence number. After a failure the row may still have been written.
    /// </summary>
    public Task AppendAsync(string stream, long sequence, byte[] row)
    {
        var message = new Persistent(row, sequence, stream, manifest: "", sender: ActorRefs.NoSender, writerGuid: "");
        return CallAsync(replyTo => new WriteMessages([new AtomicWrite(message)], replyTo, actorInstanceId: 0));
    }

    public Task<List<JournalRow>> ReadAsync(string stream, long from, long to) =>
        _reads.RunAsync(() => CallAsync(replyTo => new ReplayMessages(from, to, long.MaxValue, stream, replyTo)));

    /// <summary>
    /// The journal answers only once it has its tables. If it cannot make them it tries again for ever, and the only
    /// sign of that is its supervisor's report.
    /// </summary>
    public Task AwaitTablesAsync() =>
        CallAsync(replyTo =>
        {
            _system.EventStream.Subscribe(replyTo, typeof(Error));
            return new ReplayMessages(1, 1, 1, "none", replyTo);
        });

    public async ValueTask DisposeAsync() => await _system.Terminate();

    private static Config ConfigFor(Database database, JournalTables tables)
    {
        var createsTables = tables == JournalTables.Create ? "on" : "off";
        return ConfigurationFactory.ParseString(
            $$"""
            {{Plugin}} {
              {{database.JournalConfig}}
              provider-name = "{{database.Provider}}"
              auto-initialize = {{createsTables}}
              default.journal.table-name = {{Table}}
              tag-write-mode = Csv
              batch-size = 8
              prefer-parameters-on-multirow-insert = true
              replay-filter.mode = off
              # The callers retry, and an open breaker would only hide the cause.
              circuit-breaker { max-failures = 1000000, call-timeout = 140s, reset-timeout = 1s }
            }
            """
        );
    }

    private async Task<List<JournalRow>> CallAsync(Func<IActorRef, object> request)
    {
        var done = new TaskCompletionSource<List<JournalRow>>(TaskCreationOptions.RunContinuationsAsynchronously);
        var caller = _system.ActorOf(Props.Create(() => new Caller(done)));
        try
        {
            _journal.Tell(request(caller), caller);
            return await done.Task.WaitAsync(Timeout);
        }
        catch (Exception e)
        {
            throw _database.Failure(e);
        }
        finally
        {
            _system.Stop(caller);
        }
    }

    /// <summary>Collects the journal's answers to one call.</summary>
    private sealed class Caller(TaskCompletionSource<List<JournalRow>> done) : UntypedActor
    {
        private readonly List<JournalRow> _rows = [];

        protected override void OnReceive(object message)
        {
            switch (message)
            {
                case ReplayedMessage { Persistent: var row }:
                    _rows.Add(new JournalRow(row.SequenceNr, row.Payload as byte[] ?? []));
                    break;
                case RecoverySuccess or WriteMessageSuccess:
                    done.TrySetResult(_rows);
                    break;
                case ReplayMessagesFailure failure:
                    done.TrySetException(failure.Cause);
                    break;
                case WriteMessageFailure failure:
                    done.TrySetException(failure.Cause);
                    break;
                case WriteMessageRejected failure:
                    done.TrySetException(failure.Cause);
                    break;
                case Error { Cause: { } cause }:
                    done.TrySetException(cause);
                    break;
            }
        }

        protected override void PostStop() => done.TrySetCanceled();
    }
}
