"""Find installed fonts for the letters that Matplotlib's own lacks, such as those of Chinese names."""

from functools import cache

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font


@cache
def _installed() -> list[str]:
    """Matplotlib's own list leaves out a font that was installed after its first use."""
    return sorted(font_manager.findSystemFonts(), key=lambda path: ("regular" not in path.lower(), path))


@cache
def _families_with(letters: frozenset[str]) -> tuple[list[str], frozenset[str]]:
    families = []
    for path in _installed():
        try:
            font = FT2Font(path)
            found = {letter for letter in letters if font.get_char_index(ord(letter))}
            if found and font.scalable:
                font_manager.fontManager.addfont(path)
                families.append(font.family_name)
                letters -= found
        except (OSError, RuntimeError):  # a font that cannot be read, or that has only bitmaps
            continue
        if not letters:
            break
    return families, letters


def fonts_for(text: str) -> tuple[list[str], str]:
    """The families to draw a text with, in order, and its letters that none of them has."""
    usual = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    lacking = frozenset(
        letter for letter in set(text) if letter.isprintable() and not usual.get_char_index(ord(letter))
    )
    further, lacking = _families_with(lacking) if lacking else ([], lacking)
    return [*rcParams["font.family"], *further], "".join(sorted(lacking))
