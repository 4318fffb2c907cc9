"""Effective stress, strength and stiffness. Stresses and suction ψ are in kPa.

Equations are numbered as in Pereira, Coussy, Alonso, Vaunat and Olivella, "Is the degree of saturation a good
candidate for Bishop's χ parameter?".
"""

import numpy as np

from claybase.pipeline.models.declaration import Model, Parameter, Search, given
from claybase.schema.units import Array


def effective_saturation(sr: Array, sr_m: Array | float) -> Array:
    """The share of the pores outside the aggregates that holds water: Sr_e = ⟨(Sr − Sr_m)/(1 − Sr_m)⟩.

    sr    Degree of saturation, as a fraction.
    sr_m  Saturation held inside the aggregates, as a fraction.

    Returns Sr_e, from 0 to 1. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ
    parameter?", eq. 18.
    """
    return np.clip((sr - sr_m) / (1 - sr_m), 0, 1)


def smooth_effective_saturation(sr: Array, sr_m: Array | float, n: float = 20) -> Array:
    """Effective saturation with a rounded corner: Sr_e = ln(1 + exp(n·(Sr − Sr_m)/(1 − Sr_m)))/n.

    It leaves megapascals of suction stress in dry soil, so strength uses `effective_saturation`.

    sr    Degree of saturation, as a fraction.
    sr_m  Saturation held inside the aggregates, as a fraction.
    n     Sharpness of the corner; no unit. The paper takes 20.

    Returns Sr_e. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ parameter?", eq. 20.
    """
    return np.logaddexp(0, n * (sr - sr_m) / (1 - sr_m)) / n


def step_chi(sr: Array) -> Array:
    """χ = 0 below saturation, which gives the net stress, and χ = 1 at it, which gives Terzaghi's stress.

    sr  Degree of saturation, as a fraction.

    Returns χ. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ parameter?".
    """
    return np.where(sr >= 1, 1.0, 0.0)


def bishop_stress(net_stress: Array, psi: Array, chi: Array) -> Array:
    """Bishop's effective stress: σ′ = σ + χ·ψ.

    net_stress  Net stress σ, kPa.
    psi         Suction ψ, kPa.
    chi         χ, from 0 to 1: Sr, `effective_saturation` or `step_chi`.

    Returns σ′ in kPa. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ parameter?", eq.
    1, 16 and 19.
    """
    return net_stress + chi * psi


def plastic_split(volumetric_strain: Array, chi: Array) -> tuple[Array, Array]:
    """The plastic changes in the pore volumes of air, −(1 − χ)·ε_v, and of water, −χ·ε_v.

    volumetric_strain  Plastic volumetric strain ε_v, as a fraction; compression is positive.
    chi                χ, from 0 to 1.

    Returns both changes, as fractions of the volume. Pereira et al., "Is the degree of saturation a good candidate
    for Bishop's χ parameter?", eq. 14.
    """
    return -(1 - chi) * volumetric_strain, -chi * volumetric_strain


def dissipation(
    bishop_mean_stress: Array,
    volumetric_strain: Array,
    deviator: Array,
    shear_strain: Array,
    hardening_work: float = 0,
) -> Array:
    """The energy that a plastic step dissipates: p′·dε_v + q·dε_s + β·dα.

    bishop_mean_stress  Bishop's mean stress p′, kPa.
    volumetric_strain   Increment dε_v of plastic volumetric strain, as a fraction.
    deviator            Deviator stress q, kPa.
    shear_strain        Increment dε_s of plastic shear strain, as a fraction.
    hardening_work      β·dα, kPa.

    Returns kPa, which is kJ/m³. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ
    parameter?", eq. 15.
    """
    return bishop_mean_stress * volumetric_strain + deviator * shear_strain + hardening_work


def deviator_at_failure(effective_confining_stress: Array, friction_angle: Array, cohesion: Array) -> Array:
    """Mohr and Coulomb's envelope in triaxial compression: q = (2c′·cos φ′ + 2σ₃′·sin φ′)/(1 − sin φ′).

    effective_confining_stress  σ₃′ = σ₃ + χψ, kPa.
    friction_angle              φ′, degrees.
    cohesion                    c′, kPa.

    Returns q in kPa. It is the diameter of the Mohr circle that touches the envelope of Pereira et al., "Is the degree
    of saturation a good candidate for Bishop's χ parameter?", eq. 22.
    """
    phi = np.radians(friction_angle)
    return 2 * (cohesion * np.cos(phi) + effective_confining_stress * np.sin(phi)) / (1 - np.sin(phi))


