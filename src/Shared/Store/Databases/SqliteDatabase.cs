using System.Data.Common;
using Microsoft.Data.Sqlite;

namespace GlobalVars.Store.Databases;

/// <summary>A store in one SQLite file. Its locks are file locks in a folder beside it.</summary>
/// <param name="mayBeShared">Whether other machines may have the files of a folder open.</param>
internal sealed class SqliteDatabase(string? path, Predicate<string> mayBeShared) : Database
{
    private const int PageBytes = 16 << 10;
    private const long Cramped = 64 << 20;

    // SQLite empties the log once it has 1,000 pages, which a transaction of eight chunks may overshoot.
    private const long UsualLongestLog = 28 << 20;

    // A log below this mostly holds the same few pages again and again.
    private const long ShortLog = 1 << 20;

    // Moving a page also rewrites its parent, the map of parents and the list of free pages.
    private const int WritesPerMove = 4;

    public override string Name { get; } = Path.GetFullPath(path ?? DefaultPath());

    public override string ConnectionString =>
        new SqliteConnectionStringBuilder { DataSource = Name, DefaultTimeout = 60 }.ToString();

    public override string Provider => "SQLite.MS";

    // The provider takes the write lock for a transaction of any other isolation level, even to read.
    public override string JournalConfig => "parallelism = 1, read-isolation-level = read-uncommitted";

    public override bool MayExist => Path.Exists(Name);

    public override bool IsCramped => Reserve.FreeBytes < Cramped;

    // A range of the index: 1114111 is the last code point.
    public override string HasPrefix => "persistence_id >= @p0 and persistence_id < @p0 || char(1114111)";

    public override string CountTables => "select count(*) from sqlite_master where name = @p0";

    // A write-ahead log is faster than a rollback journal, but its users must share memory, and so a machine.
    private bool MayBeShared => mayBeShared(Path.GetDirectoryName(RealFile) ?? RealFile);

    // Whatever links a process comes by, its locks must lie beside the file that SQLite has open, as the journal does.
    private string RealFile => field ??= OpenedFile();

    private string LogFile => RealFile + "-wal";

    private string LockFolder => RealFile + ".locks";

    private DiskReserve Reserve => field ??= new(Path.Join(LockFolder, "reserve"));

    public override Task<IStoreLock?> TryLockAsync(string name) =>
        GuardAsync(() =>
        {
            Directory.CreateDirectory(LockFolder);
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
            $"pragma page_size = {PageBytes}; pragma auto_vacuum = incremental; pragma journal_mode = {journal}"
        );
    }

    public override void MakeRoomToOpen()
    {
        if (File.Exists(Name))
            Reserve.LendIfFull();
    }

    public override void MakeRoomToDelete()
    {
        if (IsCramped)
            Reserve.Release();
    }

    // Nothing can shrink before the log is emptied, and for that the file must grow by as much as the log holds.
    public override void KeepRoom(int bytesToWrite)
    {
        var logBytes = new FileInfo(LogFile) is { Exists: true } log ? log.Length : 0;
        var growth = Math.Min(logBytes + bytesToWrite, UsualLongestLog);
        Reserve.Hold(growth < ShortLog ? 0 : growth);
    }

    // The store may have been made on a local disk, or by a version that did not look.
    public override Task AdaptAsync() => MayBeShared ? QueryAsync("pragma journal_mode = delete") : Task.CompletedTask;

    // Every page that moves goes through the log, so no more move at once than there is room for.
    public override async Task ShrinkAsync()
    {
        await EmptyLogAsync();

        var free = await CountFreePagesAsync();
        while (free > 0)
        {
            var pages = Math.Max(1, Math.Min(Reserve.FreeBytes, Cramped) / PageBytes / WritesPerMove);
            await QueryAsync($"pragma incremental_vacuum({pages})");
            await EmptyLogAsync();

            var left = await CountFreePagesAsync();
            free = left < free ? left : 0;
        }
    }

    public override void CloseConnections()
    {
        using var connection = new SqliteConnection(ConnectionString);
        SqliteConnection.ClearPool(connection);

        // The last connection to close takes the log with it, if it can be emptied.
        if (!File.Exists(LogFile))
            Reserve.Trim();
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

    private async Task<int> CountFreePagesAsync() => ToInt((await QueryAsync("pragma freelist_count"))[0][0]);

    private async Task EmptyLogAsync() => await QueryAsync("pragma wal_checkpoint(truncate)");

    private string OpenedFile()
    {
        using var connection = Connect();
        connection.Open();
        return connection.DataSource;
    }

    private string LockPath(string name) => Path.Join(LockFolder, name);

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
