"""A sample with only the tests that the user chose by `--path` and `--curve`, and the note that shows a choice."""

from collections.abc import Sequence

from claybase.pipeline.curve import Curve
from claybase.pipeline.soil import Soil
from claybase.schema.errors import ClaybaseError, unknown

Curves = int | str | Sequence[int | str] | None
"""Each is a curve's id or its label."""

OF_VOLUME = ("shrinkage", "suction_shrinkage")
OF_WETTING = ("compression", "collapse", "collapse_strain")
_PATHS = ("drying", "wetting")


def _rivals(kind: str) -> tuple[str, ...]:
    """The kinds of test that answer the same question."""
    return next((kinds for kinds in (OF_VOLUME, OF_WETTING) if kind in kinds), (kind,))


def _listed(curves: Sequence[Curve]) -> str:
    return "; ".join(f"curve {curve.id} ({curve.title})" for curve in curves)


def _named(soil: Soil, name: int | str, kinds: Sequence[str]) -> list[Curve]:
    usable = [curve for curve in soil.curves if curve.kind in kinds]
    found = [curve for curve in usable if str(curve.id) == str(name)]
    found = found or [curve for curve in usable if curve.label == str(name)]
    if not found:
        raise ClaybaseError(
            f"--curve {name} is not the id or the label of a test of {soil.properties['sample']!r} that serves here. "
            + (f"It has {_listed(usable)}." if usable else "It has none.")
        )
    return found


def _with_twins(soil: Soil, curves: list[Curve]) -> set[int]:
    ids = {curve.id for curve in curves}
    pairs = [{curve.id, twin.id} for curve, twin in soil.pairs()]
    return ids.union(*(pair for pair in pairs if pair & ids and not any(other <= ids for other in pairs)))


def _on_path(soil: Soil, path: str) -> Soil:
    if path not in _PATHS:
        raise unknown("path", path, _PATHS)
    curves = soil.curves_of("retention")
    if path not in [curve.path for curve in curves] + [fit.path for fit in soil.fits_of("retention")]:
        others = f" It has {_listed(curves)}." if curves else ""
        raise ClaybaseError(f"--path {path} leaves {soil.properties['sample']!r} no retention curve.{others}")
    of_other_paths = [curve for curve in curves if curve.path != path]
    published = [] if path == "drying" else ["retention"]
    return soil.without(of_other_paths, published=published)


def chosen(soil: Soil, kinds: Sequence[str], path: str | None = None, curves: Curves = None) -> Soil:
    """The sample without the rivals of the chosen tests, which must be of these kinds. A twin stays with its pair."""
    names = [curves] if isinstance(curves, int | str) else list(curves or ())
    wanted = [curve for name in names for curve in _named(soil, name, kinds)]
    if wanted:
        ids, settled = _with_twins(soil, wanted), {kind for curve in wanted for kind in _rivals(curve.kind)}
        rivals = [curve for curve in soil.curves if curve.kind in settled and curve.id not in ids]
        soil = soil.without(rivals, published=settled)
    return _on_path(soil, path) if path else soil


def choice_notes(soil: Soil, used: Sequence[Curve | None]) -> list[str]:
    """Which tests a result rests on, where the sample has others that could have served."""
    taken = list({curve.id: curve for curve in used if curve}.values())
    kinds = {kind for curve in taken for kind in _rivals(curve.kind)}
    ids = {curve.id for curve in taken}
    ids |= {twin.id for curve, twin in soil.pairs() if curve.id in ids}
    others = [curve for curve in (*soil.curves, *soil.set_aside) if curve.kind in kinds and curve.id not in ids]
    if not others:
        return []
    return [f"It rests on {_listed(taken)}. --curve takes another: {_listed(others)}."]
