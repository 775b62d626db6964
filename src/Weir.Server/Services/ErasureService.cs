using System.Text;
using Weir.Language;
using Weir.Language.Diagnostics;
using Weir.Storage.Erasing;
using Weir.Storage.Hosting;

namespace Weir.Server.Services;

/// <summary><paramref name="Field"/> may be left out if every event type has the same key.</summary>
internal sealed record ErasureRequest(string Value, string? Field = null, bool DryRun = false);

/// <summary>Checks a request to erase a person, and runs it.</summary>
internal static class ErasureService
{
    public static Task<ErasureResult> Erase(Node node, ErasureRequest request, string author)
    {
        var pack = node.Active.Pack;
        string[] keys = [.. pack.Types.Select(type => type.Fields[type.KeySlot].Name).Distinct()];
        string field = request.Field
            ?? (
                keys is [var only]
                    ? only
                    : throw ApiException.BadRequest($"the pack's events have several keys, so name the field: {Wording.List(keys, "or")}")
            );
        var known = node.Active.Shapes.SelectMany(shape => shape.Fields).ToLookup(shape => shape.Name);
        if (!known.Contains(field))
        {
            throw ApiException.BadRequest(
                $"no field `{Wording.Shorten(field)}`; {Wording.Choose(field, [.. known.Select(group => group.Key)])}"
            );
        }

        if (Encoding.UTF8.GetByteCount(request.Value) is 0 or > Limits.IdBytes)
            throw ApiException.BadRequest($"the value is 1 to {Limits.IdBytes:N0} bytes");

        List<string> values = [request.Value];
        if (known[field].Any(shape => shape.IsMasked))
            values.Add(node.Mask(request.Value));
        return node.Maintenance.Erase(new(field, [.. values.Distinct()]), request.DryRun, author);
    }
}
