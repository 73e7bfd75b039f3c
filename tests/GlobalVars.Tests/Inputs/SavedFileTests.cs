using System.Text;
using GlobalVars.Tests.Http;

namespace GlobalVars.Tests.Inputs;

/// <summary>Files as people save them give the result of the clean ones, locally and through the API.</summary>
[Trait("Speed", "Slow")]
public sealed class SavedFileTests : IDisposable
{
    private const string Model =
        "% Größe, café – a comment\nvar x: 0..2 = 0;\nact go;\nproc P = (x < 2) -> assign(x, x + 1).go.P;\ninit P;\n";
    private const string Aut = "des (0, 4, 5)\n(0, \"a b\", 1)\n(1, c, 2)\n(2, c, 3)\n(3, \"a b\", 4)\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Every_way_of_saving_gives_the_same_counts(bool throughApi)
    {
        using var server = throughApi ? await Server.StartAsync() : null;
        var box = server?.Box ?? _box;
        Encoding[] encodings =
        [
            new UTF8Encoding(true),
            Encoding.Unicode,
            Encoding.BigEndianUnicode,
            new UnicodeEncoding(false, false),
            new UnicodeEncoding(true, false),
            Encoding.UTF32,
            CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        ];
        (string Old, string New)[] habits =
        [
            ("\n", "\r\n"),
            ("\n", "\r"),
            (", ", ",\t"),
            (", ", ",\u00A0"),
            ("\n", " \n\n"),
        ];
        foreach (var (text, extension) in new[] { (Model, "GVPA"), (Aut, "Aut") })
        {
            var files = encodings
                .Select(e =>
                    (byte[])[.. e.GetPreamble(), .. e.GetBytes(text.Replace(", ", ",\u00A0", StringComparison.Ordinal))]
                )
                .Concat(
                    habits.Select(h =>
                        Encoding.UTF8.GetBytes(text.Replace(h.Old, h.New, StringComparison.Ordinal).TrimEnd())
                    )
                );
            foreach (var bytes in files)
            {
                var path = box.PathOf($"mein Modèle (1).{extension}");
                File.WriteAllBytes(path, bytes);
                Assert.Equal((5, 4, 1, 4), Expectations.Counts((await box.JsonAsync("explore", path)).Exits(0).Json));
            }
        }
    }

    [Theory]
    [InlineData("m.gvpa", "act café;\rinit café;", "m.gvpa:1:5")]
    [InlineData("m.aut", "des (0,1,1)\r(0,café,0)", "m.aut:2")]
    public async Task A_name_in_a_code_page_is_ambiguous_and_the_message_says_so(string name, string text, string place)
    {
        File.WriteAllBytes(_box.PathOf(name), Encoding.Latin1.GetBytes(text));
        (await _box.RunAsync("explore", _box.PathOf(name))).Exits(2).Says(place).Says("save").Says("UTF-8");
    }

    [Theory]
    [InlineData("tr_TR.UTF-8")]
    [InlineData("sv_SE.ISO-8859-1")]
    public async Task The_locale_changes_nothing(string locale)
    {
        _box.Environment["LC_ALL"] = locale;
        var run = _box.Start(
            "check",
            _box.Write("ı.gvpa", "const I = 0; var é: -2..0 = 0; init assign(é, I);"),
            "-DI=-1",
            "--checkpoint-every",
            "9.5"
        );
        (await run.EndAsync()).Exits(1).Says("assign(é, -1)  line 1  é: 0 → -1");
    }
}
