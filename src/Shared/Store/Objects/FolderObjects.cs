namespace GlobalVars.Store.Objects;

/// <summary>
/// Objects as files under a folder. A folder that is not there may only be unmounted, so it counts as out of reach.
/// </summary>
internal sealed class FolderObjects(string folder) : ObjectStore(folder)
{
    public override bool MayExist => Directory.Exists(Place);

    // A commit follows at once, so the bytes must be on the disk by then.
    protected override Task PutAsync(string name, byte[] bytes) =>
        Task.Run(() =>
        {
            var path = Path.Join(Place, name);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0);
            file.Write(bytes);
            file.Flush(flushToDisk: true);
        });

    protected override async Task<byte[]?> GetAsync(string name)
    {
        try
        {
            return await File.ReadAllBytesAsync(Path.Join(Place, name));
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException)
        {
            RequireFolder();
            return null;
        }
    }

    protected override Task DeleteUnderAsync(string prefix) =>
        Task.Run(() =>
        {
            RequireFolder();
            if (Directory.Exists(Path.Join(Place, prefix)))
                Directory.Delete(Path.Join(Place, prefix), recursive: true);
        });

    // The last of those is how .NET reports a file that has grown past the system's limit.
    protected override string? ReasonFor(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException ? failure.Message : null;

    private void RequireFolder()
    {
        if (!MayExist)
            throw new IOException("the folder is not there; mount it, or make an empty one to give them up");
    }
}
