"""Many samples at once, as frames: what the charts of a site and the search for faults work on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from claybase.schema.units import Array
from claybase.schema.words import listing, plural

_MAIN_STRATA = 8


@dataclass
class Survey:
    """The current samples of a database, or of some of its sources.

    samples      By id: `source`, `sample`, `library` and the properties.
    curves       By id, in order: `sample_id`, `kind`, `path`, `label`, `x_name`, `y_name`, `net_stress`, `n_points`
                 and `file`; the `r2` and `rmse` of the closest fit; and `failed`, where every fit did.
    points       Those of the curves, in their order: `curve_id`, `position`, `x`, `y`, `inundated`.
    simple_fits  By curve: the parameters of van Genuchten's model, where that misses some of its points.
    chosen       The ids of the samples to chart.
    """

    samples: pd.DataFrame
    curves: pd.DataFrame
    points: pd.DataFrame
    simple_fits: pd.DataFrame
    chosen: pd.Index | None = None

    @cached_property
    def foreground(self) -> pd.DataFrame:
        """The chosen samples; by default the user's own or, while there are none, the library."""
        if self.chosen is not None:
            return self.samples.loc[self.chosen]
        own = self.samples[~self.samples["library"]]
        return own if len(own) else self.samples

    @cached_property
    def background(self) -> pd.DataFrame:
        return self.samples[self.samples["library"] & ~self.samples.index.isin(self.foreground.index)]

    @property
    def name(self) -> str:
        """The sources of the foreground or, of many, their number."""
        sources = self.foreground["source"].unique().tolist()
        return listing(sources) if len(sources) <= 3 else plural(len(sources), "source")

    @cached_property
    def groups(self) -> pd.Series:
        """What the charts colour the foreground by: the stratum where a few strata hold most samples, or the source."""
        samples = self.foreground
        in_main_strata = samples["stratum"].value_counts().iloc[:_MAIN_STRATA].sum()
        return samples["stratum"].fillna(samples["source"]) if in_main_strata > len(samples) / 2 else samples["source"]

    @cached_property
    def _rows(self) -> dict[int, slice]:
        ids = self.points["curve_id"].to_numpy()
        starts, ends = (np.searchsorted(ids, self.curves.index, side).tolist() for side in ("left", "right"))
        return dict(zip(self.curves.index, map(slice, starts, ends), strict=True))

    @cached_property
    def _columns(self) -> dict[str, Array]:
        return {name: self.points[name].to_numpy() for name in self.points}

    def along(self, curve_id: int, *names: str) -> list[Array]:
        """These columns of one curve's points."""
        return [self._columns[name][self._rows[curve_id]] for name in names]
