using System.Globalization;
using Microsoft.Extensions.Configuration;
using Weir.Language.Diagnostics;
using Weir.Language.Values;

namespace Weir.Connectors;

/// <summary>A connector's settings are wrong. The message never has a value that may be secret.</summary>
internal sealed class SettingsException(string message) : Exception(message);

/// <summary>One section of the configuration. A key that nobody has asked for is an error, so that a misspelt one is not ignored.</summary>
internal sealed class Settings(IConfigurationSection section)
{
    private readonly List<string> _known = [];

    public string? Text(string key) => Child(key).Value?.Trim();

    public string Required(string key) => Text(key) is { Length: > 0 } text ? text : throw Wrong(key, "is missing");

    /// <summary>A list, or text with commas between the items. Null if it is not set.</summary>
    public List<string>? List(string key) => ItemsOf(Child(key));

    public int? Number(string key, int least, int most) =>
        Text(key) is not { } text ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out int number) && number >= least && number <= most ? number
        : throw Wrong(key, $"takes a whole number from {least:N0} to {most:N0}");

    public TimeSpan? Duration(string key) =>
        Text(key) is not { } text ? null
        : Micros.TryParseDuration(text, out long micros) && micros > 0 ? TimeSpan.FromMicroseconds(micros)
        : throw Wrong(key, "takes a duration such as 30s");

    /// <summary>The first is the default.</summary>
    public string Choice(string key, params string[] choices) =>
        (Text(key) ?? choices[0]) is var text && choices.Contains(text) ? text : throw Wrong(key, $"is {Wording.List(choices, "or")}");

    public Uri Url(string key, string? fallback = null) =>
        Uri.TryCreate(Text(key) ?? fallback ?? Required(key), UriKind.Absolute, out var url) && url.Scheme is "http" or "https"
            ? url.UserInfo == ""
                ? url
                : throw Wrong(key, "cannot have a login, since none would be sent")
            : throw Wrong(key, "takes a URL that starts with https:// or http://");

    /// <summary>A map whose keys the user chooses.</summary>
    public IEnumerable<IConfigurationSection> Entries(string key) => Child(key).GetChildren();

    public static List<string>? ItemsOf(IConfigurationSection value) =>
        !value.Exists() ? null
        : value.Value is { } text ? [.. text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)]
        : [.. value.GetChildren().Select(item => item.Value).OfType<string>()];

    public SettingsException Wrong(string key, string problem) => new($"the setting {section.Path}:{key} {problem}");

    /// <summary>Called once every key has been asked for.</summary>
    public void RefuseOthers()
    {
        if (section.GetChildren().FirstOrDefault(child => !_known.Contains(child.Key, StringComparer.OrdinalIgnoreCase)) is { } unknown)
            throw new SettingsException($"there is no setting {unknown.Path}; {Wording.Choose(unknown.Key, [.. _known.Distinct()])}");
    }

    private IConfigurationSection Child(string key)
    {
        _known.Add(key);
        return section.GetSection(key);
    }
}