def microstructural_strength(
    psi: Array,
    sr_m: Array | float,
    friction_angle: Array,
    cohesion: Array,
    stress: Array,
    sr: Array,
    triaxial: Array | bool = False,
) -> Array:
    """Shear strength with χ = Sr_e: τ = c′ + (σ + Sr_e·ψ)·tan φ′.

    psi             Suction ψ, kPa.
    sr_m            Saturation held inside the aggregates, as a fraction.
    friction_angle  φ′, degrees.
    cohesion        c′, kPa.
    stress          Net normal stress σ, kPa.
    sr              Degree of saturation at ψ, as a fraction.
    triaxial        If true, `stress` is the net confining stress, and the result is `deviator_at_failure`.

    Returns τ in kPa. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ parameter?", eq.
    22.
    """
    effective_stress = bishop_stress(stress, psi, chi=effective_saturation(sr, sr_m))
    shear_strength = cohesion + effective_stress * np.tan(np.radians(friction_angle))
    if not np.any(triaxial):
        return shear_strength
    return np.where(triaxial, deviator_at_failure(effective_stress, friction_angle, cohesion), shear_strength)


def bishop_strength(
    psi: Array, friction_angle: Array, cohesion: Array, stress: Array, sr: Array, triaxial: Array | bool = False
) -> Array:
    """Shear strength with χ = Sr: τ = c′ + (σ + Sr·ψ)·tan φ′.

    psi             Suction ψ, kPa.
    friction_angle  φ′, degrees.
    cohesion        c′, kPa.
    stress          Net normal stress σ, kPa.
    sr              Degree of saturation at ψ, as a fraction.
    triaxial        If true, `stress` is the net confining stress, and the result is `deviator_at_failure`.

    Returns τ in kPa. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ parameter?", who
    find it too high for clays.
    """
    return microstructural_strength(
        psi, sr_m=0.0, friction_angle=friction_angle, cohesion=cohesion, stress=stress, sr=sr, triaxial=triaxial
    )


def microstructural_stiffness(psi: Array, sr_m: Array | float, kappa: Array, stress: Array, sr: Array) -> Array:
    """The elastic slope against net stress, with χ = Sr_e: κ̄ = κ·p/(p + Sr_e·ψ).

    psi     Suction ψ, kPa.
    sr_m    Saturation held inside the aggregates, as a fraction.
    kappa   κ, the slope against effective stress; no unit.
    stress  Net mean stress p, kPa.
    sr      Degree of saturation at ψ, as a fraction.

    Returns κ̄, with no unit. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ
    parameter?", eq. 23–24.
    """
    return kappa * (stress / bishop_stress(stress, psi, chi=effective_saturation(sr, sr_m)))


def bishop_stiffness(psi: Array, kappa: Array, stress: Array, sr: Array) -> Array:
    """The elastic slope against net stress, with χ = Sr: κ̄ = κ·p/(p + Sr·ψ).

    psi     Suction ψ, kPa.
    kappa   κ, the slope against effective stress; no unit.
    stress  Net mean stress p, kPa.
    sr      Degree of saturation at ψ, as a fraction.

    Returns κ̄, with no unit. Pereira et al., "Is the degree of saturation a good candidate for Bishop's χ
    parameter?".
    """
    return microstructural_stiffness(psi, sr_m=0.0, kappa=kappa, stress=stress, sr=sr)


_SR_M = Parameter("sr_m", unit="-", meaning="Saturation held inside the aggregates", low=0, high=0.99)
_FRICTION_ANGLE = Parameter(
    "friction_angle", unit="deg", meaning="φ′", low=0, high=70, start=(10, 45), fixed=given("friction_angle")
)
_COHESION = Parameter("cohesion", unit="kPa", meaning="c′", low=0, high=1e5, linear=True, fixed=given("cohesion"))
_KAPPA = Parameter("kappa", unit="-", meaning="κ against effective stress", low=0, high=1, linear=True)
_INPUTS = ("stress", "saturation")

MODELS = (
    Model(
        name="microstructural_strength",
        kind="strength",
        equation=microstructural_strength,
        parameters=(_SR_M, _FRICTION_ANGLE, _COHESION),
        formula="cohesion + (σ + Sr_e·ψ)·tan(friction_angle)",
        reference="Pereira et al., eq. 22",
        inputs=_INPUTS,
        switches=("triaxial",),
        search=Search(zones=24, tries=12, kept=16),
    ),
    Model(
        name="bishop_strength",
        kind="strength",
        equation=bishop_strength,
        parameters=(_FRICTION_ANGLE, _COHESION),
        formula="cohesion + (σ + Sr·ψ)·tan(friction_angle)",
        reference="Pereira et al., with χ = Sr",
        inputs=_INPUTS,
        switches=("triaxial",),
        search=Search(zones=2, tries=4, kept=2),
    ),
    Model(
        name="microstructural_stiffness",
        kind="stiffness",
        equation=microstructural_stiffness,
        parameters=(_SR_M, _KAPPA),
        formula="kappa·p/(p + Sr_e·ψ)",
        reference="Pereira et al., eq. 23–24",
        inputs=_INPUTS,
        search=Search(zones=24, tries=8, kept=12),
    ),
    Model(
        name="bishop_stiffness",
        kind="stiffness",
        equation=bishop_stiffness,
        parameters=(_KAPPA,),
        formula="kappa·p/(p + Sr·ψ)",
        reference="Pereira et al., with χ = Sr",
        inputs=_INPUTS,
        search=Search(zones=1, tries=1, kept=1),
    ),
)
