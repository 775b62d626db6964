# From the repository's root: docker build -f deploy/Dockerfile -t weir .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Weir.Cli -c Release -o /app && mkdir /data

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
COPY --from=build --chown=$APP_UID:$APP_UID /data /data
USER $APP_UID
ENV PATH=/app:$PATH WEIR_DATA=/data WEIR_URLS=http://0.0.0.0:8080 ASPNETCORE_HTTP_PORTS=
# Profile-guided compilation pays once a process runs for longer than a few seconds.
ENV DOTNET_TieredPGO=1
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --start-period=5m CMD ["weir", "health"]
ENTRYPOINT ["weir"]
CMD ["--help"]
