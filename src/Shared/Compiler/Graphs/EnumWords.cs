using System.Text.Json;
using System.Text.Json.Serialization;

namespace GlobalVars.Compiler.Graphs;

/// <summary>Spells an enumeration's members as users write them: <c>StateBased</c> is <c>state-based</c>.</summary>
internal static class EnumWords
{
    public static string Word(this Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static T? Parse<T>(string? word)
        where T : struct, Enum => Enum.GetValues<T>().Cast<T?>().FirstOrDefault(value => value!.Word() == word);
}

internal sealed class WordConverter<T> : JsonConverter<T>
    where T : struct, Enum
{
    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        EnumWords.Parse<T>(reader.GetString())
        ?? throw new JsonException(
            $"expected one of {string.Join(", ", Enum.GetValues<T>().Select(value => value.Word()))}"
        );

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        writer.WriteStringValue(value.Word());
}
