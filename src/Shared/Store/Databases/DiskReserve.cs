namespace GlobalVars.Store.Databases;

/// <summary>
/// A file that holds some room on a disk, for when the disk is full: SQLite must write in order to read or to delete.
/// It is only a help, so nothing here fails.
/// </summary>
internal sealed class DiskReserve(string path)
{
    // For the pages that deleting a few rows changes. A small disk gives no more than a part of its room for that.
    private const int RoomToDelete = 1 << 20;
    private const int Share = 4;

    // For the index of the write-ahead log.
    private const int RoomToOpen = 64 << 10;

    private readonly Lock _oneAtATime = new();

    /// <summary>As good as endless if the system does not say.</summary>
    public long FreeBytes
    {
        get
        {
            var free = long.MaxValue;
            var folder = Path.GetDirectoryName(Path.GetDirectoryName(path));
            Try(() => free = new DriveInfo(folder ?? path).AvailableFreeSpace);
            return free;
        }
    }

    private long Held => new FileInfo(path) is { Exists: true } file ? file.Length : 0;

    /// <summary>Holds at least these bytes and the room to delete, as far as the disk has them.</summary>
    public void Hold(long bytes) =>
        Try(() =>
        {
            var roomToDelete = Math.Min(RoomToDelete, FreeBytes / Share);
            var missing = bytes + roomToDelete - Held;
            if (missing <= 0)
                return;

            // Zeros would take no room on a disk that compresses.
            var filling = new byte[missing];
            Random.Shared.NextBytes(filling);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.AppendAllBytes(path, filling);
        });

    /// <summary>Holds no more than the room to delete.</summary>
    public void Trim() => Try(() => CutTo(RoomToDelete));

    public void LendIfFull()
    {
        if (FreeBytes < RoomToOpen)
            Try(() => CutTo(Math.Max(0, Held - RoomToOpen)));
    }

    public void Release() => Try(() => CutTo(0));

    private void CutTo(long bytes)
    {
        if (Held <= bytes)
            return;

        using var file = new FileStream(path, FileMode.Open, FileAccess.Write);
        file.SetLength(bytes);
    }

    private void Try(Action action)
    {
        try
        {
            lock (_oneAtATime)
                action();
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // The store works without a reserve.
        }
    }
}
