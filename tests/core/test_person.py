import making
import numpy as np
import pytest
from making import saved, ued
from PIL import Image

import cain
from cain._decision.tone import _SEEN

SIGHT = """<UserCharacteristic xsi:type="VisualImpairmentType"><ColorVisionDeficiency>
  <DeficiencyType>Green-Deficiency</DeficiencyType><DeficiencyDegree><NumericDegree>1</NumericDegree></DeficiencyDegree>
</ColorVisionDeficiency></UserCharacteristic>"""
LIGHT = """<UserCharacteristic xsi:type="DisplayPresentationPreferencesType">
  <BrightnessPreference><BinNumber>256</BinNumber>
  <Value><PreferredValue>149</PreferredValue><ReferenceValue>119</ReferenceValue></Value>
</BrightnessPreference></UserCharacteristic>"""
NOISE = """<UsageEnvironmentProperty xsi:type="NaturalEnvironmentsType"><NaturalEnvironment>
  <NaturalEnvironmentCharacteristic xsi:type="AudioEnvironmentType"><NoiseLevel>80</NoiseLevel>
</NaturalEnvironmentCharacteristic></NaturalEnvironment></UsageEnvironmentProperty></Description>"""


@pytest.mark.parametrize("extension", ["png", "mp4"])
def test_colours_that_the_user_confuses_come_apart_and_grey_is_only_brightened(tmp_path, extension):
    colours = np.array([[(190, 80, 70), (95, 124, 66), (100, 100, 100)]], np.uint8)
    Image.fromarray(colours).resize((192, 64), Image.NEAREST).save(source := tmp_path / "a.png")
    source = (
        source
        if extension == "png"
        else making.ffmpeg("-loop 1 -i", source, "-t 1 -pix_fmt yuv420p -g 1", tmp_path / "a.mp4")
    )
    made = cain.adapt(source, tmp_path / f"b.{extension}", ued=saved(tmp_path / "u.xml", ued(user=SIGHT + LIGHT)))
    shown = making.frames(made.output.path)[0].to_ndarray(format="rgb24")[32, 32::64].astype(float)
    before, after = (
        np.linalg.norm(_SEEN["deutan"] @ (pair[0] - pair[1])) for pair in (colours[0].astype(float), shown)
    )
    assert (before < 10, after > 25, made.unmet) == (True, True, ())
    assert shown[2] == pytest.approx([132] * 3, abs=4)


def test_in_a_noisy_place_quiet_parts_are_raised_most(tmp_path):
    swelling = "aevalsrc=sin(2*PI*440*t)*if(lt(t\\,8)\\,0.02\\,0.2):s=48000:d=16"
    source = making.ffmpeg("-f lavfi -i", [swelling], tmp_path / "a.wav")
    place = saved(tmp_path / "u.xml", ued().replace("</Description>", NOISE))
    sound = making.samples(cain.adapt(source, tmp_path / "b.wav", ued=place).output.path)[0]
    quiet, loud = (np.abs(sound[at * 48000 :][:48000]).max() for at in (2, 13))
    assert (len(sound), quiet > 0.1, loud < min(1, 4 * quiet)) == (16 * 48000, True, True)
    with pytest.raises(cain.BadInput, match="NoiseLevel: expected a number"):
        cain.plan(source, ued=saved(place, place.read_text().replace(">80<", ">loud<")))
