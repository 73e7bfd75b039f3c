using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace GlobalVars.Store.Databases;

/// <summary>A store in one SQLite file. Its locks are file locks in a folder beside it.</summary>
/// <param name="mayBeShared">Whether other machines may have the files of a folder open.</param>
internal sealed class SqliteDatabase(string? path, Predicate<string> mayBeShared) : Database
{
    public override string Name { get; } = Path.GetFullPath(path ?? DefaultPath());

    public override string ConnectionString =>
        new SqliteConnectionStringBuilder { DataSource = Name, DefaultTimeout = 60 }.ToString();

    public override string Provider => "SQLite.MS";

    // The provider takes the write lock for a transaction of any other isolation level, even to read.
    public override string JournalConfig => "parallelism = 1, read-isolation-level = read-uncommitted";

    public override bool MayExist => Path.Exists(Name);

    // A range of the index: 1114111 is the last code point.
    public override string HasPrefix => "persistence_id >= @p0 and persistence_id < @p0 || char(1114111)";

    public override string CountTables => "select count(*) from sqlite_master where name = @p0";

    // A write-ahead log is faster than a rollback journal, but its users must share memory, and so a machine.
    private bool MayBeShared => mayBeShared(Path.GetDirectoryName(RealFile) ?? RealFile);

    // SQLite keeps its journal beside the file that a link leads to.
    private string RealFile =>
        new FileInfo(Name) is { LinkTarget: not null } link
            ? link.ResolveLinkTarget(returnFinalTarget: true)!.FullName
            : Name;

    public override Task<IStoreLock?> TryLockAsync(string name) =>
        GuardAsync(() =>
        {
            Directory.CreateDirectory(Name + ".locks");
            return Task.FromResult<IStoreLock?>(Open(name) is { } file ? new FileLock(file) : null);
        });

    public override Task<bool> IsLockedAsync(string name) =>
        GuardAsync(() =>
        {
            if (!File.Exists(LockPath(name)))
                return Task.FromResult(false);
            using var file = Open(name);
            return Task.FromResult(file is null);
        });

    // Windows cannot remove a file that is held.
    public override void RetireLock(string name)
    {
        if (!OperatingSystem.IsWindows() && File.Exists(LockPath(name)))
            File.Delete(LockPath(name));
    }

    // Large pages suit rows of a megabyte. The first two settings hold only if they come before the first table.
    public override Task PrepareAsync()
    {
        var journal = MayBeShared ? "delete" : "wal";
        return QueryAsync(
            $"pragma page_size = 16384; pragma auto_vacuum = incremental; pragma journal_mode = {journal}"
        );
    }

    // The store may have been made on a local disk, or by a version that did not look.
    public override Task AdaptAsync() => MayBeShared ? QueryAsync("pragma journal_mode = delete") : Task.CompletedTask;

    public override Task ShrinkAsync() => QueryAsync("pragma incremental_vacuum; pragma wal_checkpoint(truncate)");

    public override void CloseConnections()
    {
        using var connection = new SqliteConnection(ConnectionString);
        SqliteConnection.ClearPool(connection);
    }

    public override DbConnection Connect()
    {
        Directory.CreateDirectory(Path.GetDirectoryName(Name) ?? Name);
        return new SqliteConnection(ConnectionString);
    }

    private static string DefaultPath()
    {
        var dataFolder = Environment.GetFolderPath(
            Environment.SpecialFolder.LocalApplicationData,
            Environment.SpecialFolderOption.DoNotVerify
        );
        return Path.Join(dataFolder, "gvc", "jobs.db");
    }

    private string LockPath(string name) => Path.Join(Name + ".locks", name);

    // Null if another holds the lock.
    private FileStream? Open(string name)
    {
        try
        {
            return new FileStream(LockPath(name), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(LockPath(name)))
        {
            return null;
        }
    }

    // The file stays: removing it would let two processes lock two different files of one name.
    private sealed class FileLock(FileStream file) : IStoreLock
    {
        public Task<bool> RenewAsync() => Task.FromResult(true);

        public ValueTask DisposeAsync() => file.DisposeAsync();
    }
}
