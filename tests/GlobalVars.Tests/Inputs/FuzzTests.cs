using System.Text;
using GlobalVars.Calculus;
using GlobalVars.Coordinator.Jobs;
using GlobalVars.Coordinator.Requests;
using GlobalVars.Protocol.Ids;
using GlobalVars.Store.Databases;
using GlobalVars.Store.Events;

namespace GlobalVars.Tests.Inputs;

/// <summary>Seeded mutations of good inputs. The only outcomes are a result, or an error with its position.</summary>
[Trait("Speed", "Slow")]
public sealed class FuzzTests
{
    private static readonly string[] Tokens =
    [
        .. "( ) [ ] { } < > , ; . .. : := -> => || && | ! * + - = _ \" % 0 1 -1 9223372036854775807".Split(' '),
        .. "<> ? let in fun record list of symmetric nil size head tail for else assert [] {} .key".Split(' '),
        .. "import \"nodes.gvpa\" any initially bag map count min max".Split(' '),
        .. "block variant is subsets the happens inevitably assuming justness weak".Split(' '),
        .. "sum par mu nu set forall assign hide init proc tau Bool if div μ ⟨ é /".Split(' '),
        "\n",
        "\r",
        " ",
        "\0",
        "\uFEFF",
        "😀",
    ];

    [Fact]
    public Task Models() => FuzzAsync(1500, dice =>
        {
            var text =
                dice.OneIn(2)
                    ? File.ReadAllText(
                        dice.Pick(Directory.GetFiles(Path.Join(Repository.Root, "examples"), "*.gvpa").Order().ToList())
                    )
                : dice.OneIn(3) ? new RandomModel(dice, faulty: true).Text()
                : new RandomProtocol(dice, faulty: true).Text();
            var nodes = File.ReadAllBytes(Repository.Example("nodes"));
            ImportedFile[] imports = [new("nodes.gvpa", Content: dice.OneIn(2) ? nodes : Mutate(dice, nodes))];
            return new JobRequest
            {
                Command = JobKind.Check,
                Inputs =
                [
                    new JobInput("m.gvpa", Content: Mutate(dice, Encoding.UTF8.GetBytes(text))) { Imports = imports },
                ],
            };
        });

    [Fact]
    public Task Formulas() => FuzzAsync(3000, dice => new JobRequest
        {
            Command = JobKind.Check,
            Inputs =
            [
                dice.OneIn(4)
                    ? new JobInput("m.aut", "des (0,2,1)\n(0,a,0)\n(0,\"s(1)\",0)")
                    : new JobInput("m.gvpa", RandomModel.Declarations + "init a;"),
            ],
            Properties =
            [
                new PropertyRequest(
                    Formula: Encoding.UTF8.GetString(
                        Mutate(dice, Encoding.UTF8.GetBytes(new RandomFormula(dice).Any(3)))
                    )
                ),
            ],
        });

    [Fact]
    public Task Formulas_on_composite_values() => FuzzAsync(600, dice =>
        {
            var formula = Mutate(dice, Encoding.UTF8.GetBytes(new RandomDataFormula(dice).Any(2)));
            return new JobRequest
            {
                Command = JobKind.Check,
                Inputs = [new JobInput("m.gvpa", RandomData.Declarations + "init a;")],
                Properties = [new PropertyRequest(Formula: Encoding.UTF8.GetString(formula))],
            };
        });

    [Fact]
    public Task Aut_files() =>
        FuzzAsync(3000, dice => new JobRequest
        {
            Inputs =
            [
                new JobInput(
                    "m.aut",
                    Content: Mutate(
                        dice,
                        dice.Pick(Encoding.UTF8, Encoding.UTF8, Encoding.Unicode)
                            .GetBytes("des (1, 3, 12)\n(0,\"a(1, 2)\",11)\r\n(1, b|c !1, 0)\n(1,\"é\",1)\n")
                    )
                ),
            ],
        });

    [Fact]
    public void Stored_events()
    {
        var state = new JobState
        {
            Check = new CheckState([new PropertyState("{}", true, 1)], 256, 3, new SolveState(1, 2, 3)),
        };
        StoredEvent[] events =
        [
            new CheckpointCommitted(new CheckpointId(1, 2), new CheckpointId(1, 1), state, DateTime.UnixEpoch),
            new Chunk(new byte[40], true),
            new JobStopped("{}", 1),
            new JobCreated(
                new JobDefinition("id", "name", JobKind.Check, "title", 2, null, DateTime.UnixEpoch, null, false),
                new JobSettings(1, null, 0.5)
            ),
        ];
        foreach (var dice in Dice.Cases(5000))
        {
            var row = EventCodec.Encode("stream", 1, dice.Pick(events));
            var mutated = Mutate(dice, row);
            Assert.Equal(mutated.SequenceEqual(row), EventCodec.Decode("stream", 1, mutated) is not null);
            // With a checksum that fits, it is the decoder itself that must stand firm.
            if (mutated.Length > 9)
                Assert.True(
                    Record.Exception(() => EventCodec.Decode("stream", 1, EventCodec.Seal("stream", 1, mutated)))
                        is null
                            or StoreException,
                    $"Case {dice.Seed}"
                );
        }
    }

    private static byte[] Mutate(Dice dice, byte[] original)
    {
        List<byte> bytes = [.. original];
        for (var edits = 1 + dice.Below(2); edits > 0 && bytes.Count > 0; edits--)
        {
            var (at, other) = (dice.Below(bytes.Count), dice.Below(bytes.Count));
            switch (dice.Below(6))
            {
                case 0:
                    bytes[at] = (byte)dice.Below(256);
                    break;
                case 1:
                    bytes.RemoveRange(at, Math.Min(dice.OneIn(9) ? bytes.Count : 1 + dice.Below(6), bytes.Count - at));
                    break;
                case 2:
                    bytes.InsertRange(at, bytes.GetRange(other, Math.Min(1 + dice.Below(12), bytes.Count - other)));
                    break;
                case 3:
                    bytes[at] = bytes[other];
                    break;
                default:
                    bytes.InsertRange(at, Encoding.UTF8.GetBytes(dice.Pick(Tokens)));
                    break;
            }
        }
        return [.. bytes];
    }

    private static async Task FuzzAsync(int cases, Func<Dice, JobRequest> make)
    {
        var (accepted, refused) = (0, 0);
        foreach (var dice in Dice.Cases(cases))
        {
            var request = make(dice);
            await dice.CheckAsync(
                request.Properties?[0].Formula ?? Encoding.UTF8.GetString(request.Inputs![0].Content!),
                () =>
                {
                    try
                    {
                        PreparedJob.From(request, 1).Dispose();
                        accepted++;
                    }
                    catch (ModelException e)
                    {
                        Assert.All(e.Diagnostics, d => Assert.True(d is { File: not null, Line: >= 1 }, d.ToString()));
                        refused++;
                    }
                    return Task.CompletedTask;
                }
            );
        }
        Assert.True(accepted > cases / 50 && refused > cases / 4, $"{accepted} accepted, {refused} refused");
    }
}
