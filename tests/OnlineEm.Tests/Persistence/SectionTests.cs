using System.IO.Hashing;
using OnlineEm.Tests.Families;

namespace OnlineEm.Tests.Persistence;

/// <summary>Files as a later release might write them, taken apart and put together without the library's own code.</summary>
public class SectionTests
{
    private static readonly Mixture Model = FamilyCase.All["poisson"].Truth;

    [Fact]
    public void An_unknown_optional_section_is_passed_over_wherever_it_stands()
    {
        for (int place = 0; place <= Split(Model.ToBytes()).Count; place++)
        {
            List<Section> sections = Split(Model.ToBytes());
            sections.Insert(place, new("later", false, [0, 1, 255]));
            Assert.Equal(Model.ToBytes(), Load(sections).ToBytes());
        }
    }

    [Fact]
    public void An_unknown_required_section_asks_for_a_newer_package() =>
        Assert.Matches("'later'.*Upgrade", Refusal([.. Split(Model.ToBytes()), new("later", true, [])]));

    [Fact]
    public void A_checkpoint_treats_unknown_sections_as_a_model_does()
    {
        using var folder = new TemporaryFolder();
        new MixtureLearner(Model).SaveCheckpoint(folder["saved"], "here");
        MixtureLearner Resume(bool isRequired)
        {
            List<Section> sections = Split(File.ReadAllBytes(folder["saved"]));
            File.WriteAllBytes(folder["later"], Join([new("later", isRequired, [7]), .. sections]));
            return MixtureLearner.Resume(folder["later"]);
        }

        Assert.Equal("here", Resume(isRequired: false).Bookmark);
        Assert.Contains("'later'", Assert.Throws<InvalidDataException>(() => Resume(isRequired: true)).Message);
    }

    [Fact]
    public void A_section_that_is_lacking_or_repeated_is_refused()
    {
        List<Section> sections = Split(Model.ToBytes());
        Assert.All(sections, one => Assert.Contains($"'{one.Tag}' twice", Refusal([.. sections, one])));
        Assert.All(sections.Where(one => one.IsRequired), one =>
            Assert.Contains($"lacks the section '{one.Tag}'", Refusal(sections.Where(other => other != one))));
    }

    [Fact]
    public void An_unknown_setting_is_refused_unless_it_is_off()
    {
        Assert.Matches("'later'.*Upgrade", Refusal(WithFamily("poisson", "later", 1)));
        Assert.Equal(Model.ToBytes(), Load(WithFamily("poisson", "later", 0)).ToBytes());
    }

    [Fact]
    public void An_unknown_family_asks_for_a_newer_package() =>
        Assert.Matches("'later'.*Upgrade", Refusal(WithFamily("later", "x", 0)));

    private static IEnumerable<Section> WithFamily(string id, string setting, double value)
    {
        byte[] body = Bytes(writer =>
        {
            writer.Write(id);
            writer.Write(1);
            writer.Write(setting);
            writer.Write(value);
            writer.Write(0);
        });
        return Split(Model.ToBytes()).Select(one => one.Tag == "family" ? one with { Body = body } : one);
    }

    private static Mixture Load(IEnumerable<Section> sections) => Mixture.Load(new MemoryStream(Join(sections)));

    private static string Refusal(IEnumerable<Section> sections) =>
        Assert.Throws<InvalidDataException>(() => Load(sections)).Message;

    private static List<Section> Split(byte[] file)
    {
        using var reader = new BinaryReader(new MemoryStream(file[20..^8]));
        List<Section> sections = [];
        while (reader.ReadString() is { Length: > 0 } tag)
        {
            sections.Add(new(tag, reader.ReadBoolean(), reader.ReadBytes(reader.ReadInt32())));
        }

        return sections;
    }

    private static byte[] Join(IEnumerable<Section> sections)
    {
        byte[] body = Bytes(writer =>
        {
            foreach (Section one in sections)
            {
                writer.Write(one.Tag);
                writer.Write(one.IsRequired);
                writer.Write(one.Body.Length);
                writer.Write(one.Body);
            }

            writer.Write("");
        });
        return Bytes(writer =>
        {
            writer.Write("OnlineEm"u8);
            writer.Write(2);
            writer.Write((long)body.Length);
            writer.Write(body);
            writer.Write(XxHash64.HashToUInt64(body));
        });
    }

    private static byte[] Bytes(Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream();
        write(new BinaryWriter(stream));
        return stream.ToArray();
    }

    private sealed record Section(string Tag, bool IsRequired, byte[] Body);
}
