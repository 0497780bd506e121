import io
import os
import re
import subprocess
import sys
from pathlib import Path

import making
import pytest
from PIL import Image
from playwright.sync_api import expect
from serving import serve, until

PHONE_IN_THE_DARK = {"viewport": {"width": 375, "height": 740}, "color_scheme": "dark"}
HOSTILE = "<img src=x onerror=alert(1)> it's $(x).jpg"


def press(within, name):
    within.get_by_role("button", name=name, exact=True).click()


def card(page, title):
    return page.locator("section.card", has=page.get_by_role("heading", name=title, exact=True))


def drop(page, path):
    page.locator("input[type=file]").set_input_files(path)


@pytest.mark.parametrize("options", [{}, PHONE_IN_THE_DARK])
def test_a_sample_is_shown_at_true_size_with_its_reasons(server, visit, check_access, options):
    page = visit(server, **options)
    expect(page.get_by_text("Drop a file or take a sample.")).to_be_visible()
    press(page, "Picture")
    result = card(page, "Feature phone")
    assert result.get_by_role("img").bounding_box()["width"] == 176
    check_access(page)
    press(result, "Why")
    expect(page.get_by_role("row", name="width 1200 176 terminal display")).to_be_visible()
    expect(page.get_by_role("row", name="av-transcoder does not read jpeg")).to_be_visible()
    check_access(page)
    page.keyboard.press("Escape")
    press(result, "Compare")
    page.get_by_label("Share that shows the original").press("End")
    expect(page.get_by_alt_text("The result", exact=True)).to_have_css("clip-path", "inset(0px 0px 0px 100%)")
    check_access(page)


def test_each_copied_request_gives_the_result_and_a_name_stays_text(server, visit, tmp_path):
    making.photo().resize((500, 300)).save(source := tmp_path / HOSTILE)
    page = visit(server)
    page.get_by_label("Width", exact=True).fill("120")
    drop(page, source)
    expect(page.get_by_role("link", name=HOSTILE)).to_be_visible()
    press(card(page, "Phone"), "Request")
    copied = {}
    for form in ("URL", "curl", "command line"):
        press(page, f"Copy as {form}")
        copied[form] = until(
            lambda: (text := page.evaluate("navigator.clipboard.readText()")) not in copied.values() and text
        )
    assert Image.open(io.BytesIO(page.request.get(copied.pop("URL")).body())).width == 120
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(" && ".join(copied.values()), shell=True, cwd=tmp_path, check=True, env=os.environ | {"PATH": path})
    assert [Image.open(made).width for made in tmp_path.rglob("*.*") if made != source] == [120, 120]


def test_a_pasted_environment_is_used_a_preview_is_marked_and_errors_are_shown(server, visit, photo, tmp_path):
    page = visit(server)
    drop(page, making.saved(tmp_path / "notes.jpg", "no picture"))
    expect(page.get_by_role("alert")).to_contain_text("notes.jpg", ignore_case=True)
    page.get_by_text("Paste a usage environment").click()
    page.get_by_label("MPEG-21 UED").fill(making.ued({"Image": ["image/tiff"]}, (200, 200)))
    page.get_by_label("Bandwidth").press("ArrowLeft")
    drop(page, photo)
    result = card(page, "Your usage environment")
    expect(result).to_contain_text(re.compile("TIFF.*Preview"))
    assert result.get_by_role("img").evaluate("picture => picture.naturalWidth") == 200
    press(result, "Request")
    expect(page.get_by_role("group", name="command line")).to_contain_text("--bandwidth=25000000")
    page.keyboard.press("Escape")
    page.get_by_label("MPEG-21 UED").fill("<DIA>\n<oops>")
    press(page, "Adapt")
    expect(result.get_by_role("alert")).to_contain_text("line 2")


def test_a_video_job_is_previewed_shows_progress_and_is_cancelled(server, visit, check_access, clip, long_clip):
    page = visit(server)
    for device in ("Phone", "E-reader"):
        page.get_by_label(device, exact=True).uncheck()
    drop(page, clip)
    result = card(page, "Feature phone")
    expect(result).to_contain_text("Preview")
    assert result.locator("video").evaluate("video => video.videoWidth") == 176
    with page.expect_response("**/v1/adapt") as accepted:
        drop(page, long_clip)
    expect(result).to_contain_text(re.compile(r"[1-9]\d?%"))
    press(result, "Cancel")
    expect(result).to_contain_text("Cancelled")
    assert server.get(accepted.value.headers["location"]).json["state"] == "cancelled"


