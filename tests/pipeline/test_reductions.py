"""Each reduction against a value that was worked out by hand."""

import numpy as np
import pytest

from claybase.pipeline import reductions
from claybase.schema import ClaybaseError


def test_water_content_from_weighings_with_a_container():
    assert reductions.water_content(56.22, 44.48, tare=15.9) == pytest.approx(0.4108, abs=5e-5)


def test_void_ratio_of_a_waxed_clod():
    volume = reductions.waxed_volume(63.9, waxed_mass=67.55, submerged_mass=27.41, wax_density=0.9)
    assert reductions.void_ratio(volume, dry_mass=45, specific_gravity=2.73) == pytest.approx(1.189, abs=5e-4)


def test_volume_of_a_disc():
    assert reductions.cylinder_volume(diameter=37, height=12) == pytest.approx(12.9025, abs=1e-4)


def test_whatman_42_on_each_of_its_lines():
    suction = reductions.filter_paper_suction(np.array([0.3, 0.6]), reductions.calibration("Whatman No. 42"))
    assert suction == pytest.approx([977, 40.0], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "knee"),
    [("4.945 - 0.0673 w up to 47%; 2.909 - 0.0229 w", 47), ("4.945-0.0673*w,2.909-0.0229*w", 2.036 / 0.0444)],
)
def test_a_laboratory_s_own_lines(text, knee):
    paper = reductions.calibration(text)
    assert paper.knee == pytest.approx(knee)
    assert reductions.filter_paper_suction(np.array([0.3, 0.6]), paper) == pytest.approx([10**2.926, 10**1.535])


@pytest.mark.parametrize("text", ["Whatman 1", "2.909-0.0229w; 4.945-0.0673w", "4.945-6.73w; 2.909-2.29w", ""])
def test_any_other_paper_is_refused(text):
    with pytest.raises(ClaybaseError):
        reductions.calibration(text)


def test_kelvin_over_sodium_chloride():
    assert reductions.kelvin_suction(0.753, temperature=25) == pytest.approx(38_920, rel=5e-4)
