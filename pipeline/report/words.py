"""Stored names and numbers as an engineer would write them."""

import re
from dataclasses import dataclass
from functools import cache
from math import isfinite
from typing import Any

from claybase.pipeline.derive.declared import DERIVED
from claybase.pipeline.models import MODELS
from claybase.schema.flags import FLAGS
from claybase.schema.quantities import QUANTITIES
from claybase.schema.words import as_given, listing, number, sentence, with_unit

_DECLARED = QUANTITIES | DERIVED

_AFTER_THEIR_AUTHORS = {name: name.title().replace("_", "–") for name in MODELS}
"""Most titles follow from the name, as Fredlund–Xing does from `fredlund_xing`."""
MODEL_TITLES = _AFTER_THEIR_AUTHORS | {
    "modified_van_genuchten": "modified van Genuchten",
    "van_genuchten": "van Genuchten",
    "pdi": "PDI",
    "pdi_conductivity": "PDI",
    "mualem_van_genuchten": "Mualem–van Genuchten",
    "fredlund_shrinkage": "Fredlund's shrinkage curve",
    "giraldez": "Giráldez",
    "mcgarry_malafant_linear": "McGarry–Malafant, linear",
    "mcgarry_malafant_logistic": "McGarry–Malafant, logistic",
    "three_linear_segments": "three linear segments",
    "microstructural_strength": "microstructural strength",
    "microstructural_stiffness": "microstructural stiffness",
    "bishop_strength": "Bishop's strength",
    "bishop_stiffness": "Bishop's stiffness",
}

_SYMBOLS = {"w_L": "wL", "w_P": "wP", "I_p": "Ip", "ρ_d": "ρd"}
_STORED_NAME = re.compile(r"(?<![`\w-])[a-z]+(?:_[a-z0-9]+)*\b")
_ABOUT_A_PARAMETER = {
    "at_bound": "{} ended on a bound of the search",
    "poorly_determined": "the data hardly fix {}",
}


def present(value: Any) -> bool:
    """False for None, NaN and an empty text."""
    return value is not None and value == value and value != ""


@dataclass(frozen=True)
class Scale:
    """How the values of one quantity are written."""

    factor: float
    unit: str

    @classmethod
    def of(cls, name: str, unit: str) -> "Scale":
        quantity = _DECLARED.get(name)
        if quantity is None or unit != "-":
            return cls(1, unit)
        return cls(100, "%") if quantity.in_percent else cls(1, quantity.ratio_unit or unit)

    def value(self, value: float, digits: int = 3) -> str:
        return with_unit(number(value * self.factor, digits), self.unit)

    def given(self, value: float) -> str:
        return with_unit(as_given(value * self.factor, as_power=self.unit == "m/s"), self.unit)

    def between(self, low: float | None, high: float | None, digits: int = 3) -> str:
        """Empty unless both ends are known."""
        if low is None or high is None or not (isfinite(low) and isfinite(high)):
            return ""
        return f"{number(low * self.factor, digits)} to {self.value(high, digits)}"


def label(name: str) -> str:
    """The label of a quantity or a derived value, with its symbol."""
    return _DECLARED[name].title if name in _DECLARED else name.replace("_", " ").capitalize()


def lower_label(name: str) -> str:
    """The label, for the middle of a sentence."""
    text = label(name)
    return text[0].lower() + text[1:]


def model_title(name: str) -> str:
    return MODEL_TITLES.get(name, name.replace("_", " "))


@cache
def in_words(text: str) -> str:
    """One of claybase's own sentences, with words for the stored names in it. Never give it a user's text."""

    def replace(match: re.Match[str]) -> str:
        name = match.group()
        first, last = name.partition("_")[0], name.rpartition("_")[2]
        is_a_symbol = len(first) == 1 or len(last) == 1 or first == "psi"
        if name in MODEL_TITLES or not is_a_symbol:
            return model_title(name)
        return name

    for symbol, written in _SYMBOLS.items():
        text = text.replace(symbol, written)
    return _STORED_NAME.sub(replace, text).replace("`", "")


def with_quantities_in_words(text: str) -> str:
    """A reader's message, which may quote a user's file: only the names of quantities are replaced."""
    return _STORED_NAME.sub(lambda name: name[0].replace("_", " ") if name[0] in QUANTITIES else name[0], text)


@cache
def explained(flags: str) -> tuple[str, ...]:
    """A sentence for each of the flags, which are stored joined by commas."""
    subjects: dict[str, list[str]] = {}
    for flag in filter(None, flags.split(",")):
        name, _, subject = flag.partition(":")
        subjects.setdefault(name, [])
        if subject:
            subjects[name].append(subject)
    sentences = []
    for name, named in subjects.items():
        if name in _ABOUT_A_PARAMETER:
            text = _ABOUT_A_PARAMETER[name].format(listing(named) or "it")
            sentences.append(f"{text}." if named and text.startswith(named[0]) else sentence(text))
        else:
            meaning, subject = in_words(FLAGS.get(name, name)), in_words(listing(named))
            if named and "named predictor" in meaning:
                meaning = meaning.replace("named predictor", subject)
            elif named:
                meaning = f"{meaning} ({subject})"
            sentences.append(sentence(meaning))
    return tuple(sentences)


def place_of(properties: dict[str, Any]) -> str:
    """Such as `BH1, at 3.1 m, in BLUE CLAY`."""
    parts = []
    if present(properties.get("location_id")):
        parts.append(properties["location_id"])
    if present(properties.get("depth")):
        parts.append(f"at {properties['depth']:g} m")
    if present(properties.get("stratum")):
        parts.append(f"in {properties['stratum']}")
    return ", ".join(parts)
