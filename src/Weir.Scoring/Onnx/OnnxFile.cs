using System.Globalization;
using System.Text;
using Google.Protobuf;
using Weir.Language.Models;

namespace Weir.Scoring.Onnx;

/// <summary>The little of ONNX's encoding that the runtime leaves to its caller. The numbers are those of onnx.proto.</summary>
internal static class OnnxFile
{
    private const int ModelGraph = 7,
        ModelMetadata = 14,
        GraphInitializer = 5,
        TensorRawData = 9,
        TensorExternalData = 13,
        TensorDataLocation = 14,
        PairKey = 1,
        PairValue = 2;

    /// <summary>A model's bytes, with any weights that it keeps in a file beside it, as PyTorch does, put inside.</summary>
    /// <exception cref="ModelException">It is not ONNX.</exception>
    public static byte[] Read(string path, ModelFiles read)
    {
        Dictionary<string, byte[]> weights = [];
        byte[] Beside(string name) =>
            Path.GetFileName(name) != name
                ? throw new ModelException($"`{path}` keeps weights in another folder", "export it with them beside it, or inside it")
            : weights.TryGetValue(name, out byte[]? known) ? known
            : weights[name] = read(path[..^Path.GetFileName(path).Length] + name);

        byte[] model = read(path);
        try
        {
            if (!Fields(model).Exists(field => field.Number == ModelGraph))
                throw NotOnnx(path);
            return Rewrite(model, ModelGraph, graph => Rewrite(graph, GraphInitializer, tensor => Inline(tensor, Beside)));
        }
        catch (Exception error)
            when (error
                    is InvalidProtocolBufferException
                        or FormatException
                        or OverflowException
                        or ArgumentException
                        or KeyNotFoundException
            )
        {
            throw NotOnnx(path);
        }
    }

    /// <summary>The model with one more entry of metadata.</summary>
    public static byte[] WithMetadata(byte[] model, string key, string value) =>
        [
            .. model,
            .. Encode(
                ModelMetadata,
                [.. Encode(PairKey, Encoding.UTF8.GetBytes(key)), .. Encode(PairValue, Encoding.UTF8.GetBytes(value))]
            ),
        ];

    private static ModelException NotOnnx(string path) =>
        new(
            $"`{path}` is not an ONNX model, or it or its weights are cut short",
            "export it as ONNX; a pickle or a Git LFS pointer will not do"
        );

    private static byte[] Inline(byte[] tensor, Func<string, byte[]> read)
    {
        var fields = Fields(tensor);
        var place = fields
            .Where(field => field.Number == TensorExternalData)
            .Select(pair => Fields(pair.Content).ToDictionary(part => part.Number, part => Encoding.UTF8.GetString(part.Content)))
            .ToDictionary(pair => pair[PairKey], pair => pair[PairValue]);
        if (place.Count == 0)
            return tensor;
        var data = read(place["location"]).AsSpan(int.Parse(place.GetValueOrDefault("offset", "0"), CultureInfo.InvariantCulture));
        if (place.TryGetValue("length", out string? length))
            data = data[..int.Parse(length, CultureInfo.InvariantCulture)];
        var kept = fields
            .Where(field => field.Number is not (TensorExternalData or TensorDataLocation))
            .Select(field => tensor[field.Whole]);
        return Join([.. kept, Encode(TensorRawData, data.ToArray())]);
    }

    private static byte[] Rewrite(byte[] message, int number, Func<byte[], byte[]> change) =>
        Join(Fields(message).Select(field => field.Number == number ? Encode(number, change(field.Content)) : message[field.Whole]));

    private static byte[] Join(IEnumerable<byte[]> parts)
    {
        using var joined = new MemoryStream();
        foreach (byte[] part in parts)
            joined.Write(part);
        return joined.ToArray();
    }

    private static List<(int Number, Range Whole, byte[] Content)> Fields(byte[] message)
    {
        List<(int, Range, byte[])> fields = [];
        using var input = new CodedInputStream(message);
        for (int start = 0; input.ReadTag() is not 0 and var tag; start = (int)input.Position)
        {
            byte[] content = [];
            if (WireFormat.GetTagWireType(tag) == WireFormat.WireType.LengthDelimited)
                content = input.ReadBytes().ToByteArray();
            else
                input.SkipLastField();
            fields.Add((WireFormat.GetTagFieldNumber(tag), start..(int)input.Position, content));
        }

        return fields;
    }

    private static byte[] Encode(int number, byte[] content)
    {
        using var bytes = new MemoryStream();
        using (var output = new CodedOutputStream(bytes, leaveOpen: true))
        {
            output.WriteTag(number, WireFormat.WireType.LengthDelimited);
            output.WriteBytes(UnsafeByteOperations.UnsafeWrap(content));
        }

        return bytes.ToArray();
    }
}
