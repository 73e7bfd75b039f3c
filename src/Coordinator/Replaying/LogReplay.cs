using System.Text;
using GlobalVars.Calculus;
using GlobalVars.Calculus.Binding;
using GlobalVars.Calculus.Bounds;
using GlobalVars.Calculus.Logic;
using GlobalVars.Calculus.Terms;
using GlobalVars.Calculus.Text;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Graphs;
using GlobalVars.Compiler.Lowering;
using GlobalVars.Compiler.Programs;
using GlobalVars.Compiler.Solving;
using GlobalVars.Compiler.Spaces;
using GlobalVars.Compiler.Walks;
using GlobalVars.Coordinator.Evidence;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Coordinator.Results;

namespace GlobalVars.Coordinator.Replaying;

/// <summary>Decides whether a log, or a result's evidence, is a run of a model. Calls need a deep stack.</summary>
internal sealed class LogReplay
{
    private const int MostEnabled = 1_000;

    // A loop that can be taken so often counts as endless.
    private const int MostRounds = 1_000;

    private readonly ModelSource _source;
    private readonly LabelFilter _silent;

    /// <param name="silent">Label sets, or the names of variables, that are silent beside <c>tau</c>.</param>
    /// <exception cref="ModelException">One of the two is wrong.</exception>
    public LogReplay(ModelRequest request, IEnumerable<string> silent)
    {
        var bound = request.Bind();
        var start = bound.Start(request.InitSource());
        LabelPattern[] patterns = [.. silent.Append("tau").SelectMany(text => PatternsOf(bound, text))];
        _source = new ModelSource(Lowerer.Lower(bound.Model, start));
        _silent = new LabelFilter(new LabelPattern(PatternKind.Any, patterns), _source.Labels);
    }

    /// <param name="property">Whose trace to take from a result. Null takes the first counterexample.</param>
    public JobResult Follow(string name, Stream log, string? property)
    {
        var lines = new LineReader(name, log) { LongestLine = Limits.ResultBytes };
        var hasLine = NextLine(lines, out var line);
        if (line is [(byte)'{', ..])
            return FollowJson(name, RestOf(name, line, lines), property);
        if (property is not null)
            throw new ModelException("--prop picks a trace from a result's JSON, and this is a list of labels", name);

        var follower = new LogFollower(_source, _source.Seeds(), _silent.Matches);
        var steps = 0L;
        for (; hasLine; hasLine = NextLine(lines, out line), steps++)
        {
            if (!follower.TryTake(KeyOf(line)))
                return Refusal(follower, lines.Number, $"at line {lines.Number:N0}", Encoding.UTF8.GetString(line));
        }

        return Acceptance($"the model can take {Spelling.Count(steps, "step")} as they are logged");
    }

    private static IEnumerable<LabelPattern> PatternsOf(BoundModel bound, string text)
    {
        var (name, _) = LabelText.SignatureOf(text);
        if (!text.AsSpan().ContainsAny('(', '{') && text.Contains(',', StringComparison.Ordinal))
            return text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .SelectMany(each => PatternsOf(bound, each));
        if (name == text && bound.Model.Variables.Exists(variable => variable.Name == text))
            return [new LabelPattern(PatternKind.Assign, [], text)];

        var formula = bound.BindFormula(new SourceText("--tau", $"<{text}>true"));
        return formula is Formula.Modal { Path: RegularPath.Step, Body: Formula.Check }
            ? [new EquationBuilder().Build([new Property(text, formula)], () => null).LabelSets[^1]]
            : throw new ModelException(
                $"--tau {text}: expected an action, a variable, or a pattern such as 'send(_, 1)'"
            );
    }

    private static bool NextLine(LineReader lines, out ReadOnlySpan<byte> line)
    {
        while (lines.Next(out line))
        {
            line = AutText.Trim(line);
            if (!line.IsEmpty)
                return true;
        }

        return false;
    }

    // A label may stand in quotes, as in an .aut file.
    private static ReadOnlySpan<byte> KeyOf(ReadOnlySpan<byte> line)
    {
        var label = line is [(byte)'"', .. var inner, (byte)'"'] ? inner : line;
        return label.ContainsAnyExceptInRange((byte)'!', (byte)'~')
            ? LogFollower.KeyOf(Encoding.UTF8.GetString(label))
            : label;
    }

