using Weir.Language.Diagnostics;
using Weir.Language.Packs;

namespace Weir.Language.Loading;

/// <summary>Makes sure that nothing in a pack reads, by another name, what a secret or masked field hides.</summary>
internal sealed class ProtectionCheck(DiagnosticBag diagnostics)
{
    private readonly List<(Field Field, SourceSpan Span)> _fields = [];

    public void Add(Field field, SourceSpan span) => _fields.Add((field, span));

    public void Report()
    {
        var hidden = _fields.FindAll(known => known.Field.Protection != Protection.None);
        foreach (var (field, span) in _fields)
        {
            var other = hidden.Find(known => known.Field.Protection != field.Protection && Overlap(known.Field, field)).Field;
            if (other is null)
                continue;
            string kind = other.Protection == Protection.Secret ? "secret" : "masked";
            diagnostics.Error(
                span,
                $"`{field.Name}` would read what the {kind} field `{other.Name}` hides",
                $"remove it, or add `{kind}: true`"
            );
        }
    }

    private static bool Overlap(Field one, Field other) =>
        one
            .From.Paths.Select(path => FieldSource.Loose(path) + ".")
            .Any(mine =>
                other
                    .From.Paths.Select(path => FieldSource.Loose(path) + ".")
                    .Any(theirs => mine.StartsWith(theirs, StringComparison.Ordinal) || theirs.StartsWith(mine, StringComparison.Ordinal))
            );
}
