using System.Text;
using System.Text.Json;
using Weir.Formats.Json;
using Weir.Language.Diagnostics;
using Weir.Language.Values;
using Weir.Language.Yaml;

namespace Weir.Cli.Testing;

/// <summary>Says, a line for each, how documents differ from what a test expects. Members that it does not name are not compared.</summary>
internal static class DocumentDifferences
{
    private const int ShownChars = 2000;

    /// <summary>Each entry names a report, output or view, and lists its documents in order.</summary>
    public static IEnumerable<string> Of(IReadOnlyList<YamlEntry> expected, IEnumerable<(string Stream, byte[] Json)> documents)
    {
        foreach (var (name, node) in expected)
        {
            var wanted = node is YamlSequence list ? list.Items : [node];
            var made = documents.Where(document => document.Stream == name.Text).Select(document => document.Json).ToList();
            if (wanted.Count != made.Count)
            {
                yield return $"{name.Text}: expected {Wording.Count(wanted.Count, "document")}, got {made.Count}";
                foreach (byte[] json in made.Take(5))
                    yield return $"  {Wording.Shorten(Encoding.UTF8.GetString(json), ShownChars)}";
                continue;
            }

            for (int i = 0; i < made.Count; i++)
            {
                using var document = JsonMembers.Parse(made[i]);
                foreach (string line in Compare(wanted[i], document.RootElement, made.Count > 1 ? $"{name.Text}[{i + 1}]" : name.Text))
                    yield return line;
            }
        }
    }

    private static IEnumerable<string> Compare(YamlNode wanted, JsonElement? got, string path) =>
        (wanted, got) switch
        {
            (YamlMap { Entries.Count: 0 }, { ValueKind: JsonValueKind.Object } some) when some.GetPropertyCount() > 0 =>
            [
                $"{path}: expected {{}}, got {Show(got)}",
            ],
            (YamlMap map, { ValueKind: JsonValueKind.Object } members) => map.Entries.SelectMany(entry =>
                Compare(entry.Value, JsonMembers.Find(members, entry.Key.Text), $"{path}.{entry.Key.Text}")
            ),
            (YamlSequence list, { ValueKind: JsonValueKind.Array } items) when list.Items.Count == items.GetArrayLength() =>
                list.Items.SelectMany((item, i) => Compare(item, items[i], $"{path}[{i + 1}]")),
            (YamlScalar { IsNull: true }, null or { ValueKind: JsonValueKind.Null }) => [],
            (YamlScalar { IsNull: false } scalar, { } value) when Agrees(scalar.Text, value) => [],
            _ => [$"{path}: expected {Differences.Spell(wanted)}, got {Show(got)}"],
        };

    private static string Show(JsonElement? value) =>
        value is { } found ? Wording.Shorten(found.GetRawText(), ShownChars) : "no such member";

    private static bool Agrees(string wanted, JsonElement value) =>
        value.ValueKind == JsonValueKind.Number
            ? Differences.AgreesWithNumber(
                wanted,
                JsonMembers.NumberOf(value.GetRawText()) is { } exact ? Value.Of(exact) : Value.Of(value.GetDouble())
            )
            : value.ValueKind != JsonValueKind.Null && JsonMembers.TextOf(value) == wanted;
}