    private static string RestOf(string name, ReadOnlySpan<byte> first, LineReader lines)
    {
        var text = new StringBuilder().Append('\n', lines.Number - 1).Append(Encoding.UTF8.GetString(first));
        while (lines.Next(out var line))
        {
            WorkBudget.Check();
            if (text.Append('\n').Append(Encoding.UTF8.GetString(line)).Length > Limits.ResultBytes)
                throw new ModelException($"this JSON is larger than the limit of {Limits.ResultBytes >> 20} MB", name);
        }

        return text.ToString();
    }

    private static JobResult Acceptance(string note) =>
        new()
        {
            Status = JobStatus.Done,
            Accepted = true,
            Note = note,
        };

    private JobResult FollowJson(string name, string json, string? property)
    {
        var runs = StoredRun.AllIn(name, json);
        var run = property is null ? runs[0] : StoredRun.Named(property, runs, name);
        var result = Follow(run, run.Name is null ? "the trace" : $"the trace of {run.Name}");
        var others = runs.Where(other => other != run && other is { IsWitness: false, Name: not null })
            .Select(other => other.Name)
            .ToList();
        return others.Count == 0 || property is not null
            ? result
            : result with
            {
                Note = $"{result.Note}\n--prop replays another: {string.Join(", ", others)}",
            };
    }

    private JobResult Follow(StoredRun run, string what)
    {
        string[] labels = [.. run.Trace, .. run.Loop];
        if (
            Array.Find(labels, label =>
                label.StartsWith("set(", StringComparison.Ordinal) && !_source.Declares(label)
            ) is
            { } set
        )
            throw new ModelException($"{what} has {set}, which is part of a formula and no step of a model");

        var starts = Array.FindAll(_source.Seeds(), seed => run.Start is null || HasValues(seed, run.Start));
        if (starts.Length == 0)
            return new JobResult
            {
                Status = JobStatus.Done,
                Accepted = false,
                Line = 0,
                Note = $"{what} starts in a state that is not initial",
            };

        var follower = new LogFollower(_source, starts, _silent.Matches);
        List<ulong[]> before = [];
        for (var (round, first) = (1, 0); round <= MostRounds; round++, first = run.Trace.Length)
        {
            for (var step = first; step < labels.Length; step++)
            {
                var again = round == 1 ? "" : $", in round {round} of its loop";
                if (!follower.TryTake(LogFollower.KeyOf(labels[step])))
                    return Refusal(follower, step + 1, $"at step {step + 1:N0} of {what}{again}", labels[step]);
            }

            var states = follower.States.ToList();
            if (run.Loop.Length == 0 || states.SequenceEqual(before, StateEquality.Instance))
                break;

            before = states;
        }

        return Acceptance($"the model can take {what}{(run.Loop.Length == 0 ? "" : ", and go round its loop")}");
    }

    // A fix may have added or removed variables.
    private bool HasValues(ulong[] state, Dictionary<string, string> values)
    {
        var model = _source.Lowered.Model;
        return _source
            .Lowered.Decode(state)
            .Valuation.Index()
            .All(cell =>
                !values.TryGetValue(model.SpellCell(cell.Index), out var value)
                || value == model.SpellValue(cell.Index, cell.Item)
            );
    }

    /// <exception cref="ModelException">The step might have been taken, but for a run-time error.</exception>
    private JobResult Refusal(LogFollower follower, long line, string where, string label)
    {
        if (follower.FaultyState() is { } state)
        {
            var fault = new ModelReplay(new JobProgram(_source), _source.Lowered).FaultIn(
                _source.Lowered.Decode(state),
                atom: null
            );
            throw new ModelException([
                fault with
                {
                    Message = $"{fault.Message}, in a state that the model may be in {where}",
                },
            ]);
        }

        var enabled = follower.Enabled().Order().ToList();
        return new JobResult
        {
            Status = JobStatus.Done,
            Accepted = false,
            Line = line,
            Label = AutText.Shown(Encoding.UTF8.GetBytes(label)),
            Enabled = [.. enabled.Take(MostEnabled).Select(_source.Labels.Spell).Order(StringComparer.Ordinal)],
            MoreEnabled = enabled.Count > MostEnabled ? enabled.Count - MostEnabled : null,
            Note = where,
        };
    }
}
