using System.Text.Json.Nodes;
using OnlineEm.AspNetCore.Scoring;
using static OnlineEm.AspNetCore.Http.JsonSchemas;

namespace OnlineEm.AspNetCore.Http;

/// <summary>A body's name and its schema for a given model.</summary>
internal sealed record Body(string Name, Func<ServedModel, JsonObject> Schema);

/// <summary>A route as the OpenAPI document describes it. One with a request is a POST.</summary>
internal sealed record Operation(string Path, string Summary, Body? Request, Body Response, params int[] Errors)
{
    public static Operation Score { get; } = new(
        "/score",
        "Scores one row",
        new("ScoreRequest", model => Record(("features", Row(model)))),
        new("ScoreResponse", model => Record(("version", Of("string")), ("result", Result(model)))),
        400, 413, 415, 422);

    public static Operation ScoreBatch { get; } = new(
        "/score/batch",
        "Scores several rows",
        new("BatchRequest", model => Record(("rows", ListOf(Row(model))))),
        new("BatchResponse", model => Record(("version", Of("string")), ("results", ListOf(Result(model))))),
        400, 413, 415, 422);

    public static Operation Learn { get; } = new(
        "/learn",
        "Learns rows, and answers once they are on disk",
        new("LearnRequest", model => Record(("rows", ListOf(Row(model))), ("id?", Of("string")))),
        new("LearnResponse", _ =>
            Record(("version", Of("string")), ("rowsLearned", Of("integer")), ("wasRepeated", Of("boolean")))),
        400, 401, 403, 413, 415, 422, 429, 503);

    public static Operation Model { get; } = new("/model", "Describes the live model, and the rows that it has scored", null, new(
        "ModelDescription",
        _ => Record(
            ("version", Of("string")),
            ("family", Of("string")),
            ("features", Of("integer")),
            ("weights", ListOf(Of("number"))),
            ("weightLearned", Of("number")),
            ("anomalyThreshold?", Of("number")),
            ("rowsLearned?", Of("integer")),
            ("columns", Of("object")),
            ("classes?", ListOf(new() { ["type"] = new JsonArray("string", "null") })),
            ("training", Profile()),
            ("recent?", Profile()))));

    public static Operation Health { get; } = new("/health", "Says whether the service is up", null, new(
        "Health",
        _ => Record(
            ("status", Of("string")), ("version", Of("string")), ("reloadError?", Of("string")), ("models?", Of("object")))));

    public static Operation[] OfModel { get; } = [Score, ScoreBatch, Learn, Model];

    private static JsonObject Profile() =>
        Record(("rows", Of("number")), ("meanLogDensity?", Of("number")), ("clusterShares", ListOf(Of("number"))));
}
