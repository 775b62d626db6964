using System.Diagnostics;
using System.Net.Http.Headers;
using System.Text.Json;
using Polly;
using Polly.CircuitBreaker;
using Weir.Language.Models;
using Weir.Language.Values;

namespace Weir.Scoring.Http;

/// <summary>
/// Posts each row to a service as a JSON object, and reads <c>risk_score</c> from its answer. The rows of a batch go out at once
/// and share one timeout. While the service keeps failing, it is left alone.
/// </summary>
internal sealed class HttpScorer(Model model, TimeProvider? time = null) : Scorer
{
    private const int AnswerBytes = 64 << 10,
        CallsBeforeBreaking = 5;

    private static readonly TimeSpan Watched = TimeSpan.FromSeconds(2),
        Rest = TimeSpan.FromSeconds(5);

    // A redirect would send the features to an address that the pack does not name.
    private static readonly HttpClient Client = new(
        new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseCookies = false,
            PooledConnectionLifetime = TimeSpan.FromMinutes(2),
        }
    )
    {
        MaxResponseContentBufferSize = AnswerBytes,
        Timeout = Timeout.InfiniteTimeSpan,
    };

    private readonly string? _token = Environment.GetEnvironmentVariable(Model.TokenVariable(model.Name))?.Trim();
    private readonly byte[][] _members =
    [
        .. model.Inputs.Select((input, index) => JsonText.Quote(input.Name, index == 0 ? "{" : ",", ":")),
    ];

    // It counts batches, since each that fails costs one timeout however many rows it has.
    private readonly ResiliencePipeline<ModelAnswer[]> _breaker = new ResiliencePipelineBuilder<ModelAnswer[]> { TimeProvider = time }
        .AddCircuitBreaker(
            new()
            {
                ShouldHandle = call =>
                    ValueTask.FromResult(
                        call.Outcome.Result is { } answers && 2 * answers.Count(answer => answer.Failure is not null) > answers.Length
                    ),
                FailureRatio = 0.5,
                MinimumThroughput = CallsBeforeBreaking,
                SamplingDuration = Watched + 2 * CallsBeforeBreaking * model.Timeout,
                BreakDuration = Rest,
            }
        )
        .Build();

    public override void Score(ReadOnlySpan<Value> rows, TextHeap heap, Span<ModelAnswer> answers)
    {
        var bodies = new ByteBuffer[answers.Length];
        for (int cell = 0; cell < rows.Length; cell++)
        {
            var body = bodies[cell / _members.Length] ??= new();
            body.Append(_members[cell % _members.Length]);
            JsonText.AppendValue(body, rows[cell], heap);
            body.Append((cell + 1) % _members.Length == 0 ? "}"u8 : default);
        }

        try
        {
            _breaker.Execute(() => AskAll(bodies)).CopyTo(answers);
        }
        catch (BrokenCircuitException)
        {
            answers.Fill(new(0, "circuit_open"));
        }
    }

    public override IReadOnlyList<InputEffect> Explain(ReadOnlySpan<Value> row, ModelAnswer answer) => answer.Effects ?? [];

    private static double? NumberIn(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out double number) && double.IsFinite(number) ? number : null;

    private ModelAnswer[] AskAll(ByteBuffer[] bodies)
    {
        long started = Stopwatch.GetTimestamp();
        using var giveUp = new CancellationTokenSource();
        var token = giveUp.Token;
        Task<ModelAnswer>[] asking = [.. bodies.Select(body => Task.Run(() => Ask(body, token)))];
        // This thread keeps the time itself, since a timer needs the thread pool and that may be busy.
        Task.WaitAll(asking, model.Timeout);
        ModelAnswer[] answers = [.. asking.Select(task => task.IsCompletedSuccessfully ? task.Result : new(0, "timeout"))];
        _ = giveUp.CancelAsync();
        Timed?.Invoke(Stopwatch.GetElapsedTime(started).TotalSeconds);
        return answers;
    }

    private async Task<ModelAnswer> Ask(ByteBuffer body, CancellationToken giveUp)
    {
        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, model.Url)
            {
                Content = new ReadOnlyMemoryContent(body.WrittenMemory),
            };
            request.Content.Headers.ContentType = new("application/json");
            request.Headers.Authorization = _token is { Length: > 0 } ? new AuthenticationHeaderValue("Bearer", _token) : null;
            using var response = await Client.SendAsync(request, giveUp);
            return response.IsSuccessStatusCode
                ? Parse(await response.Content.ReadAsByteArrayAsync(giveUp))
                : new(0, $"http_{(int)response.StatusCode}");
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidOperationException
                        or HttpRequestException { HttpRequestError: HttpRequestError.ConfigurationLimitExceeded }
            )
        {
            return new(0, "bad_answer");
        }
        catch (Exception error)
            when (error is HttpRequestException or OperationCanceledException or ObjectDisposedException or FormatException)
        {
            return new(0, "unreachable");
        }
    }

    private ModelAnswer Parse(byte[] json)
    {
        using var document = JsonDocument.Parse(json);
        if (!document.RootElement.TryGetProperty("risk_score", out var member) || NumberIn(member) is not { } score)
            return new(0, "bad_answer");
        List<InputEffect> effects = [];
        if (document.RootElement.TryGetProperty("effects", out var given) && given.ValueKind == JsonValueKind.Object)
        {
            foreach (var (index, input) in model.Inputs.Index())
            {
                if (given.TryGetProperty(input.Name, out var value) && NumberIn(value) is { } effect)
                    effects.Add(new(index, effect));
            }
        }

        return new(score, null, effects);
    }
}
