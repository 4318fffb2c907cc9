"""Tang, Borden and Gabr's triaxial tests at controlled suction, with a row for each stage of shearing.

The stages of one soil type make one sample and one curve, as in the authors' own analysis.
"""

from claybase.pipeline.readers.formats.library.sheet import Sheet
from claybase.schema.dataset import Dataset, Source

SOURCE = Source(
    "tang",
    "Tang, Borden and Gabr (2019), doi:10.17632/p9tmzckdpt.1; tabulated in ndimassaputro/unsat-constitutive-lab",
    "CC0",
    library=True,
)


def is_strength_table(header: str) -> bool:
    columns = {"soil_type", "sigma_c_net_kPa", "matric_suction_kPa", "sigma_a_peak_kPa", "degree_saturation"}
    return columns <= set(header.strip().split(","))


def read_stages(data: bytes) -> Dataset:
    """Despite its name, `sigma_a_peak_kPa` is the deviator stress and not the axial one."""
    sheet = Sheet.from_csv(data)
    stages = sheet.records(
        sheet.text("soil_type", "sample"),
        suction=sheet.numbers("matric_suction_kPa", "suction, matric"),
        total_suction=0.0,
        net_confining_stress=sheet.numbers("sigma_c_net_kPa", "net_confining_stress"),
        deviator_stress=sheet.numbers("sigma_a_peak_kPa", "deviator_stress"),
        saturation=sheet.numbers("degree_saturation", "saturation"),
    )
    return sheet.assemble([stages], "Tang", SOURCE)
