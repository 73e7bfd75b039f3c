using System.Collections.Concurrent;
using System.Diagnostics;
using Akka.Configuration;
using Akka.Dispatch;
using GlobalVars.Calculus.Bounds;

namespace GlobalVars.Clustering.Actors;

/// <summary>
/// The threads of shards and job actors: one for each core, apart from Akka's own so that heartbeats keep flowing.
/// They have deep stacks, and spin briefly before they sleep, because a narrow round takes less time than a wake-up.
/// While all are held up, as in one costly state each, <i>stand-ins</i> do the work that waits.
/// </summary>
internal sealed class KernelExecutor(Config config, IDispatcherPrerequisites prerequisites)
    : ExecutorServiceConfigurator(config, prerequisites)
{
    public const string Dispatcher = "gvc.kernel-dispatcher";

    public override ExecutorService Produce(string id) => new Threads(id);

    private sealed class Threads : ExecutorService
    {
        // 50 microseconds.
        private static readonly long SpinTicks = Stopwatch.Frequency / 20_000;

        // For how long no work must have been taken before a stand-in comes, and be left before it goes.
        private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(100);

        private readonly ConcurrentQueue<IRunnable> _queue = new();
        private readonly object _gate = new();
        private volatile bool _stopped;
        private volatile bool _hasTakenWork;
        private int _sleepers;

        public Threads(string id)
            : base(id)
        {
            for (var i = 0; i < Environment.ProcessorCount; i++)
                DeepStack.NewThread(Work).UnsafeStart();
            new Thread(WatchForHoldUps) { IsBackground = true }.UnsafeStart();
        }

        public override void Execute(IRunnable run)
        {
            _queue.Enqueue(run);

            // A full fence: either this sees the sleeper, or the sleeper sees the work.
            var sleepers = Interlocked.CompareExchange(ref _sleepers, 0, 0);
            if (sleepers == 0)
                return;

            lock (_gate)
                Monitor.Pulse(_gate);
        }

        public override void Shutdown()
        {
            _stopped = true;
            lock (_gate)
                Monitor.PulseAll(_gate);
        }

        private void Work()
        {
            while (!_stopped || !_queue.IsEmpty)
            {
                EmptyQueue();

                var until = Stopwatch.GetTimestamp() + SpinTicks;
                while (_queue.IsEmpty && Stopwatch.GetTimestamp() < until)
                    Thread.SpinWait(2);

                if (_queue.IsEmpty)
                    Sleep(Timeout.InfiniteTimeSpan);
            }
        }

        private void WatchForHoldUps()
        {
            while (!_stopped)
            {
                var hasWaitingWork = !_queue.IsEmpty;
                _hasTakenWork = false;
                Thread.Sleep(Patience);
                if (hasWaitingWork && !_hasTakenWork)
                    DeepStack.NewThread(StandIn).UnsafeStart();
            }
        }

        private void StandIn()
        {
            do
            {
                EmptyQueue();
                Sleep(Patience);
            } while (!_queue.IsEmpty);
        }

        private void EmptyQueue()
        {
            while (_queue.TryDequeue(out var run))
            {
                _hasTakenWork = true;
                run.Run();
            }
        }

        private void Sleep(TimeSpan longest)
        {
            lock (_gate)
            {
                Interlocked.Increment(ref _sleepers);
                if (_queue.IsEmpty && !_stopped)
                    Monitor.Wait(_gate, longest);
                Interlocked.Decrement(ref _sleepers);
            }
        }
    }
}
