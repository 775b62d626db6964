namespace Weir.Tests.Language;

public class TextCleaningTests
{
    [Theory]
    [InlineData("trim(device)", " \tNew Delhi\u00A0", "New Delhi")]
    [InlineData("trim(device)", "Orléans é", "Orléans é")]
    [InlineData("trim(device)", "x", "x")]
    [InlineData("trim(device)", null, "-")]
    [InlineData("replace(device, '-', ' ')", "Navi-Mumbai-East", "Navi Mumbai East")]
    [InlineData("replace(device, 'aa', 'é')", "aaaaa", "ééa")]
    [InlineData("replace(device, '', 'x')", "Pune", "Pune")]
    [InlineData("replace('Pune', device, 'x')", null, "-")]
    [InlineData("split_part(device, ', ', 1)", "Bengaluru, Karnataka, IN", "Bengaluru")]
    [InlineData("split_part(device, ', ', -2)", "Bengaluru, Karnataka, IN", "Karnataka")]
    [InlineData("split_part(device, ', ', 4)", "Bengaluru, Karnataka, IN", "")]
    [InlineData("split_part(device, ', ', -4)", "Bengaluru, Karnataka, IN", "")]
    [InlineData("split_part(device, ', ', 0)", "Bengaluru, Karnataka, IN", "")]
    [InlineData("split_part(device, ',', -1)", "Pune", "Pune")]
    [InlineData("split_part(device, '', 2)", "Pune", "")]
    public void Text_is_brought_into_one_form(string expression, string? device, string result)
    {
        using var rig = new EngineRig($"{Packs.Pay}features:\n  x: {expression.Replace('\'', '"')}");
        Assert.Equal(result, rig.Pay(0, device: device).At("features.x"));
    }

    [Fact]
    public void A_replacement_that_outgrows_a_record_rejects_its_event()
    {
        using var rig = new EngineRig(Packs.Pay + "features:\n  x: replace(device, \"a\", device)");
        Assert.Contains("`x`", rig.Pay(0, device: new string('a', 2000)).At("error"), StringComparison.Ordinal);
    }
}
