using System.Net;
using System.Text;
using System.Text.Json.Nodes;

namespace OnlineEm.Service.Tests;

public sealed class ProblemTests : IDisposable
{
    // Every route finds its own member in this, and passes over the other.
    private const string Body = """{"features": [1, 1], "rows": [[1, 1]]}""";

    private static readonly string[] Routes = ["/score", "/score/batch", "/learn"];

    private readonly TemporaryFolder _folder = new();

    public ProblemTests() => File.WriteAllBytes(_folder["model.zip"], Service.Zip(clusters: 2));

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("text/plain", "application/json")]
    [InlineData("application/x-www-form-urlencoded", "application/json")]
    [InlineData("nonsense", "application/json")]
    [InlineData(null, "application/json")]
    [InlineData("application/json; charset=klingon", "'klingon'")]
    [InlineData("application/json; charset=utf-7", "'utf-7'")]
    public async Task A_type_or_charset_that_cannot_be_read_gets_415_and_the_remedy(string type, string says)
    {
        await using Service service = await Start();
        foreach (string route in Routes)
        {
            AssertProblem(415, says, await service.Send(Request(route, Encoding.UTF8.GetBytes(Body), type)));
        }
    }

    [Theory]
    [InlineData("application/json", "utf-8")]
    [InlineData("application/json; charset=\"UTF-8\"", "utf-8")]
    [InlineData("application/json; charset=utf-16", "utf-16")]
    [InlineData("application/json; charset=iso-8859-1", "iso-8859-1")]
    [InlineData("application/vnd.example+json", "utf-8")]
    public async Task Known_charsets_are_read(string type, string charset)
    {
        await using Service service = await Start();
        foreach (string route in Routes)
        {
            byte[] body = Encoding.GetEncoding(charset).GetBytes(Body);
            Assert.Equal(HttpStatusCode.OK, (await service.Send(Request(route, body, type))).Status);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_body_that_is_too_large_gets_413_and_the_limit(bool isChunked)
    {
        await using Service service = await Start();
        foreach (string route in Routes)
        {
            HttpRequestMessage request = Request(route, Encoding.UTF8.GetBytes(Body.PadLeft(300)), "application/json");
            request.Headers.TransferEncodingChunked = isChunked;
            AssertProblem(413, "200 bytes", await service.Send(request));
        }
    }

    [Theory]
    [InlineData("application/json")]
    [InlineData("text/html")]
    public async Task Errors_from_routing_have_a_detail_whatever_the_caller_accepts(string accept)
    {
        await using Service service = await Start();
        (HttpRequestMessage Request, int Status, string Says)[] cases =
        [
            (new(HttpMethod.Get, "/scores"), 404, "/openapi/v1.json"),
            (new(HttpMethod.Get, "/score"), 405, "POST"),
            (Request("/score", [1], "text/plain"), 415, "application/json"),
        ];
        foreach ((HttpRequestMessage request, int status, string says) in cases)
        {
            request.Headers.Add("Accept", accept);
            AssertProblem(status, says, await service.Send(request));
        }
    }

    [Fact]
    public async Task The_OpenAPI_document_gives_each_body_and_its_errors()
    {
        await using Service service = await Start();
        JsonNode paths = (await service.Get("/openapi/v1.json"))["paths"];
        foreach ((string route, string schema) in Routes.Zip(["ScoreRequest", "BatchRequest", "LearnRequest"]))
        {
            JsonNode post = paths[route]["post"];
            Assert.Contains(schema, post["requestBody"].ToJsonString());
            Assert.All(["200", "400", "413", "415", "422"], status => Assert.NotNull(post["responses"][status]));
        }
    }

    private static HttpRequestMessage Request(string route, byte[] body, string type)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, route) { Content = new ByteArrayContent(body) };
        request.Headers.Add("X-Api-Key", Service.Key);
        if (type is not null)
        {
            request.Content.Headers.TryAddWithoutValidation("Content-Type", type);
        }

        return request;
    }

    private static void AssertProblem(int status, string says, (HttpStatusCode Status, JsonNode Body) answer)
    {
        Assert.Equal(status, (int)answer.Status);
        Assert.Contains(says, (string)answer.Body["detail"]);
    }

    private Task<Service> Start() => Service.Start(_folder["model.zip"], "--ApiKey", Service.Key, "--MaximumBodyBytes", "200");
}
