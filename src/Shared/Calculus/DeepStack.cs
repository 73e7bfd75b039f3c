using System.Runtime.ExceptionServices;

namespace GlobalVars.Calculus;

/// <summary>
/// Terms are walked recursively, and <see cref="Limits"/> allows deeper ones than an ordinary thread's stack holds.
/// Every entry point that walks terms therefore runs on a thread made here.
/// </summary>
internal static class DeepStack
{
    // Address space only: pages are committed as they are touched.
    private const int Bytes = 256 << 20;

    [ThreadStatic]
    private static bool _isDeep;

    public static Thread NewThread(Action work) =>
        new(
            () =>
            {
                _isDeep = true;
                work();
            },
            Bytes
        )
        {
            IsBackground = true,
        };

    public static T Run<T>(Func<T> work)
    {
        if (_isDeep)
            return work();
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        var thread = NewThread(() =>
        {
            try
            {
                result = work();
            }
            catch (Exception e)
            {
                failure = ExceptionDispatchInfo.Capture(e);
            }
        });
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;
    }
}
