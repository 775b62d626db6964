using Xunit.v3;

namespace Weir.Tests.Support;

/// <summary>
/// <c>./test.sh --quick</c> runs the tests of the language, engine, formats, results and storage, and those of routes that are marked
/// <see cref="QuickAttribute"/>. None of them may start a process.
/// </summary>
internal static class Loop
{
    public const string Trait = "Loop";

    public static bool IsQuick { get; } = Environment.GetEnvironmentVariable("WEIR_TEST_QUICK") is not null;
}

/// <summary>Adds a test to the quick loop.</summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Class)]
internal sealed class QuickAttribute : Attribute, ITraitAttribute
{
    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [KeyValuePair.Create(Loop.Trait, "quick")];
}

/// <summary>Leaves a test out of the quick loop.</summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Class)]
internal sealed class StartsProcessAttribute : Attribute, ITraitAttribute
{
    public IReadOnlyCollection<KeyValuePair<string, string>> GetTraits() => [KeyValuePair.Create(Loop.Trait, "full")];
}
