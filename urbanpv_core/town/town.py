"""A built town in memory. It never changes, so one copy serves every visitor."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
from pandas.api.extensions import ExtensionArray

from urbanpv_core.assumptions import Assumptions
from urbanpv_core.demand.calibration import calibrated_kwh, chance_in_use, is_metered, on_calendar
from urbanpv_core.demand.profiles import daytime, wintertime
from urbanpv_core.economics import consumers
from urbanpv_core.economics.finance import Terms, terms_of
from urbanpv_core.engines.cases import Cases
from urbanpv_core.engines.physical import PhysicalModel
from urbanpv_core.engines.regression.model import Regressions
from urbanpv_core.engines.regression.predict import RoofSums
from urbanpv_core.errors import InputError
from urbanpv_core.geometry.shapes import offsets
from urbanpv_core.i18n import Message
from urbanpv_core.scenario import Scenario
from urbanpv_core.solar.production import Places, System, system_of
from urbanpv_core.solar.sky import Sky, split_sky
from urbanpv_core.solar.yearly import TIMING
from urbanpv_core.town.manifest import Manifest
from urbanpv_core.town.tables import TownTables, compiled_places
from urbanpv_core.vocabulary import SECTORS, SPANISH_ZONES, LoadProfile, Status


@dataclass(frozen=True, eq=False)
class Town:
    """Only `name`, `made_up`, `warnings`, `needs_rebuild` and `ids` are public; the rest serves the engines."""

    manifest: Manifest
    tables: TownTables = field(repr=False)
    #: One row for each hour of the model's year, on the local clock.
    weather: pd.DataFrame = field(repr=False)
    #: None where they are still to be fitted.
    fitted: Regressions | None = field(repr=False)
    folder: Path | None = None
    #: The sky and the angle-loss table that the town was built with; without them, they are worked out.
    light: tuple[Sky, np.ndarray] | None = field(default=None, repr=False)
    _models: dict[LoadProfile, tuple[np.ndarray, PhysicalModel]] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def name(self) -> str:
        return self.manifest.name

    @property
    def made_up(self) -> bool:
        return self.manifest.made_up

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.manifest.warnings

    @property
    def needs_rebuild(self) -> Message | None:
        """What to say where public buildings are asked for, if this town was built before they were marked."""
        return None if self.manifest.marks_public else Message("town.public_not_marked")

    @cached_property
    def ids(self) -> pd.Index:
        """Every input building's id, in the order of the input and of all results."""
        return pd.Index(self.buildings["id"])

    @property
    def assumptions(self) -> Assumptions:
        return self.manifest.assumptions

    @property
    def buildings(self) -> gpd.GeoDataFrame:
        return self.tables.buildings

    @cached_property
    def regressions(self) -> Regressions:
        from urbanpv_core.town.build.training import fit_regressions

        return self.fitted or fit_regressions(self, lambda _: None)

    @property
    def in_spain(self) -> bool:
        return self.manifest.timezone in SPANISH_ZONES

    @property
    def hours(self) -> pd.DatetimeIndex:
        return self.weather.index

    @cached_property
    def day_and_winter(self) -> np.ndarray:
        """The `daytime` and the `wintertime` of every hour."""
        return np.array([daytime(self.hours), wintertime(self.hours)])

    @cached_property
    def to_wgs84(self) -> pyproj.Transformer:
        """From the town's plane to longitude and latitude."""
        found = pyproj.Transformer.from_crs(self.buildings.crs, 4326, always_xy=True)
        # pyproj sets a transformer up anew in each thread, and so for each click; from a pipeline that is quick.
        return pyproj.Transformer.from_pipeline(found.definition)

    @cached_property
    def extent(self) -> tuple[float, float, float, float]:
        """West, south, east and north, in degrees. (A pipeline, as `to_wgs84` is, cannot transform bounds.)"""
        to_degrees = pyproj.Transformer.from_crs(self.buildings.crs, 4326, always_xy=True)
        bounds = self.buildings.total_bounds
        return to_degrees.transform_bounds(*bounds) if np.isfinite(bounds).all() else (0, 0, 0, 0)

    def row_of(self, building_id: str) -> int:
        if building_id not in self.ids:
            raise InputError.of("town.unknown_id", town=self.folder or self.name, building=building_id)
        return int(self.ids.get_loc(building_id))

    @cached_property
    def usable(self) -> np.ndarray:
        """The rows of the buildings that have a result."""
        return np.flatnonzero(self.buildings["status"] == Status.OK)

    @cached_property
    def descriptions(self) -> dict[str, ExtensionArray | np.ndarray]:
        """The columns of the results that no scenario changes."""
        public = self.buildings["public"].astype("boolean")
        return {name: self.buildings[name].array for name in ("id", "address", "typology", "notes")} | {
            "shading_loss": self.buildings["shading_loss"].to_numpy(),
            "public": public.mask(np.full(len(public), bool(self.needs_rebuild))).array,
        }

    @cached_property
    def max_modules(self) -> np.ndarray:
        return np.asarray(self.buildings["max_modules"], np.int64)

    @cached_property
    def kinds(self) -> np.ndarray:
        return consumers.kind_of(self.buildings["sector"])

    @cached_property
    def taxed_as(self) -> np.ndarray:
        return consumers.taxed_as(self.kinds, self.buildings["public"].to_numpy(bool))

    def reclaims_vat(self, row: int) -> bool:
        return consumers.KINDS[self.taxed_as[row]] in self.assumptions.market.reclaims_vat

    @cached_property
    def typologies(self) -> np.ndarray:
        return np.asarray(self.buildings["typology"].fillna("other"), object)

    @cached_property
    def meters(self) -> np.ndarray:
        """How many supply points each building has in use: one, or a block's lived-in flats."""
        return np.maximum(self.buildings.get("homes_in_use", self.buildings["homes"]).to_numpy(float), 1)

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.assumptions)

    @cached_property
    def sky(self) -> Sky:
        if self.light:
            return self.light[0]
        return split_sky(
            self.weather, self.manifest.latitude, self.manifest.longitude, self.assumptions.production
        )

    @cached_property
    def system(self) -> System:
        return system_of(self.assumptions, self.light[1] if self.light else None)

    @cached_property
    def places(self) -> Places:
        start = offsets(self.tables.places["building"].to_numpy(), len(self.buildings))
        return compiled_places(self.tables.places, self.tables.skylines, start)

    @cached_property
    def roofs(self) -> RoofSums:
        places = self.tables.places
        return RoofSums(
            self.places.start,
            self.places.modules,
            self.places.specific_yield,
            self.places.opens_group,
            np.array(places[list(TIMING)], float, order="C"),
            (self.loads() * self.prices).sum(axis=1),
        )

    @cached_property
    def prices(self) -> np.ndarray:
        """Each kind of consumer's price in every hour."""
        return consumers.standard_prices(self.assumptions, self.hours)

    def loads(self, profile: LoadProfile = "standard") -> np.ndarray:
        """Each kind of consumer's share of its demand in every hour."""
        return self._prepared(profile)[0]

    def physical_model(self, profile: LoadProfile = "standard") -> PhysicalModel:
        return self._prepared(profile)[1]

    def _prepared(self, profile: LoadProfile) -> tuple[np.ndarray, PhysicalModel]:
        if profile not in self._models:
            loads = consumers.standard_loads(
                self.assumptions, self.hours, profile, self.manifest.latitude < 0
            )
            self._models[profile] = loads, self._model_of(loads)
        return self._models[profile]

    def _model_of(self, loads: np.ndarray) -> PhysicalModel:
        surplus_price = np.full(len(self.hours), self.assumptions.market.surplus_price)
        users = consumers.make_consumers(loads, self.prices, surplus_price, self.hours, self.sky.hour)
        return PhysicalModel(self.sky, self.system, self.places, users, self.terms)

    def loads_for(self, scenario: Scenario) -> np.ndarray:
        """`loads`, with the scenario's own profiles. These are a visitor's data, so the town keeps none of it."""
        loads = self.loads(scenario.load_profile)
        if not scenario.local_demand.profiles:
            return loads
        smooth = dict(zip(SECTORS, loads, strict=False))
        for sector, profile in scenario.local_demand.profiles:
            towards_day_or_night = smooth[sector] / self.loads()[SECTORS.index(sector)]
            smooth[sector] = on_calendar(profile, self.hours) * towards_day_or_night
        return consumers.loads_of_kinds(self.assumptions, smooth)

    def model_for(self, scenario: Scenario) -> PhysicalModel:
        if not scenario.local_demand.profiles:
            return self.physical_model(scenario.load_profile)
        return self._model_of(self.loads_for(scenario))

    def demand_for(self, scenario: Scenario) -> np.ndarray:
        """Every building's yearly kWh, when it is in use."""
        return calibrated_kwh(self.buildings, scenario.local_demand) * scenario.demand_level

    def in_use_for(self, scenario: Scenario) -> np.ndarray:
        """The chance that someone lives or works in each building."""
        return chance_in_use(self.buildings, scenario.local_demand)

    def demand_sources(self, rows: np.ndarray, scenario: Scenario) -> np.ndarray:
        """What each of these buildings' demand rests on; docs/commands.md lists the words."""
        local, home_source = scenario.local_demand, self.manifest.home_demand.source
        by_sector = {"residential": home_source} | {sector: "total" for sector, _ in local.sector_kwh}
        sources = np.array([by_sector.get(sector, "guess") for sector in consumers.KINDS], object)[
            self.kinds[rows]
        ]
        sources[is_metered(self.buildings, local)[rows]] = "metered"
        return sources

    def status_for(self, scenario: Scenario) -> pd.Series:
        """Every building's status. A metered demand can give a building a result, or take it away."""
        status = self.buildings["status"]
        if not scenario.local_demand.building_kwh:
            return status
        by_demand = np.where(self.demand_for(scenario) > 0, Status.OK.value, Status.NO_DEMAND.value)
        return status.mask(status.isin([Status.OK, Status.NO_DEMAND]), by_demand)

    def check(self, scenario: Scenario) -> None:
        """Refuse a scenario whose demand data cannot be this town's."""
        self.demand_for(scenario)
        self.loads_for(scenario)

    def unknown_ids(self, scenario: Scenario) -> list[str]:
        """The scenario's metered buildings that are not in this town, and so count for nothing."""
        return [name for name, _ in scenario.local_demand.building_kwh if name not in self.ids]

    def allowed_modules(self, room: np.ndarray | int, scenario: Scenario) -> np.ndarray:
        """Of the modules that there is room for, those within the power limit, if the scenario keeps to it."""
        limit = max(int(self.assumptions.limit_kwp / self.terms.module_kwp + 1e-9), 1)
        return np.asarray(np.minimum(room, limit) if scenario.limit_power else room)

    def cases(self, rows: np.ndarray, scenario: Scenario) -> Cases:
        """What to ask an engine about these buildings."""
        kind, room = self.kinds[rows], self.max_modules[rows]
        tax_factor, cost_factor = consumers.tax_factors(self.assumptions)
        return Cases(
            building=np.array(rows, np.int64),
            kind=kind,
            demand_kwh=self.demand_for(scenario)[rows],
            price_level=np.full(len(rows), scenario.price_level),
            cost_level=np.full(len(rows), scenario.cost_level),
            grant_share=np.full(len(rows), scenario.grant_share),
            tax_factor=tax_factor[self.taxed_as[rows]],
            cost_factor=cost_factor[self.taxed_as[rows]],
            fixed_bill_eur=self.assumptions.household.fixed_bill_eur * self.meters[rows],
            max_modules=self.allowed_modules(room, scenario),
            given_modules=np.full(len(rows), np.nan),
        )
