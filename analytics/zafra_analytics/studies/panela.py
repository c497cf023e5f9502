"""Three ways to make panela, side by side (Gamero 2018): by fire, by steam, and in effects."""

import math
from collections.abc import Callable

import numpy as np

from zafra_analytics.balance.point import OperatingPoint
from zafra_analytics.evaluation.results import results_at
from zafra_analytics.physics import juice, water
from zafra_analytics.studies.boiling_house import BoilingHouse, Demand
from zafra_analytics.studies.engine.comparison import at_load, unmetered
from zafra_analytics.studies.engine.findings import Alternative, Bar, Bars, Findings, figures_of
from zafra_analytics.studies.engine.notes import (
    Filling,
    Flag,
    Impossible,
    degrees,
    refuse_any,
    single,
)
from zafra_analytics.studies.engine.savings import Worth, named_warnings
from zafra_analytics.studies.engine.source import StudySource
from zafra_analytics.studies.engine.tally import TimeMeans
from zafra_analytics.studies.engine.terms import TERMS
from zafra_analytics.studies.panela_settings import PanelaSettings
from zafra_core.glossary import RESULTS
from zafra_core.message import Message

_COMPARED = (
    "bagasse_burnt", "steam", "plant_efficiency", "energy_use", "i1", "i2", "i3", "i4",
    "self_sufficiency",
)  # fmt: skip


def study_panela(furnace: StudySource, boiler: StudySource, settings: PanelaSettings) -> Findings:
    """`before` is the open furnace, and `after` the plant that burns least."""
    for unit in (furnace, boiler):
        other_fuel = bool(unit.boiler.second_fuel) or not unit.typical.declared_fuel.is_biomass
        reason = Message(
            "This study counts bagasse, and {boiler} burns other fuel.", boiler=unit.boiler.title
        )
        refuse_any(unit.plant, [Flag(other_fuel, reason)])
    mill = PanelaPlant(furnace, boiler, settings)
    worth = Worth(furnace, settings)
    plants = [
        mill.by_fire(),
        mill.by_steam(Message("Boiler and open pans"), mill.house.in_open_pans()),
    ]
    warnings: list[tuple[Filling, list[Message]]] = []
    for count in settings.effects:
        name = Message("Boiler and {count} effects", count=count)
        demand = mill.house.in_effects(settings.pressures(count), mill.steam_pressure)
        refuse_any(boiler.plant, list(demand.faults))
        plants.append(mill.by_steam(name, demand))
        warnings.append((name, [note for where, note in demand.cautions if where]))
    before = plants[0].results
    for plant in plants:
        share = 1 - plant.results["dry_fuel_flow"] / before["dry_fuel_flow"]
        saved = {"fuel_saved": share * before["fuel_flow"], "fuel_saved_share": share}
        plant.figures.extend(worth.of(before, plant.results, saved))
        if plant.value("i2") < 0:
            lacking = Message("It burns more bagasse than its cane gives, so it needs other fuel.")
            warnings.append((plant.name, [lacking]))
    best = min(plants, key=lambda plant: plant.value("i4"))
    saved = {name: best.value(name) for name in ("fuel_saved", "fuel_saved_share")}
    charted = [TERMS[name] for name in ("energy_use", "i2")]
    return Findings(
        furnace,
        before,
        best.results,
        savings=worth.of(before, best.results, saved),
        figures=figures_of(mill.flows() | {"harvest_length": worth.harvest}),
        changed={"steam_flow": best.value("steam")},
        alternatives=plants,
        chosen=best,
        compared=[RESULTS["efficiency_lhv"], *(TERMS[name] for name in _COMPARED)],
        charts=[
            Bars(term.label, term, [Bar(plant.name, plant.value(term.name)) for plant in plants])
            for term in charted
        ],
        warnings=named_warnings(warnings),
        assumptions=[
            *worth.assumptions,
            Message("Each furnace and boiler is sized for its duty, and keeps its losses."),
            Message("Fuel saved is weighed at the moisture at which the open furnace burns it."),
        ],
        others=[boiler],
    )


