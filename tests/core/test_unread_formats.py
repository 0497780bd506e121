import io
import zipfile

import pytest
from PIL import Image

import cain

PICTURE = Image.effect_mandelbrot((256, 256), (-2, -1.5, 1, 1.5), 50).convert("RGB")


def jpeg():
    PICTURE.save(buffer := io.BytesIO(), "JPEG")
    return buffer.getvalue()


@pytest.mark.parametrize("kind", ["ICO", "DDS", "SGI", "PDF"])
def test_an_unread_format_is_named_and_not_taken_for_video(tmp_path, kind):
    PICTURE.save(tmp_path / "upload", kind)
    with pytest.raises(cain.BadInput, match=f"{kind}.*does not read"):
        cain.describe(tmp_path / "upload")


def test_an_archive_is_not_taken_for_the_picture_inside(tmp_path):
    with zipfile.ZipFile(tmp_path / "upload", "w") as archive:
        archive.writestr("photo.jpg", jpeg())
    with pytest.raises(cain.BadInput, match="ZIP archive"):
        cain.describe(tmp_path / "upload")


def test_other_bytes_around_a_jpeg_are_not_video(tmp_path):
    (tmp_path / "upload").write_bytes(b"some program's header" * 10 + jpeg() * 3)
    with pytest.raises(cain.BadInput, match="holds JPEG data"):
        cain.describe(tmp_path / "upload")
