using Weir.Formats.Redaction;
using Weir.Language.Packs;
using Weir.Storage.Hosting;

namespace Weir.Server.Services;

/// <summary>Lets callers give a masked field's value in the clear, wherever they name one.</summary>
internal static class Masking
{
    public static string Mask(this Node node, string value) => new Masker(node.Sequencer.Ledger.Journal.MaskKey!).Mask(value);

    /// <summary>The value as the field holds it.</summary>
    public static string AsStored(this Node node, string field, string value) =>
        node.Active.Pack.Types.SelectMany(type => type.Fields).Any(known => known.Name == field && known.Protection == Protection.Masked)
            ? node.Mask(value)
            : value;

    /// <summary>The key as decisions hold it. Where only some types mask theirs, the type must be named for that.</summary>
    public static string AsStoredKey(this Node node, string? type, string key) =>
        node
            .Active.Pack.Types.Where(known => (type ?? known.Name) == known.Name)
            .Select(known => known.Fields[known.KeySlot].Protection)
            .Distinct()
            .ToList()
            is [Protection.Masked]
            ? node.Mask(key)
            : key;
}
