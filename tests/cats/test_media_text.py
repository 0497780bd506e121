import making
import pytest
from making import saved

import cain

TOLD = """<Mpeg7><Description><MultimediaContent><Audio>
  <CreationInformation><Creation><Title>Tea &amp; &lt;cake&gt;</Title></Creation></CreationInformation>
  <TemporalDecomposition><AudioSegment>
    <MediaTime><MediaTimePoint>1970-00-00T00:00:02:350F1000</MediaTimePoint>
      <MediaDuration>PT01S500N1000F</MediaDuration></MediaTime>
    <TextAnnotation><FreeTextAnnotation>Pour it.</FreeTextAnnotation></TextAnnotation>
  </AudioSegment></TemporalDecomposition>
  <WordLexicon><Token><Word>milk</Word></Token><Token><Word>silk</Word></Token></WordLexicon>
  <Lattice><Block>
    <Node><WordLink word="1" probability="0.2"/><WordLink word="0" probability="0.8"/></Node></Block></Lattice>
</Audio></MultimediaContent></Description></Mpeg7>"""


def test_a_description_becomes_text_and_timed_text(song, tmp_path):
    told = saved(tmp_path / "d.xml", TOLD)
    assert (
        cain.adapt(song, tmp_path / "a.txt", description=told).output.path.read_text()
        == "Tea & <cake>\nmilk\nPour it.\n"
    )
    timed = cain.adapt(song, tmp_path / "a.vtt", description=told, start=1).output.path.read_text()
    assert "Tea &amp; &lt;cake&gt;" in timed
    assert "00:00:01.350 --> 00:00:02.850\nPour it." in timed
    assert cain.adapt(song, f"{tmp_path}/", description=told, captions=True).output.mime == "text/plain"


def test_subtitles_become_text_and_show_for_a_user_who_cannot_hear(clip, tmp_path):
    srt = saved(tmp_path / "a.srt", "1\n00:00:01,000 --> 00:00:02,000\n<i>Good</i>\nmorning\n")
    source = making.ffmpeg("-i", clip, "-i", srt, "-c copy -disposition:s 0", tmp_path / "a.mkv")
    assert cain.adapt(source, tmp_path / "a.txt").output.path.read_text() == "Good morning\n"
    ear = "".join(f"<Freq{hertz}Hz>90</Freq{hertz}Hz>" for hertz in (250, 500, 1000, 2000, 4000, 8000))
    ears = f"<RightEar>{ear}</RightEar><LeftEar>{ear}</LeftEar>"
    deaf = f'<UserCharacteristic xsi:type="AuditoryImpairmentType">{ears}</UserCharacteristic>'
    made = cain.adapt(source, tmp_path / "b.mkv", ued=saved(tmp_path / "u.xml", making.ued(user=deaf))).description
    assert [subtitle.default for subtitle in made.subtitles] == [True]


def test_embedded_captions_become_text(clip, tmp_path):
    first, *pictures = making.ffmpeg("-i", clip, "-an -bf 0", tmp_path / "a.m2v").read_bytes().split(b"\0\0\1\1")
    # Load a caption, show it, and erase it later. Each byte has odd parity.
    codes = [b"\x14\x20", b"\x14\x70", b"HE", b"LL", b"O!", b"\x14\x2f", *[b"\0\0"] * 30, b"\x14\x2c", *[b"\0\0"] * 99]
    pairs = (bytes(byte | 0x80 * (1 - byte.bit_count() % 2) for byte in code) for code in codes)
    marked = (
        b"\0\0\1\xb2GA94\3\x41\xff\xfc" + pair + b"\xff\0\0\1\1" + rest
        for pair, rest in zip(pairs, pictures, strict=False)
    )
    (tmp_path / "b.m2v").write_bytes(first + b"".join(marked))
    assert cain.adapt(tmp_path / "b.m2v", tmp_path / "a.txt").output.path.read_text() == "HELLO!\n"


def test_labels_are_the_last_resort_and_say_what_they_are(tmp_path, monkeypatch):
    making.village()[0].save(tmp_path / "a.png")
    monkeypatch.setenv("CAIN_HOME", str(tmp_path))
    monkeypatch.setenv("CAIN_DOMAIN", "village")
    making.cain("domain", "add", saved(tmp_path / "v.ttl", making.VILLAGE))
    assert (
        cain.adapt(tmp_path / "a.png", tmp_path / "a.txt").output.path.read_text() == "Automatic labels: field, sky.\n"
    )


def test_with_nothing_to_say_it_says_so_and_names_the_extra(song, photo, tmp_path):
    assert "nothing to say" in (refusal := making.cain("adapt", song, "-o", tmp_path / "a.txt")).stderr
    assert (refusal.returncode, "cain models fetch speech" in refusal.stderr) == (3, True)
    assert "cain models fetch speech" in making.cain("plan", photo, "--as", "audio").stderr
    assert "speech-to-text" not in making.cain("cats", "list").stdout
    with pytest.raises(cain.BadInput, match="line 4: element MediaTimePoint"):
        cain.plan(song, as_="text", description=saved(tmp_path / "d.xml", TOLD.replace("1970-00-00T", "soon")))
