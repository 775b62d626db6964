using System.Buffers;
using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using Weir.Language;
using Weir.Language.Values;
using Weir.Server.Access;
using Weir.Server.Operations;
using Weir.Storage.Hosting;

namespace Weir.Server.Api;

/// <summary>Answers a request of one event or of many, within a fixed budget of memory for all such requests.</summary>
internal sealed class EventHandling(Intake intake, IRequestMetrics metrics)
{
    public const string OneEvent = "application/json",
        ManyEvents = "application/x-ndjson";

    private const int KeptBuffers = 256,
        KeptBufferBytes = 1 << 20,
        LargeBufferBytes = 16 << 10,
        LargeKeptBuffers = 16,
        FlushBytes = 64 << 10;

    private readonly ConcurrentQueue<Submission> _spare = [];
    private long _inFlightBytes;

    public static int StatusOf(Fate fate) =>
        fate switch
        {
            Fate.Decided or Fate.Duplicate => StatusCodes.Status200OK,
            Fate.Skipped => StatusCodes.Status202Accepted,
            Fate.Conflict => StatusCodes.Status409Conflict,
            _ => StatusCodes.Status400BadRequest,
        };

    public async Task Handle(HttpContext context, Caller caller, string? type, string? idempotencyKey, bool isDryRun)
    {
        long started = Stopwatch.GetTimestamp(),
            charged = 0;
        var request = context.Request;
        bool isBatch = IsBatch(request, isDryRun);
        int mostBytes = isBatch ? ServerLimits.BatchBytes : Limits.RecordBytes;
        if (idempotencyKey?.Length is 0 or > ServerLimits.IdempotencyKeyChars)
            throw ApiException.BadRequest($"Idempotency-Key is 1 to {ServerLimits.IdempotencyKeyChars} characters");

        var submission = _spare.TryDequeue(out var spare) ? spare : new();
        void Charge(long bytes)
        {
            charged += bytes;
            if (
                Interlocked.Add(ref _inFlightBytes, bytes)
                <= ServerLimits.InFlightBytes - (isBatch ? ServerLimits.SingleEventReserveBytes : 0)
            )
            {
                return;
            }

            metrics.Overloaded(1);
            throw new ApiException(
                StatusCodes.Status429TooManyRequests,
                "Weir has as many events in progress as it takes; nothing of this request was decided, so send it again"
            );
        }

        void Arrive(long bytes)
        {
            if (submission.Text.Length + bytes > mostBytes)
                throw TooLarge($"the body is larger than {mostBytes >> 20} MiB");
            Charge(bytes);
        }

        try
        {
            Charge(ServerLimits.RequestCharge);
            if (request.ContentLength is { } length)
                Arrive(length);
            submission.Text.GetSpan((int)(request.ContentLength ?? 0));
            await Requests.ReadBody(request, submission.Text, request.ContentLength is null ? Arrive : null);
            // Only a small event is worth reading on the thread that serves the sockets.
            if (submission.Text.Length > LargeBufferBytes)
                await Task.Yield();
            submission.IsAnsweredBriefly = submission.Text.Length <= LargeBufferBytes;
            Split(submission, isBatch, idempotencyKey);
            if (isBatch)
                Charge((long)ServerLimits.RecordCharge * submission.Records.Count);
            (submission.Author, submission.PinnedType, submission.IsDryRun) = (caller.Name, type, isDryRun);
            await intake.Decide(submission);
            await (isBatch ? AnswerMany(context.Response, submission) : AnswerOne(context.Response, submission));
            if (!isDryRun)
                metrics.Answered(isBatch, Stopwatch.GetElapsedTime(started).TotalSeconds);
            Keep(submission);
        }
        finally
        {
            Interlocked.Add(ref _inFlightBytes, -charged);
        }
    }

    private static ApiException TooLarge(string what) => new(StatusCodes.Status413PayloadTooLarge, $"{what}; nothing of it was decided");