def test_an_asset_is_described_zoomed_and_boxed(server, visit, check_access, tmp_path):
    picture = Image.new("RGB", (2000, 1000), "#2050c0")
    picture.paste("#e02010", (1200, 250, 1700, 750))
    picture.save(tmp_path / "square.png")
    page = visit(server, f"library/{server.upload(tmp_path / 'square.png')}")
    pixel = (
        "(canvas, [x, y]) => [...canvas.getContext('2d').getImageData(x * canvas.width, y * canvas.height, 1, 1).data]"
    )
    left, right = (page.get_by_role("img", name="Colour layout").evaluate(pixel, [x, 0.5]) for x in (0.1, 0.8))
    assert (right[0] > left[0] + 30, left[2] > right[2] + 30) == (True, True)
    page.get_by_label("Overlay").select_option("Saliency")
    expect(page.get_by_text("salient at")).to_be_visible()
    canvas = page.locator(".stage canvas")
    assert [canvas.evaluate(pixel, [x, 0.5])[3] > 0 for x in (0.1, 0.72)] == [False, True]
    check_access(page)

    press(page, "Deep zoom")
    with page.expect_response(re.compile(r"/iiif/3/\w+/\d+,\d+,512,512/512,512/")):
        expect(page.get_by_role("dialog")).to_contain_text("%")
        page.get_by_role("application").press("+")
    until(lambda: page.get_by_role("application").evaluate(pixel, [0.8, 0.5])[0] > 200)
    page.keyboard.press("Escape")

    canvas.scroll_into_view_if_needed()
    box = canvas.bounding_box()
    page.mouse.move(box["x"] + 0.85 * box["width"], box["y"] + 0.75 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.25 * box["height"])
    page.mouse.up()
    drawn = page.get_by_label("Box", exact=True).input_value()
    assert list(map(int, drawn.split(","))) == pytest.approx([1200, 250, 500, 500], abs=8)
    page.get_by_label("Concept").fill("square")
    press(page, "Teach")
    expect(page.get_by_text("has examples of square")).to_be_visible()
    press(page, "Adapt with this focus")
    expect(page.get_by_label("Focus", exact=True)).to_have_value(drawn)
    expect(card(page, "Original")).to_contain_text("2000x1000")


def test_a_videos_shots_and_tracks_are_shown(server, visit, check_access, clip):
    page = visit(server, f"library/{server.upload(clip)}")
    expect(card(page, "Shots")).to_contain_text("0.0 to 3.0 s")
    page.get_by_label("Overlay").select_option("Moving objects")
    expect(page.get_by_text("Tracks found")).to_be_visible()
    check_access(page)


def test_the_library_is_paged_and_searched(visit, check_access, tmp_path):
    files = [tmp_path / f"{n}.png" for n in range(26)]
    for n, path in enumerate(files):
        Image.new("RGB", (64, 64), f"hsv({n * 12},100%,100%)").save(path)
    with serve(tmp_path / "home") as server:
        page = visit(server, "library", **PHONE_IN_THE_DARK)
        expect(page.get_by_text("Nothing is here yet.")).to_be_visible()
        page.locator("input[type=file]").set_input_files(files)
        expect(page.locator(".tile")).to_have_count(24)
        page.get_by_role("link", name="Older").click()
        expect(page.locator(".tile strong")).to_have_text(["1.png", "0.png"])
        check_access(page)
        page.get_by_role("link", name="0.png").click()
        page.get_by_role("link", name="Find similar").click()
        first = page.locator(".tile strong").first
        expect(first).to_have_text("0.png")
        with page.expect_response(lambda got: "ehd=0" in (got.request.post_data or "")) as weighted:
            page.get_by_label("Edges").press("Home")
        assert "ehd" not in weighted.value.json()["results"][0]["shares"]
        check_access(page)
        page.get_by_role("radio", name="Colour").check()
        page.locator("input[type=color]").fill("#ffff00")
        expect(first).to_have_text("5.png")
        with page.expect_response(lambda got: 'name="concept"' in (got.request.post_data or "")) as answer:
            page.get_by_role("radio", name="Concept").check()
        assert "unlabelled" in answer.value.json()


def test_a_token_is_asked_for_once_and_a_tool_is_checked_by_line(visit, check_access, tmp_path, photo):
    with serve(tmp_path, admin_token="secret") as server:
        server.upload(photo, {"Authorization": "Bearer secret"})
        page = visit(server)
        for token in ("wrong", "secret"):
            expect(page.get_by_role("dialog")).to_contain_text("not known" if token == "secret" else "needs a token")
            page.get_by_label("Token", exact=True).fill(token)
            press(page, "Use it")
        page.get_by_role("link", name="Library", exact=True).click()
        page.reload()
        expect(page.locator(".tile img")).to_be_visible()
        page.get_by_role("link", name="Tools").click()
        page.get_by_label("Address").fill(f"http://127.0.0.1:{server.port}/unused")
        file = page.get_by_label("Capability file")
        good = file.input_value().replace("Makes PNG pictures.", "&lt;b&gt;bold&lt;/b&gt;")
        file.fill(good.replace('kind="image"', 'kind="smell"'))
        press(page, "Register")
        expect(page.locator("mark")).to_contain_text('kind="smell"')
        check_access(page)
        file.fill(good)
        press(page, "Register")
        expect(card(page, "my-tool")).to_contain_text("<b>bold</b>")
        press(page, "Remove my-tool")
        press(page.get_by_role("dialog"), "Remove")
        expect(card(page, "my-tool")).to_have_count(0)


def test_the_reference_lists_every_route(server, visit, check_access):
    page = visit(server, "api", **PHONE_IN_THE_DARK)
    expect(page.locator(".method")).to_have_count(sum(map(len, server.get("/openapi.json").json["paths"].values())))
    page.get_by_label("Filter").fill("v1/plan")
    page.locator("summary").press("Enter")
    expect(page.get_by_role("cell", name="max_bytes")).to_be_visible()
    check_access(page)


def test_only_our_own_files_are_pages(server):
    assert "script-src 'self';" in server.get("/").headers["Content-Security-Policy"]
    assert [server.get(path).status for path in ("/pages/..%2F_pages.py", "/v1/samples/smell")] == [404, 404]
    assert server.post("/v1/assets", media=("a.html", b"<html><script>alert(1)</script>")).status == 400