class PanelaPlant:
    def __init__(self, furnace: StudySource, boiler: StudySource, settings: PanelaSettings) -> None:
        self.furnace, self.boiler, self.settings = furnace, boiler, settings
        ambient = single(furnace.typical["ambient_temperature"])
        self.house = BoilingHouse(
            juice.Juice(settings.juice_flow, settings.juice_brix, ambient),
            settings.scum,
            settings.syrup_brix,
            settings.panela_brix,
            furnace.plant.site.barometer,
        )
        self.cane = settings.juice_flow / settings.extraction
        self.bagasse = (self.cane - settings.juice_flow) * (1 - settings.green_bagasse_moisture)
        self.steam_pressure = single(boiler.typical["steam_pressure"])
        condensing = water.saturation_temperature(self.steam_pressure)
        finishing = juice.boiling_point(settings.panela_brix, self.house.barometer)
        too_cold = Message(
            "Steam that condenses at {steam} cannot finish panela, which boils at {panela}. "
            "Raise steam_pressure.",
            steam=degrees(condensing), panela=degrees(finishing),
        )  # fmt: skip
        refuse_any(boiler.plant, [Flag(condensing <= finishing, too_cold)])

    def flows(self) -> dict[str, float]:
        return {
            "panela_flow": self.house.panela_flow,
            "cane_flow": self.cane,
            "juice_flow": self.house.raw.flow,
            "water_evaporated": self.house.evaporated,
            "bagasse_made": self.bagasse,
        }

    def by_fire(self) -> Alternative:
        demand = self.house.in_open_pans()

        def fired(point: OperatingPoint) -> OperatingPoint:
            fuel = demand.heat / (results_at(point)["efficiency_lhv"] * point.fuel.lhv)
            return point.changed(
                flue_gas_flow=None, fuel_flow=fuel, panela_flow=self.house.panela_flow
            )

        return self._plant(Message("Open furnace", context="study"), self.furnace, demand, fired)

    def by_steam(self, name: Message, demand: Demand) -> Alternative:
        heat = demand.heat / (1 - self.settings.steam_line_loss)

        def fired(point: OperatingPoint) -> OperatingPoint:
            steam = heat / (point.steam.enthalpy - point.feedwater.enthalpy)
            blowdown = steam * np.nan_to_num(point.blowdown_flow / point.steam_flow)
            inputs = unmetered(at_load(point, steam)).changed(blowdown_flow=blowdown).inputs
            sized = {"rated_steam_flow": None, "radiation_loss": point.radiation_loss}
            return OperatingPoint(point.plant, point.boiler.model_copy(update=sized), inputs)

        plant = self._plant(name, self.boiler, demand, fired)
        if demand.vapours:
            condensate = water.saturated_water(self.steam_pressure, 0).enthalpy
            given_up = single(self.boiler.typical.steam.enthalpy - condensate)
            vapours = {f"vapour_{n}": flow for n, flow in enumerate(demand.vapours, start=1)}
            first = {"first_effect_steam": demand.first_effect_heat / given_up}
            plant.figures.extend(figures_of(first | vapours))
        return plant

    def _plant(
        self,
        name: Message,
        source: StudySource,
        demand: Demand,
        fired: Callable[[OperatingPoint], OperatingPoint],
    ) -> Alternative:
        tally = TimeMeans()
        for rows, point in source.chunks():
            tally.add(results_at(fired(point), source.with_uncertainty), rows["duration"])
        results = tally.means()
        if not results["fuel_flow"] > 0:
            lacking = Message(
                "The signals of {boiler} give no efficiency, or no steam conditions. "
                "See what it lacks with zafra evaluate.",
                boiler=source.boiler.title,
            )
            raise Impossible(source.plant, lacking)
        panela, dry = self.house.panela_flow, results["dry_fuel_flow"]
        figures = {
            "juice_heat": demand.heat,
            "bagasse_burnt": results["fuel_flow"],
            "dry_bagasse_burnt": dry,
            "steam": results.get("steam_output", math.nan),
            "plant_efficiency": demand.heat / results["fuel_heat"],
            "energy_use": results["fuel_heat"] / panela,
            "i1": panela / self.cane,
            "i2": 1 - dry / self.bagasse,
            # Credits move the reference from 25 °C to the ambient.
            "i3": results["loss_dry_gas"] + results["loss_water_vapour"] - results["credits"],
            "i4": dry / panela,
            "self_sufficiency": self.bagasse / dry,
        }
        return Alternative(name, results, figures_of(figures))
