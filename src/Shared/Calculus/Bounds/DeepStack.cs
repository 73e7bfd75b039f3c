namespace GlobalVars.Calculus.Bounds;

/// <summary>
/// Terms are walked recursively, and <see cref="Limits"/> allows deeper ones than an ordinary thread's stack holds.
/// Every entry point that walks terms therefore runs on a thread made here.
/// </summary>
internal static class DeepStack
{
    // Address space only: pages are committed as they are touched.
    private const int StackBytes = 256 << 20;

    [ThreadStatic]
    private static bool _isDeep;

    public static Thread NewThread(Action work)
    {
        void Start()
        {
            _isDeep = true;
            work();
        }

        return new Thread(Start, StackBytes) { IsBackground = true };
    }

    /// <summary>Blocks until the work is done. It stays on this thread if that has a deep stack already.</summary>
    public static T Run<T>(Func<T> work) => _isDeep ? work() : RunAsync(work).GetAwaiter().GetResult();

    /// <summary>Does the work on a thread of its own, which it may block.</summary>
    public static Task<T> RunAsync<T>(Func<T> work)
    {
        var done = new TaskCompletionSource<T>();

        void Work()
        {
            try
            {
                done.SetResult(work());
            }
            catch (Exception e)
            {
                done.SetException(e);
            }
        }

        NewThread(Work).Start();
        return done.Task;
    }
}
