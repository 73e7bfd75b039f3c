# From the root of the repository: docker build -f deploy/Dockerfile -t gvc .
FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Cli -c Release --use-current-runtime -p:PublishReadyToRun=true -p:SelfContained=false -o /app

FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /app /app
USER $APP_UID
EXPOSE 7400 7401
ENTRYPOINT ["/app/gvc"]
