using System.Text;
using CsCheck;
using GlobalVars.Calculus;
using GlobalVars.Compiler.Aut;
using GlobalVars.Compiler.Graphs;

namespace GlobalVars.Tests.Inputs;

/// <summary>Files are read in parts, with a fast way for plain lines. Each must give back its edges.</summary>
public sealed class RandomAutTests
{
    private const long States = long.MaxValue;
    private const int LinesOfLongFile = 60_000;

    private static readonly string[] Labels =
    [
        "a",
        " a",
        "tau",
        "b(1, 2)",
        "c,3",
        "say \"hi\"",
        "é",
        "7",
        new string(',', 70),
    ];

    [Fact]
    public async Task A_file_gives_the_edges_that_it_was_made_of()
    {
        foreach (var dice in Dice.Cases(60))
        {
            var file = new RandomFile(dice);
            await dice.CheckAsync(file, () =>
            {
                Assert.True(file.Edges.SequenceEqual(Read(file.Text(file.Edges.Count), file.Encoding)));
                return Task.CompletedTask;
            });
        }
    }

    [Fact]
    public void An_edge_too_many_is_blamed_on_its_line()
    {
        foreach (var dice in Dice.Cases(30))
        {
            var file = new RandomFile(dice);
            var declared = dice.Below(file.Edges.Count);

            var error = Assert.Throws<ModelException>(() => Read(file.Text(declared), file.Encoding));

            Assert.Contains("but there are more", error.Message, StringComparison.Ordinal);
            Assert.Equal(file.LineNumbers[declared], error.Diagnostics[0].Line);
        }
    }

    // A space in front keeps a line from the fast way.
    [Fact]
    public void A_damaged_line_is_taken_or_refused_as_it_is_the_slow_way()
    {
        static string Outcome(string line)
        {
            try
            {
                return string.Join(
                    ' ',
                    Read($"des (0,3,123456789)\n(0,\"a\",1)\n{line}\n(1,\"a\",0)\n", Encoding.UTF8)
                );
            }
            catch (ModelException e)
            {
                return $"{e.Diagnostics[0].Line}: {e.Message}";
            }
        }

        var outcomes = new HashSet<string>();
        foreach (var dice in Dice.Cases(1500))
        {
            var line = $"({dice.Pick(0, 1234567, 12345678)},\"a\",{dice.Pick("", " ")}{dice.Pick(7, 123456788)})";
            var place = dice.Below(line.Length);
            var damaged = line.Remove(place, dice.Below(2))
                .Insert(place, dice.Pick("", " ", ",", "9", "/", ":", ")", "\r", "é"));

            Assert.Equal(Outcome(" " + damaged), Outcome(damaged));
            outcomes.Add(Outcome(damaged));
        }

        Assert.InRange(outcomes.Count, 100, int.MaxValue);
    }

    private static List<(long, string, long)> Read(string text, Encoding encoding)
    {
        using MemoryStream input = new([.. encoding.Preamble, .. encoding.GetBytes(text)]),
            output = new();
        var source = AutReader.Read("f.aut", input, new SilentLabels([]), output);

        output.Position = 0;
        var reader = new ListedEdgeReader(output);
        var edges = Enumerable.Range(0, (int)source.ListedEdges!).Select(_ => reader.Next());
        return [.. edges.Select(e => ((long)e.Source, source.Labels.Spell(new LabelId(e.Label)), (long)e.Target))];
    }

    private sealed class RandomFile
    {
        private readonly Dice _dice;
        private readonly StringBuilder _body = new();

        // One line in so many is not as a tool would write it.
        private readonly int _oddity;
        private readonly string _lineBreak;

        public RandomFile(Dice dice)
        {
            _dice = dice;
            _oddity = dice.Pick(2, 50, 20_000);
            _lineBreak = dice.Pick("\n", "\n", "\r\n", "\r");
            Encoding = dice.Pick(new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode);

            var line = 1;
            for (var left = dice.OneIn(6) ? LinesOfLongFile : 1 + dice.Below(40); left > 0; left--)
            {
                for (; dice.OneIn(_oddity); line++)
                    _body.Append(_lineBreak).Append(Space());

                LineNumbers.Add(++line);
                AddEdge();
            }

            _body.Append(dice.Pick("", _lineBreak));
        }

        public Encoding Encoding { get; }

        public List<(long, string, long)> Edges { get; } = [];

        public List<int> LineNumbers { get; } = [];

        public string Text(int declared) => $"des (0,{declared},{States}){_body}";

        public override string ToString() => _body.ToString(0, Math.Min(_body.Length, 2000));

        private void AddEdge()
        {
            var (source, target) = (State(), State());
            var label = _dice.OneIn(_oddity) ? $"new({Edges.Count})" : _dice.Pick(Labels);
            var spelled = label[0] != ' ' && _dice.OneIn(_oddity) ? label : $"\"{label}\"";
            string[] pieces = ["(", $"{source}", ",", spelled, ",", $"{target}", ")"];
            _body.Append(_lineBreak).AppendJoin("", _dice.OneIn(_oddity) ? pieces.Select(p => p + Space()) : pieces);
            Edges.Add((source, label, target));
        }

        // Of any number of digits.
        private long State() => _dice.Draw(Gen.Long[0, States - 1]) >> _dice.Below(64);

        private string Space() => _dice.Pick("", " ", "\t", "\u00A0");
    }
}