    private static bool IsBatch(HttpRequest request, bool isDryRun)
    {
        var media = request.ContentType.AsSpan();
        media = (media.IndexOf(';') is >= 0 and var end ? media[..end] : media).Trim();
        bool isBatch = !isDryRun && media.Equals(ManyEvents, StringComparison.OrdinalIgnoreCase);
        if (request.Headers.ContentEncoding is not ([] or ["identity"]))
            throw new ApiException(StatusCodes.Status415UnsupportedMediaType, "the body must not be compressed");
        return isBatch || media.Equals(OneEvent, StringComparison.OrdinalIgnoreCase)
            ? isBatch
            : throw new ApiException(
                StatusCodes.Status415UnsupportedMediaType,
                $"send `Content-Type: {OneEvent}` with one event{(isDryRun ? "" : $", or `{ManyEvents}` with one on each line")}"
            );
    }

    private static void Split(Submission submission, bool isBatch, string? idempotencyKey)
    {
        void Add(Range text, int line) =>
            submission.Records.Add(
                new()
                {
                    Text = text,
                    Line = line,
                    FallbackId = idempotencyKey is null ? null : Intake.FallbackId(idempotencyKey, line),
                }
            );

        ReadOnlySpan<byte> body = submission.Text.Written;
        if (!isBatch)
            Add(Ascii.Trim(body), 1);
        for (int start = 0, line = 1, length; isBatch && start < body.Length; start += length + 1, line++)
        {
            length = body[start..].IndexOf((byte)'\n') is >= 0 and var end ? end : body.Length - start;
            var (offset, kept) = Ascii.Trim(body.Slice(start, length)).GetOffsetAndLength(length);
            if (kept > 0)
                Add((start + offset)..(start + offset + kept), line);
            if (submission.Records.Count > ServerLimits.BatchRecords)
                throw TooLarge($"the body has more than {ServerLimits.BatchRecords:N0} records");
        }
    }

    private Task AnswerOne(HttpResponse response, Submission submission)
    {
        var record = submission.Records[0];
        if (record.Fate.IsRejection())
            return Problems.Write(response, new(StatusOf(record.Fate), record.Error!));
        var text = submission.Text;
        WriteLines(submission, 0, text);
        (response.StatusCode, response.ContentType, response.ContentLength) = (StatusOf(record.Fate), OneEvent, text.Length);
        return response.Body.WriteAsync(text.WrittenMemory).AsTask();
    }

    private async Task AnswerMany(HttpResponse response, Submission submission)
    {
        response.ContentType = ManyEvents;
        for (int next = 0; next < submission.Records.Count;)
        {
            // The request's text has done its job, so its buffer takes the answer.
            next = WriteLines(submission, next, submission.Text);
            response.BodyWriter.Write(submission.Text.Written);
            await response.BodyWriter.FlushAsync();
        }
    }

    /// <summary>Replaces the output with the lines of some records, and gives the first that is left.</summary>
    private int WriteLines(Submission submission, int next, ByteBuffer output)
    {
        using var lease = intake.RentFormat();
        for (output.Clear(); next < submission.Records.Count && output.Length < FlushBytes; next++)
        {
            var record = submission.Records[next];
            if (record.Fate is Fate.Decided or Fate.Duplicate)
                lease.Format.WriteLine(new(submission.Decisions.Written[record.Decision]), output);
            else if (record.Fate == Fate.Skipped)
                output.Append("{\"skipped\":true}\n"u8);
            else
                output.Append(JsonText.Quote(record.Error!, "{\"error\":", $",\"status\":{StatusOf(record.Fate)}}}\n"));
        }

        return next;
    }

    private void Keep(Submission submission)
    {
        int bytes = Math.Max(submission.Text.Capacity, Math.Max(submission.Events.Capacity, submission.Decisions.Capacity));
        if (bytes > KeptBufferBytes || _spare.Count >= (bytes > LargeBufferBytes ? LargeKeptBuffers : KeptBuffers))
            return;
        submission.Clear();
        _spare.Enqueue(submission);
    }
}
