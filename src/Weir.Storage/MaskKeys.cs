using System.Security.Cryptography;
using System.Text;
using Weir.Language.Packs;
using Weir.Storage.Records;
using Weir.Storage.Stores;

namespace Weir.Storage;

/// <summary>Finds the key with which masked fields are hashed.</summary>
internal static class MaskKeys
{
    public const string Variable = "WEIR_MASK_KEY";

    public static byte[]? FromEnvironment() =>
        Environment.GetEnvironmentVariable(Variable)?.Trim() is { Length: > 0 } text ? Derive(text) : null;

    /// <summary>Null for a pack that masks nothing.</summary>
    public static byte[]? For(Pack pack) => pack.HasMaskedFields ? FromEnvironment() ?? OfUser() : null;

    /// <summary>
    /// A random key that is made once for each user, so that runs agree with each other. A fixed one would let anyone try every
    /// card number. Where there is no home to keep it in, each call gives another.
    /// </summary>
    public static byte[] OfUser()
    {
        string fresh = RandomNumberGenerator.GetHexString(64, lowercase: true),
            home = Environment.GetFolderPath(Environment.SpecialFolder.ApplicationData, Environment.SpecialFolderOption.DoNotVerify);
        if (home.Length == 0)
            return Derive(fresh);
        string file = Path.Combine(home, "weir", "mask-key"),
            draft = $"{file}.{Environment.ProcessId}";
        try
        {
            if (!File.Exists(file))
            {
                DataFolder.CreatePrivate(Path.GetDirectoryName(file)!);
                File.WriteAllText(draft, fresh + "\n");
                File.Move(draft, file);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Another process may have made it first.
            if (File.Exists(draft))
                File.Delete(draft);
        }

        return Derive(File.Exists(file) ? File.ReadAllText(file).Trim() : fresh);
    }

    /// <summary>Tells keys apart without giving them away.</summary>
    public static byte[] Fingerprint(byte[] key) => HMACSHA256.HashData(key, "fingerprint"u8);

    private static byte[] Derive(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    /// <summary>The key that some data was masked with, or null. Another key would give every card a new history, so it is refused.</summary>
    public static byte[]? Of(FolderFacts facts, byte[]? givenMaskKey) =>
        facts.MaskFingerprint is not { } fingerprint ? null
        : (givenMaskKey ?? facts.MaskKey) is { } key && Fingerprint(key).SequenceEqual(fingerprint) ? key
        : throw new StorageException(
            facts.MaskKey is null
                ? $"the data was masked with a key from {Variable}; set that to the same key"
                : $"the data was masked with a key of its own, and {Variable} is another; unset that"
        );
}
