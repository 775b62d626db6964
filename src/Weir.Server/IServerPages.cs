using Microsoft.Extensions.DependencyInjection;

namespace Weir.Server;

/// <summary>Pages that are served beside the API. They say who may see them by themselves, so their requests do not pass the <see cref="Access.Gate"/>.</summary>
internal interface IServerPages
{
    void Register(IServiceCollection services);

    bool Owns(HttpContext context);

    /// <summary>Adds what only their own requests go through.</summary>
    void Use(IApplicationBuilder requests);

    void Map(WebApplication app);
}
