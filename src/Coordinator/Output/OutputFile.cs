using GlobalVars.Calculus;

namespace GlobalVars.Coordinator.Output;

/// <summary>Where a job's output goes. Nothing is visible there unless the write ran to its end.</summary>
internal interface IOutputTarget
{
    Task WriteAsync(Func<Stream, Task> write);
}

/// <summary>A file that is written under a scratch name and renamed when it is complete.</summary>
internal sealed class OutputFile(string path) : IOutputTarget
{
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

            File.Create(Scratch(file.Destination()), bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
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

    public async Task WriteAsync(Func<Stream, Task> write)
    {
        var destination = Destination();
        var scratch = Scratch(destination);
        try
        {
            await using (
                var stream = new FileStream(
                    scratch,
                    FileMode.CreateNew,
                    FileAccess.Write,
                    FileShare.None,
                    bufferSize: 0
                )
            )
            {
                await write(stream);
                stream.Flush(flushToDisk: true);
            }
            File.Move(scratch, destination, overwrite: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // That is how .NET reports the limit on file sizes.
            var cause = e is ArgumentException ? "the file is too large for this file system" : Describe(e);
            throw new IOException($"cannot write {path}: {cause}", e);
        }
        finally
        {
            if (File.Exists(scratch))
                File.Delete(scratch);
        }
    }

    private static string Scratch(string destination) =>
        Path.Join(Path.GetDirectoryName(destination), $".gvc-{Guid.NewGuid():N}.part");

    // A link keeps pointing at the file. Renaming over a device would replace the device.
    private string Destination()
    {
        var isLink = new FileInfo(path).LinkTarget is not null;
        var destination = isLink
            ? File.ResolveLinkTarget(path, returnFinalTarget: true)!.FullName
            : Path.GetFullPath(path);
        return Path.GetDirectoryName(destination) == "/dev" ? throw new IOException("it is a device") : destination;
    }
}
