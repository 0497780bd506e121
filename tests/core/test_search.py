import csv
import sqlite3

import making
import numpy as np
import pytest
from lxml import etree
from making import ROOT, cain_json, saved
from PIL import Image

import cain
from cain._search import candidates
from cain._store import assets, pictures, store
from cain._store.sqlite import Sqlite

TINTS = {"red": (1, 0.3, 0.3), "green": (0.3, 1, 0.3), "blue": (0.3, 0.3, 1)}


@pytest.fixture(autouse=True)
def _home(tmp_path, monkeypatch):
    monkeypatch.setenv("CAIN_HOME", str(tmp_path / "home"))


def tinted(tint, seed):
    return Image.fromarray((np.asarray(making.photo(160, 120, seed)) * TINTS[tint]).astype(np.uint8))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("collection")
    for number in range(36):
        tinted(tint := list(TINTS)[number % 3], number).save(folder / f"{tint}-{number}.png")
    return folder


def tints(matches):
    return {match.path.name.partition("-")[0] for match in matches}


def test_describe_writes_valid_mpeg7_that_reads_back(tmp_path, photo):
    mask = Image.new("L", (1200, 900))
    mask.paste(255, (100, 100, 500, 300))
    mask.save(tmp_path / "m.png")
    text = making.cain("describe", photo, "--descriptors", "all", "--mask", tmp_path / "m.png").stdout
    etree.XMLSchema(etree.parse(ROOT / "schemas/mpeg7.xsd")).assertValid(etree.fromstring(text.encode()))
    read, boxed = cain.extract(saved(tmp_path / "d.xml", text)), cain.extract(photo, region=(100, 100, 400, 200))
    assert (len(read.descriptors), read) == (8, boxed)
    assert cain_json("describe", photo, "--descriptors", "all")["undefined"].keys() == {"region-shape", "contour-shape"}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"descriptors": "contour-shape"}, "needs a mask"),
        ({"descriptors": "sift"}, "unknown"),
        ({"region": "5000,0,9,9"}, "no pixel"),
        ({"mask": "small"}, "the mask is 120x80"),
    ],
)
def test_what_cannot_be_described_gets_its_reason(tmp_path, monkeypatch, photo, options, cause):
    monkeypatch.chdir(tmp_path)
    making.quarters().save("small", "PNG")
    with pytest.raises(cain.BadInput, match=cause):
        cain.extract(photo, **options)


def test_search_finds_the_like_and_explains_the_distance(folder, tmp_path):
    assert cain_json("index", folder)["added"] == 36
    tinted("green", 99).save(tmp_path / "q.png")
    known, new = cain_json("search", folder / "red-3.png", tmp_path / "q.png", "-k", 12, "--sheet", tmp_path / "s.png")
    assert (known["results"][0]["path"], known["results"][0]["distance"]) == (str(folder / "red-3.png"), 0)
    assert all(
        "green" in hit["path"] and sum(hit["shares"].values()) == pytest.approx(1, abs=0.01) for hit in new["results"]
    )
    assert [hit["distance"] for hit in new["results"]] == sorted(hit["distance"] for hit in new["results"])
    red, green, _ = Image.open(tmp_path / "s.png").crop((170, 380, 310, 500)).resize((1, 1)).getpixel((0, 0))
    assert green > 2 * red


def test_search_by_region_colour_weights_and_description(folder, tmp_path):
    cain.index(folder)
    halves = Image.new("RGB", (320, 120))
    for place, tint in ((0, "red"), (160, "blue")):
        halves.paste(tinted(tint, 50), (place, 0))
    halves.save(query := tmp_path / "q.png")
    assert [tints(cain.search(query, region=(x, 0, 160, 120), k=6)) for x in (0, 160)] == [{"red"}, {"blue"}]
    assert tints(cain.search(colour="#228822", k=6)) == {"green"}
    Image.fromarray(np.asarray(tinted("red", 3))[..., ::-1]).save(query)  # the edges of red-3, in blue
    assert cain.search(query, descriptors="ehd", rerank=False)[0].path.name == "red-3.png"
    assert cain.search(query, descriptors={"csd": 9, "ehd": 1})[0].shares.keys() == {"csd", "ehd"}
    description = saved(tmp_path / "d.xml", cain.extract(folder / "blue-2.png", "cld,ehd").to_mpeg7())
    assert cain.search(description)[0].path.name == "blue-2.png"
    for wrong in ("csd=-1", "csd=0", "csd=nan", "region-shape"):
        with pytest.raises(cain.BadInput, match="descriptors"):
            cain.search(query, descriptors=wrong)


def test_near_duplicates_are_found_and_no_others(tmp_path):
    for seed in range(6):
        making.photo(640, 480, seed).save(tmp_path / f"{seed}.png")
    making.photo(640, 480, 2).reduce(2).save(tmp_path / "copy.jpg", quality=50)
    cain.index(tmp_path)
    assert [match.path.name for match in cain.search(tmp_path / "2.png", duplicates=True)] == ["2.png", "copy.jpg"]
    assert [len(group["results"]) for group in cain_json("search", "--duplicates")] == [1]


