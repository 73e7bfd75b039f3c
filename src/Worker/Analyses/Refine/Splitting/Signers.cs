using System.Diagnostics;
using System.Runtime.CompilerServices;
using GlobalVars.Compiler.Composition;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Protocol.Commands;
using GlobalVars.Protocol.Ids;
using GlobalVars.Worker.Analyses.Refine.Blocks;
using GlobalVars.Worker.Analyses.Refine.Branching;
using GlobalVars.Worker.Analyses.Refine.Signatures;
using GlobalVars.Worker.Memory;
using GlobalVars.Worker.States;

namespace GlobalVars.Worker.Analyses.Refine.Splitting;

/// <summary>One way of telling the states of a block apart.</summary>
internal interface ISigner
{
    /// <summary>Appends the signature of a state.</summary>
    void Sign(StateId state, SignatureForm form, RowBuffer into);

    /// <summary>Fetches what signing these states will read.</summary>
    void Prefetch(ReadOnlySpan<StateId> states) { }
}

/// <summary>Signs a state by its steps.</summary>
/// <param name="branching">Null if no step counts as inert.</param>
internal sealed class StepSigner(
    Arena arena,
    Partition partition,
    SuccessorBlocks successors,
    BranchingSignatures? branching
) : ISigner
{
    private readonly StepSet _steps = new(arena);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sign(StateId state, SignatureForm form, RowBuffer into)
    {
        if (branching is not null && !partition.IsAlone(state))
        {
            Debug.Assert(form == SignatureForm.Whole);
            branching.Sharing.Sets.Encode(branching.SetOf(state), partition[state], into);
            return;
        }

        Load(state);
        form.Write(partition[state], _steps, into);
    }

    public void Prefetch(ReadOnlySpan<StateId> states) => successors.Prefetch(states);

    /// <summary>The number of steps in the state's signature.</summary>
    public int CountSteps(StateId state)
    {
        Load(state);
        _steps.DropRepeats();
        return _steps.Steps.Length;
    }

    /// <summary>The state's signature, which is valid until the next call.</summary>
    public ReadOnlySpan<BlockStep> StepsOf(StateId state)
    {
        Load(state);
        _steps.Normalise();
        return _steps.Steps;
    }

    /// <summary>The steps in a signature, which are valid until the next call.</summary>
    public ReadOnlySpan<BlockStep> StepsOf(Signature signature)
    {
        _steps.Clear();
        AddSteps(signature);
        return _steps.Steps;
    }

    // The steps may be out of order, and repeated.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(StateId state)
    {
        _steps.Clear();
        if (branching is null)
        {
            successors.AddAllSteps(state, _steps);
        }
        else if (partition.IsAlone(state))
        {
            // Its branching signature is no longer kept up to date, but there is no other state to inherit from.
            branching.AddOwnSteps(state, _steps);
        }
        else
        {
            AddSteps(branching.Of(state));
        }
    }

    private void AddSteps(Signature signature)
    {
        if (branching is null || !StepSetTable.IsTree(signature))
        {
            _steps.AddAll(signature);
            return;
        }

        branching.Sharing.Sets.AddSteps(signature, _steps);
        _steps.Normalise();
    }
}

/// <summary>Signs a state by its labels alone, as if all its steps led into one block.</summary>
internal sealed class LabelSigner(Arena arena, Graph graph, Partition partition) : ISigner
{
    private readonly StepSet _steps = new(arena);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sign(StateId state, SignatureForm form, RowBuffer into)
    {
        graph.Expand(state);
        _steps.Become(graph.Labels);
        form.Write(partition[state], _steps, into);
    }
}

/// <summary>
/// Signs a state by its valuation, in the terms of the left model. The cells are packed, so that a signature takes
/// about as many bytes as its state.
/// </summary>
internal sealed unsafe class ValuationSigner : ISigner
{
    private readonly Graph _graph;
    private readonly Partition _partition;
    private readonly ValuationReader _valuations;
    private readonly Field[] _cells;
    private readonly ulong[] _packed;

    public ValuationSigner(Graph graph, Partition partition, JobProgram program)
    {
        _graph = graph;
        _partition = partition;
        _valuations = program.Valuations;

        var layout = new Layout(0);
        _cells = layout.AddCells(_valuations.Model);
        _packed = new ulong[StateShape.Fixed(layout.Bits).Words];
    }

    public void Sign(StateId state, SignatureForm form, RowBuffer into)
    {
        Debug.Assert(form == SignatureForm.Whole);

        ulong scratch;
        var words = _graph.States.Read(state, &scratch).Words;
        fixed (ulong* packed = _packed)
        {
            for (var cell = 0; cell < _cells.Length; cell++)
                _valuations.Copy(words, cell, packed, _cells[cell]);
        }

        var writer = Signature.Begin(into, _partition[state], _packed.Length);
        foreach (var word in _packed)
            writer.Varint(word);
        Signature.End(into, writer);
    }
}
