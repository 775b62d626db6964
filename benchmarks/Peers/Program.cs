using Peers;

switch (args)
{
    case ["duckdb", var input, var output]:
        HandbookQuery.Run(input, output);
        return 0;
    case ["streamiz", var brokers]:
        await VelocityTopology.Run(brokers);
        return 0;
    case ["echo", var url]:
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls(url);
        var app = builder.Build();
        app.Run(context =>
        {
            context.Response.ContentLength = context.Request.ContentLength;
            return context.Request.BodyReader.CopyToAsync(context.Response.BodyWriter);
        });
        await app.RunAsync();
        return 0;
    default:
        await Console.Error.WriteLineAsync("usage: Peers duckdb CSV OUTPUT | streamiz BROKERS | echo URL");
        return 2;
}