def test_indexing_skips_forgets_and_carries_on(tmp_path):
    (place := tmp_path / "a").mkdir()
    (tmp_path / "ab").mkdir()
    for name in ("a/1.png", "a/2.png", "a/\udcff.png", "ab/1.png"):
        tinted("red", 1).save(tmp_path / name)
    cain.index(place, tmp_path / "ab")
    (place / "1.png").unlink()
    tinted("blue", 1).save(place / "2.png")
    saved(place / "notes.txt", "words")
    saved(place / "bad.jpg", "words")
    done = cain.index(place)
    assert (done.added, done.unchanged, done.forgotten, done.skipped, list(done.failures)) == (
        1,
        1,
        1,
        1,
        [str(place / "bad.jpg")],
    )
    assert [match.distance == 0 for match in cain.search(tmp_path / "ab/1.png")] == [True, True, False]


def test_an_interrupted_run_resumes(folder, monkeypatch):
    def interrupt(fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    monkeypatch.setattr("cain._search.indexing._BATCH", 8)
    with pytest.raises(KeyboardInterrupt):
        cain.index(folder, progress=interrupt)
    assert (cain.index(folder).added, cain.index(folder).unchanged) == (12, 36)


def test_the_vector_index_gives_the_exact_answer_and_is_rebuilt_if_lost(folder, tmp_path, monkeypatch):
    def best():
        return [
            [m.id for m in cain.search(folder / "red-3.png", k=3, descriptors=d, rerank=False)] for d in (None, "ehd")
        ]

    cain.index(folder)
    exact = best()
    monkeypatch.setattr(candidates, "SMALL", 10)
    monkeypatch.setattr(candidates, "CANDIDATES", 14)
    for _ in range(2):
        candidates._collection.cache_clear()
        assert best() == exact
        file = tmp_path / "home/search-1.npz"
        assert file.stat().st_size > 1000
        file.write_bytes(file.read_bytes()[:500])
    tinted("red", 77).save(tmp_path / "new.png")
    cain.index(tmp_path / "new.png")
    assert cain.search(tmp_path / "new.png")[0].path.name == "new.png"
    pictures.replace_files(list(folder.glob("red-*")))
    assert len(cain.search(tmp_path / "new.png", k=3)) == 3


def test_assets_stored_before_search_existed_become_searchable(tmp_path):
    tinted("red", 1).save(tmp_path / "a.png")
    asset, _ = assets.add(tmp_path / "a.png")
    with sqlite3.connect(tmp_path / "home/cain.sqlite") as connection:
        connection.executescript(
            "".join(f"DROP TABLE {name};" for name in ("pictures", "undescribed", "domains", "labels", "depictions"))
            + "DROP INDEX ix_jobs_parent; ALTER TABLE jobs DROP parent; ALTER TABLE jobs DROP announced;"
            + "UPDATE alembic_version SET version_num='0001'"
        )
    Sqlite(tmp_path / "home/cain.sqlite")
    store().database.close()
    assert [match.id for match in cain.search(colour="red")] == [asset.id]


def ripening(stage):
    picture = np.asarray(making.photo(160, 120), float)
    picture[30:90, 40:120] = picture[30:90, 40:120] * 0.2 + np.array([200, 190, 30]) * (1 - stage / 14)
    return Image.fromarray(picture.astype(np.uint8))


def test_a_series_drifts_and_a_new_picture_is_placed_in_it(tmp_path):
    (series := tmp_path / "series").mkdir()
    for day in range(0, 12, 2):
        ripening(day).save(series / f"day{day}.png")
    ripening(7).save(tmp_path / "new.png")
    files = ["--csv", tmp_path / "d.csv", "--plot", tmp_path / "p.png", "--locate", tmp_path / "new.png"]
    result = cain_json("compare", series, "--region", "40,30,80,60", *files)
    drift = [float(row["cld"]) for row in csv.DictReader((tmp_path / "d.csv").open())]
    assert drift == sorted(set(drift)) == [point["distances"]["cld"] for point in result["series"]]
    assert 3 < result["position"]["place"] < 4
    assert (0, 114, 178) in [colour for _, colour in Image.open(tmp_path / "p.png").getcolors(10**6)]
    assert making.cain("compare", series, "--plot", series / "day0.png").returncode == 2


def test_a_video_is_sampled_at_its_own_times(tmp_path):
    for stage in range(12):
        ripening(stage).save(tmp_path / f"{stage}.png")
    video = making.ffmpeg("-r 2 -i", tmp_path / "%d.png", "-c:v ffv1", tmp_path / "v.mkv")
    result = cain.compare(video, every=2, descriptors="cld", locate=tmp_path / "4.png")
    assert [point.time for point in result.points] == [0, 2, 4]
    assert (result.position.time, result.position.distance) == (2, 0)
