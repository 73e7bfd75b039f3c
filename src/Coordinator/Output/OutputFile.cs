using GlobalVars.Calculus;

namespace GlobalVars.Coordinator.Output;

/// <summary>Where a job's output goes.</summary>
internal interface IOutputTarget
{
    /// <param name="stop">Ends a wait for the target. It is for <paramref name="write"/> to end its own work.</param>
    Task WriteAsync(Func<Stream, Task> write, CancellationToken stop);
}

/// <summary>
/// An ordinary file. It is written under a scratch name, so nothing is visible unless the write ran to its end. A file
/// that is there already keeps all but its content: its links, its owner and its permissions.
/// </summary>
internal sealed class OutputFile(string path) : IOutputTarget
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    /// <summary>Finds out now, and not after the job, whether the file can be written.</summary>
    public static OutputFile Checked(string path)
    {
        var file = new OutputFile(path);
        try
        {
            if (Directory.Exists(path))
                throw new IOException("it is a folder");
            if (File.Exists(path) && new FileInfo(path) is { IsReadOnly: true })
                throw new IOException("it is read-only");

            using var trial = CreateScratch(file.Destination());
            trial.Close();
            File.Delete(trial.Name);
            return file;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ModelException($"cannot write {path}: {Describe(e)}");
        }
    }

    /// <summary>The cause of a file error, without the name of the scratch file.</summary>
    public static string Describe(Exception e) =>
        e switch
        {
            FileNotFoundException => "there is no such file",
            DirectoryNotFoundException => "its folder does not exist",
            UnauthorizedAccessException => "permission denied",
            _ => e.Message.Split(" : '")[0],
        };

    public async Task WriteAsync(Func<Stream, Task> write, CancellationToken stop)
    {
        try
        {
            await WriteThroughScratchAsync(write);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // That is how .NET reports the limit on file sizes.
            var cause = e is ArgumentException ? "the file is too large for this file system" : Describe(e);
            throw new IOException($"cannot write {path}: {cause}", e);
        }
    }

    // Beside the destination, unless that is a file which may be written in a folder which may not.
    private static FileStream CreateScratch(string destination)
    {
        var name = $".gvc-{Guid.NewGuid():N}.part";
        var exists = File.Exists(destination);
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            BufferSize = 0,
        };
        if (exists && !OperatingSystem.IsWindows())
            options.UnixCreateMode = OwnerOnly;

        try
        {
            return new FileStream(Path.Join(Path.GetDirectoryName(destination), name), options);
        }
        catch (UnauthorizedAccessException) when (exists)
        {
            File.Open(destination, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();
            return new FileStream(Path.Join(Path.GetTempPath(), name), options);
        }
    }

    private static void PutInPlace(string scratch, string destination)
    {
        if (File.Exists(destination))
        {
            var isBeside = Path.GetDirectoryName(scratch) == Path.GetDirectoryName(destination);
            if (!isBeside || !FileStatus.CanReplace(destination, scratch))
            {
                CopyContent(scratch, destination);
                return;
            }

            if (!OperatingSystem.IsWindows())
                File.SetUnixFileMode(scratch, File.GetUnixFileMode(destination));
        }

        File.Move(scratch, destination, overwrite: true);
    }

    private static void CopyContent(string scratch, string destination)
    {
        using var source = File.OpenRead(scratch);
        using var target = File.Open(destination, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite);
        source.CopyTo(target);
        target.Flush(flushToDisk: true);
    }

    private async Task WriteThroughScratchAsync(Func<Stream, Task> write)
    {
        var destination = Destination();
        var stream = CreateScratch(destination);
        void RemoveScratch(object? sender, EventArgs e) => File.Delete(stream.Name);

        // A second Ctrl-C ends the process without unwinding.
        AppDomain.CurrentDomain.ProcessExit += RemoveScratch;
        try
        {
            await using (stream)
            {
                await write(stream);
                stream.Flush(flushToDisk: true);
            }

            PutInPlace(stream.Name, destination);
        }
        finally
        {
            AppDomain.CurrentDomain.ProcessExit -= RemoveScratch;
            if (File.Exists(stream.Name))
                File.Delete(stream.Name);
        }
    }

    // A link keeps pointing at the file.
    private string Destination()
    {
        var isLink = new FileInfo(path).LinkTarget is not null;
        return isLink ? File.ResolveLinkTarget(path, returnFinalTarget: true)!.FullName : Path.GetFullPath(path);
    }
}
