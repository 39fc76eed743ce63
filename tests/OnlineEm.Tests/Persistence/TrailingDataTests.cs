using OnlineEm.Persistence;

namespace OnlineEm.Tests.Persistence;

public class TrailingDataTests
{
    [Fact]
    public void A_body_with_bytes_that_its_reader_leaves_is_refused()
    {
        using var stream = new MemoryStream(Envelope.ToBytes(writer => writer.Write(1L)));
        Assert.Contains(
            "data after its end",
            Assert.Throws<InvalidDataException>(() => Envelope.Read(stream, reader => reader.ReadInt32())).Message
        );
    }
}
