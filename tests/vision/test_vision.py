"""These need the `vision` extra. They fetch its model once, into the user's cache."""

import sqlite3
from importlib.util import find_spec

import making
import numpy as np
import pytest
from making import cain_json
from PIL import Image, ImageDraw
from serving import serve

import cain
from cain import _vision
from cain._extras import model_file
from cain._search import candidates

pytestmark = pytest.mark.skipif(not find_spec("safetensors"), reason="the vision extra is not installed")
MODEL = "facebook/dinov2-small@ed25f3a31f01"
COLOURS = ("#c03020", "#2040c0", "#208030", "#d0b020")


@pytest.fixture(autouse=True)
def home(monkeypatch, tmp_path):
    monkeypatch.delenv("CAIN_MODELS")
    if not model_file("dinov2").exists():
        assert making.cain("models", "fetch", "vision").returncode == 0
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("CAIN_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


def pattern(kind, colour, step=20):
    picture = Image.new("RGB", (224, 224), "white")
    for x, y in np.ndindex(224 // step + 1, 224 // step + 1):
        box = x * step, y * step, x * step + step // 2, y * step + (step // 2 if kind == "dots" else step)
        (ImageDraw.Draw(picture).ellipse if kind == "dots" else ImageDraw.Draw(picture).rectangle)(box, colour)
    return picture


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "pictures").mkdir()
    for kind in ("dots", "stripes"):
        for number, colour in enumerate(COLOURS):
            pattern(kind, colour, 20 + 2 * number).save(folder / f"{kind}-{number}.png")
    return folder


@pytest.fixture
def ball(tmp_path):
    noise = np.random.default_rng(0).integers(90, 130, (60, 90, 3), np.uint8)
    picture = Image.fromarray(noise).resize((600, 400), Image.Resampling.BICUBIC)
    ImageDraw.Draw(picture).ellipse((380, 120, 540, 280), "#e05010", "black", 3)
    picture.save(tmp_path / "ball.png")
    return tmp_path / "ball.png"


def kinds(matches):
    return {match.path.name.split("-")[0] for match in matches}


@pytest.mark.skipif(not find_spec("transformers"), reason="Transformers is the reference")
def test_the_tokens_are_those_of_the_reference_in_any_shape_and_batch():
    import torch
    from safetensors.torch import load_file
    from transformers import Dinov2Config, Dinov2Model

    reference = Dinov2Model(Dinov2Config(hidden_size=384, num_attention_heads=6, image_size=518))
    reference = Dinov2Model.from_pretrained(None, config=reference.config, state_dict=load_file(model_file("dinov2")))
    pictures = [np.asarray(picture.resize((196, 126))) for picture in (making.photo(), pattern("dots", "red"))]
    pixels = (np.array(pictures) / 255 - (0.485, 0.456, 0.406)) / (0.229, 0.224, 0.225)
    with torch.no_grad():
        expected = reference(torch.tensor(pixels).float().permute(0, 3, 1, 2)).last_hidden_state
    for tokens, wanted in zip(_vision.encoder()(pictures, (9, 14)), expected, strict=True):
        ours = np.vstack([tokens.whole, tokens.patches.reshape(-1, 384)])
        assert (ours * torch.nn.functional.normalize(wanted).numpy()).sum(1).min() > 0.999


def test_search_uses_it_alone_or_fused_and_only_when_chosen(folder, tmp_path, monkeypatch):
    pattern("dots", COLOURS[1], 25).save(query := tmp_path / "query.png")
    assert cain.index(folder).model is None
    assert cain.search(query)[0].model is None
    with pytest.raises(cain.BadInput, match="cain index --vision"):
        cain.search(query, vision=True)
    assert (cain.index(folder, vision=True).added, cain.index(folder, vision=True).added) == (8, 0)
    found = cain.search(query, k=4, vision=True)
    assert (kinds(found), found[0].model, found[0].shares) == ({"dots"}, MODEL, {"dino": 1})
    assert cain.search(query, descriptors="dino,csd")[0].shares.keys() == {"csd", "dino"}
    assert cain.search(folder / "dots-2.png", vision=True)[0].distance == 0
    assert kinds(cain.search(query, k=3, region="0,0,150,150", vision=True)) == {"dots"}
    monkeypatch.setattr(candidates, "SMALL", 3)
    assert cain.search(query, k=4, vision=True) == found
    monkeypatch.setenv("CAIN_VISION", "1")
    assert [cain.search(query, vision=word)[0].model for word in (None, False)] == [MODEL, None]
    assert cain.search(colour="red")[0].model is None
    with pytest.raises(cain.BadInput, match="does not use"):
        cain.search(colour="red", vision=True)


def test_pictures_without_features_are_counted_and_those_of_another_revision_refused(folder, home):
    cain.index(folder)
    cain.index(query := folder / "dots-0.png", vision=True)
    assert "7 pictures lack learned features" in making.cain("search", query, "--vision").stderr
    with sqlite3.connect(home / "cain.sqlite") as database:
        database.execute("UPDATE pictures SET model = 'facebook/dinov2-small@0123' WHERE model IS NOT NULL")
    with pytest.raises(cain.BadInput, match=f"@0123, and this is {MODEL}"):
        cain.search(query, vision=True)
    cain.index(query, vision=True)
    assert cain.search(query, vision=True)[0].path == query


def test_a_taught_domain_knows_its_concepts_in_other_colours_and_names_its_model(folder, tmp_path):
    domain = tmp_path / "cloth.ttl"
    for kind in ("dots", "stripes"):
        done = making.cain("domain", "teach", domain, kind, *sorted(folder.glob(f"{kind}-*"))[:2], "--vision")
        assert MODEL in done.stdout
    for kind in ("dots", "stripes"):
        found = cain.label(folder / f"{kind}-2.png", domain)
        assert (found.areas()[kind] > 0.8, found.to_dict()["model"]) == (True, MODEL)
    with pytest.raises(cain.BadInput, match="cannot be used with no model"):
        cain.label(folder / "dots-2.png", domain, vision=False)
    domain.write_text(domain.read_text().replace("@ed25", "@0000"))
    with pytest.raises(cain.BadInput, match=f"@0000.*cannot be used with {MODEL}"):
        cain.label(folder / "dots-2.png", domain)


def test_a_domain_is_learned_with_it(folder, tmp_path):
    (tmp_path / "masks").mkdir()
    for path in folder.iterdir():
        Image.new("L", (224, 224), 1 + path.name.startswith("s")).save(tmp_path / "masks" / path.name)
    classes, domain = making.saved(tmp_path / "c.csv", "1,dots\n2,stripes"), tmp_path / "d.ttl"
    making.cain(
        "domain",
        "learn",
        "--images",
        folder,
        "--labels",
        tmp_path / "masks",
        "--classes",
        classes,
        "-o",
        domain,
        "--vision",
    )
    pattern("stripes", "#802080", 23).save(tmp_path / "new.png")
    found = cain.label(tmp_path / "new.png", domain)
    assert (found.domain.model, (found.ids() == 2).mean() > 0.8) == (MODEL, True)


def test_it_steers_a_crop_and_the_report_says_whether_it_ran(ball, out):
    wishes = {"width": 100, "height": 200, "fit": "cover"}
    report = cain_json(
        "adapt", ball, "-o", out, "--width=100", "--height=200", "--fit=cover", "--focus=auto", "--vision"
    )
    x, _, width, _ = report["output"]["crop"]
    assert (x <= 380, x + width >= 540, report["unmet"]) == (True, True, [])
    assert any(MODEL in reason["origin"] for reason in report["reasons"])
    assert MODEL not in str(cain.plan(ball, focus="auto", **wishes).to_dict())
    assert [unmet.property for unmet in cain.plan(ball, vision=True, **wishes).unmet] == ["vision"]
    Image.new("RGB", (5, 900), "grey").save(ball)
    assert cain.regions(ball, "saliency", vision=True).regions == ()


def test_it_finds_the_subject_of_key_frames(ball, tmp_path):
    clip = making.ffmpeg("-loop 1 -i", ball, "-frames:v 5 -vf crop=560:400:4*n:0 -pix_fmt yuv420p", tmp_path / "a.mp4")
    found = cain.tracks(clip, "saliency", vision=True)
    assert found.model == MODEL
    assert found.frames[4][0].region.box == pytest.approx((364, 120, 160, 160), abs=25)


def test_a_server_with_the_setting_uses_it_unless_a_request_declines(folder, ball, home):
    with serve(home, vision=1) as server:
        dots = {server.upload(path) for path in folder.glob("dots-[01]*")}
        server.upload(folder / "stripes-0.png")
        found = server.post("/v1/search", media=folder / "dots-3.png", k=2).json
        assert ({match["id"] for match in found["results"]}, found["model"], found["left_out"]) == (dots, MODEL, 0)
        asset = f"/v1/assets/{server.upload(ball)}"
        for route in (f"{asset}/regions?method=saliency&", f"{asset}/labels?"):
            assert [server.get(route + word).json["model"] for word in ("", "vision=0", "")] == [MODEL, None, MODEL]
