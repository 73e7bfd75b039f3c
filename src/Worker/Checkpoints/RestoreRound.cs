using GlobalVars.Protocol.Commands;
using GlobalVars.Store.Journals;
using GlobalVars.Worker.Channels;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Checkpoints;

/// <summary>Loads a chain of checkpoints into an empty graph, a block of states in each slice.</summary>
/// <param name="loadSnapshot">Loads the snapshot of the last checkpoint, if the command asks for it.</param>
/// <param name="openStates">Starts to read the states of one checkpoint.</param>
/// <param name="restored">Called once all are loaded.</param>
internal sealed class RestoreRound(
    Graph graph,
    CheckpointAddress[] chain,
    Action loadSnapshot,
    Func<CheckpointAddress, Stream> openStates,
    Action restored
) : LocalRound
{
    private IEnumerator<long>? _blocks;
    private DamagedCheckpoint? _damage;

    // The place in the chain of the checkpoint that is being read.
    private int _place;

    public override Reply? Reply => _damage;

    protected override bool Work()
    {
        try
        {
            _blocks ??= LoadBlocks().GetEnumerator();
            return _blocks.MoveNext();
        }
        catch (Exception e) when (e is DamageException or EndOfStreamException or InvalidDataException)
        {
            _damage = new DamagedCheckpoint(_place);
            return false;
        }
    }

    private IEnumerable<long> LoadBlocks()
    {
        _place = chain.Length - 1;
        loadSnapshot();

        // Each stream is opened one checkpoint early, so that the store fetches it meanwhile.
        var next = openStates(chain[0]);
        for (_place = 0; _place < chain.Length; _place++)
        {
            var current = next;
            if (_place + 1 < chain.Length)
                next = openStates(chain[_place + 1]);

            foreach (var states in LogDelta.Read(graph, current))
                yield return states;
        }

        graph.States.EndAppending();
        restored();
    }
}
