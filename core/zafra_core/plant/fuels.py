"""The `[fuels.NAME]` tables. However a fuel is written, it is held as a dry analysis."""

import functools
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from zafra_core import heating_values
from zafra_core.errors import suggest
from zafra_core.heating_values import HeatingValueLine, HeatingValues
from zafra_core.message import Message
from zafra_core.plant.fuel_gases import ATOMIC_MASS, SPECIES, mix_gases
from zafra_core.plant.fuel_library import BUILT_IN, built_in_name
from zafra_core.plant.section import (
    KeyName,
    Mistakes,
    Section,
    Share,
    for_editors,
    measure,
    names_in,
)
from zafra_core.quantities import (
    DENSITY,
    FRACTION,
    HEAT_CAPACITY,
    NORMAL_ENERGY,
    SPECIFIC_ENERGY,
)
from zafra_core.units import parse_measure

PARTS = (*ATOMIC_MASS, "ash")

_HEAT_KEYS = ("hhv", "lhv", "heating_value")
_KEYS_OF = {
    "blend": ("blend", "moisture", "source"),
    "composition": ("composition", "kind", "like", "hhv", "lhv", "heat_capacity", "source"),
}
_NEEDED = {"solid": ("carbon", "hydrogen", "oxygen", "ash"), "liquid": ("carbon", "hydrogen")}
_SUGAR_OF = {"hugot": "pol", "south-african": "brix"}
_USUAL_HEAT_CAPACITY = {"solid": 1300.0, "liquid": 1900.0, "gas": 2100.0}
_MIN_BAGASSE_MOISTURE = 0.4
_LEEWAY = 0.02  # how far from 100 % an analysis may add up

HeatingValue = Annotated[float, measure(SPECIFIC_ENERGY, "2000 kJ/kg", "150000 kJ/kg")]
Sugar = Annotated[float, measure(FRACTION, "0 %", "15 %")]


class Fuel(Section):
    """A solid or liquid by its ultimate analysis, a gas by its composition, or a blend."""

    like: str | None = None
    """A built-in fuel to start from. The other keys replace its own."""
    kind: Literal["solid", "liquid", "gas"] = "solid"
    """`solid` (default) or `liquid`. A fuel with a `composition` is a gas."""
    basis: Literal["dry", "as-fired"] = "dry"
    """Whether the analysis and heating value are of `dry` fuel (default), or `as-fired`."""
    carbon: Share = 0.0
    """By mass."""
    hydrogen: Share = 0.0
    """By mass, without that of the moisture."""
    oxygen: Share = 0.0
    """By mass, without that of the moisture."""
    nitrogen: Share = 0.0
    """By mass. Default: 0 %."""
    sulfur: Share = 0.0
    """By mass. Default: 0 %."""
    ash: Annotated[float, measure(FRACTION, "0 %", "60 %")] = 0.0
    """By mass. A boiler's `fuel_ash` takes its place, and dilutes the rest."""
    moisture: Annotated[float, measure(FRACTION, "0 %", "70 %")] = 0.0
    """As fired, where the boiler has no `fuel_moisture`. Default: 50 % in biomass, else 0 %."""
    composition: dict[str, Share] = {}
    """A gas by volume, such as `{ CH4 = "60 %", CO2 = "40 %" }`."""
    blend: dict[str, Share] = {}
    """Other fuels by mass as fired, such as `{ bagasse = "80 %", cane_straw = "20 %" }`."""
    hhv: HeatingValue = 0.0
    """The measured higher heating value. A gas's may be per Nm3. Default: by its composition."""
    lhv: HeatingValue | None = None
    """The measured lower heating value, in place of `hhv`."""
    heating_value: Literal["hugot", "south-african", "mendeleev"] | None = None
    """A formula in place of `hhv`: `hugot` (with `pol`), `south-african` (`brix`), `mendeleev`."""
    pol: Sugar = 0.0
    """The sucrose in bagasse as fired."""
    brix: Sugar = 0.0
    """The dissolved solids in bagasse as fired. Default: its `pol`."""
    density: Annotated[float, measure(DENSITY, "400 kg/m3", "1500 kg/m3")] | None = None
    """Of a liquid that is metered by volume."""
    heat_capacity: Annotated[float, measure(HEAT_CAPACITY, "0.5 kJ/kg K", "15 kJ/kg K")] = 0.0
    """Of the dry fuel. Default: 1.3 kJ/kg K for a solid, 1.9 for a liquid and 2.1 for a gas."""
    source: str = Field("", max_length=200)
    """Where the figures come from."""

    _heating: HeatingValues | None = PrivateAttr(None)

    @property
    def heating(self) -> HeatingValues:
        return self._heating or heating_values.from_higher(self.hhv, self.hydrogen)

    @property
    def is_biomass(self) -> bool:
        """By Szargut's line between wood and coal."""
        return self.kind == "solid" and self.oxygen > 0.667 * self.carbon

    @property
    def is_bagasse(self) -> bool:
        """Whether it comes wet from the cane mills, by its figures and whatever it is called."""
        if self.like or self.heating_value in _SUGAR_OF:
            return self.is_biomass and (self.like or "bagasse") == "bagasse"
        return self.is_biomass and self.moisture >= _MIN_BAGASSE_MOISTURE

    @classmethod
    def check_keys(cls, written: Mapping[str, Any], mistakes: Mistakes) -> None:
        like = written.get("like")
        if like is not None and built_in_name(str(like)) not in BUILT_IN:
            mistakes.add(
                Message("names no built-in fuel.") + " " + suggest(str(like), BUILT_IN), "like"
            )
            return
        table = _inherited(written)
        heats = [key for key in _HEAT_KEYS if key in table]
        if len(heats) > 1:
            mistakes.add(
                Message(
                    "has both {first} and {second}. Keep one.",
                    first=KeyName(heats[0]),
                    second=KeyName(heats[1]),
                )
            )
        if form := next((key for key in _KEYS_OF if key in table), None):
            for key in written:
                if key in cls.model_fields and key not in _KEYS_OF[form]:
                    mistakes.add(
                        Message("does not go with a {form}. Remove it.", form=KeyName(form)), key
                    )
        elif table.get("kind") == "gas":
            mistakes.add(
                Message("is missing. Add one, such as {example}.", example='{ CH4 = "100 %" }'),
                "composition",
            )
        else:
            _check_analysis_keys(table, mistakes)

    @model_validator(mode="before")
    @classmethod
    def _inherit(cls, written: Any) -> Any:
        return _inherited(written) if isinstance(written, Mapping) else written

    @field_validator("composition", "blend")
    @classmethod
    def _shares_add_up(cls, shares: dict[str, float], info: ValidationInfo) -> dict[str, float]:
        known = SPECIES if info.field_name == "composition" else _fuel_names(info)
        if info.field_name == "blend":
            shares = {_own_or_built_in(name, info): share for name, share in shares.items()}
        for name in shares:
            if name not in known:
                raise ValueError(
                    Message('"{name}" is not known.', name=name) + " " + suggest(name, known)
                )
        total = sum(shares.values())
        if abs(total - 1) > _LEEWAY:
            raise ValueError(Message("adds up to {total:.1f} %. Make it 100 %.", total=total * 100))
        return {name: share / total for name, share in shares.items()}

    @field_validator("hhv", "lhv", mode="before")
    @classmethod
    def _per_kg(cls, text: object, info: ValidationInfo) -> object:
        if (gas := info.data.get("composition")) and "m3" in str(text).replace("³", "3"):
            return f"{parse_measure(text, NORMAL_ENERGY).si() / mix_gases(gas).density} J/kg"
        return text

    @model_validator(mode="after")
    def _resolve(self, info: ValidationInfo) -> Self:
        if self._heating is not None:
            return self
        figures, heating = self._blended(info) if self.blend else self._analysed()
        resolved = self.model_copy(update={**figures, "hhv": heating.higher.per_dry})
        resolved._heating = heating
        return resolved

    def _analysed(self) -> tuple[dict[str, Any], HeatingValues]:
        kind = "gas" if self.composition else self.kind
        dry_share = 1 - self.moisture if self.basis == "as-fired" else 1.0
        dry = {part: getattr(self, part) / dry_share for part in PARTS}
        if self.composition:
            dry.update(mix_gases(self.composition).elements)
        total = sum(dry.values())
        if abs(total - 1) > _LEEWAY:
            whole = (total * dry_share + 1 - dry_share) * 100
            raise ValueError(
                Message(
                    "the analysis adds up to {whole:.1f} %. Give it on a dry basis, to 100 %, or "
                    'with its moisture and basis = "as-fired".',
                    whole=whole,
                )
            )
        heating = self._heating_values(dry, dry_share)
        _check_heat(heating.higher.per_dry, dry, self.composition)
        return {
            **{part: share / total for part, share in dry.items()},
            "kind": kind,
            "moisture": self.moisture
            if "moisture" in self.model_fields_set
            else 0.5 * self.is_biomass,
            "heat_capacity": self.heat_capacity or _USUAL_HEAT_CAPACITY[kind],
        }, heating

    def _heating_values(self, dry: Mapping[str, float], dry_share: float) -> HeatingValues:
        if self.heating_value == "mendeleev":
            return heating_values.mendeleev(dry)
        if self.heating_value == "hugot":
            return heating_values.hugot(self.pol, max(self.brix, self.pol))
        if self.heating_value == "south-african":
            return heating_values.south_african(dry["ash"], self.brix)
        hhv = self.hhv
        if self.lhv is not None:
            hhv = self.lhv + heating_values.latent_heat_of(
                dry["hydrogen"] * dry_share, 1 - dry_share
            )
        hhv = hhv or mix_gases(self.composition).hhv
        return heating_values.from_higher(hhv / dry_share, dry["hydrogen"])

    def _blended(self, info: ValidationInfo) -> tuple[dict[str, Any], HeatingValues]:
        fuels, shares = [_part_of_blend(name, info) for name in self.blend], self.blend.values()
        water = [share * fuel.moisture for share, fuel in zip(shares, fuels, strict=True)]
        dry = [share - wet for share, wet in zip(shares, water, strict=True)]

        def mean(values: list[float], weights: list[float]) -> float:
            weights = weights if sum(weights) else dry
            return sum(v * w for v, w in zip(values, weights, strict=True)) / sum(weights)

        def line(lines: list[HeatingValueLine]) -> HeatingValueLine:
            per_dry, per_water, fixed = map(list, zip(*lines, strict=True))
            return HeatingValueLine(
                mean(per_dry, dry), mean(per_water, water), mean(fixed, list(shares))
            )

        by_dry_mass = (*PARTS, "heat_capacity")
        return {
            **{key: mean([getattr(fuel, key) for fuel in fuels], dry) for key in by_dry_mass},
            "kind": "liquid" if all(fuel.kind == "liquid" for fuel in fuels) else "solid",
            "moisture": self.moisture if "moisture" in self.model_fields_set else sum(water),
        }, HeatingValues(
            line([fuel.heating.higher for fuel in fuels]),
            line([fuel.heating.lower for fuel in fuels]),
        )


@functools.cache
def built_in_fuels() -> dict[str, Fuel]:
    return {name: Fuel.model_validate(table) for name, table in BUILT_IN.items()}


def fuel_in_file(name: str, info: ValidationInfo) -> Fuel | None:
    """A fuel of the file being read, or None if its own table has a mistake to report."""
    if name not in names_in(info, "fuels"):
        return built_in_fuels().get(name)
    try:
        return Fuel.model_validate(_table_of(name, info), context=info.context)
    except ValueError:
        return None


def check_fuel_name(name: str, info: ValidationInfo) -> str:
    name = _own_or_built_in(name, info)
    if name not in _fuel_names(info):
        raise ValueError(
            Message('there is no fuel "{name}".', name=name)
            + " "
            + suggest(name, _fuel_names(info))
        )
    return name


def _own_or_built_in(name: str, info: ValidationInfo) -> str:
    return name if name in names_in(info, "fuels") else built_in_name(name)


def _fuel_names(info: ValidationInfo) -> list[str]:
    return [*names_in(info, "fuels"), *BUILT_IN]


def _table_of(name: str, info: ValidationInfo) -> Any:
    return (
        (info.context or {})["document"]["fuels"][name] if name in names_in(info, "fuels") else {}
    )


def _part_of_blend(name: str, info: ValidationInfo) -> Fuel:
    table = _table_of(name, info)
    if isinstance(table, Mapping) and "blend" in table:
        raise ValueError(
            Message('"{name}" is a blend itself. List its fuels here instead.', name=name)
        )
    fuel = fuel_in_file(name, info)
    if fuel is None:
        raise ValueError(Message("fix [fuels.{name}] first.", name=name))
    if fuel.kind == "gas":
        raise ValueError(
            Message('"{name}" is a gas, which cannot be blended. Make it a second_fuel.', name=name)
        )
    return fuel


def _inherited(written: Mapping[str, Any]) -> dict[str, Any]:
    replaced = ("source", *(_HEAT_KEYS if any(key in written for key in _HEAT_KEYS) else ()))
    if isinstance(like := written.get("like"), str):
        written = {**written, "like": built_in_name(like)}
    base = BUILT_IN.get(str(written.get("like")), {})
    return {**{key: value for key, value in base.items() if key not in replaced}, **written}


def _check_analysis_keys(table: Mapping[str, Any], mistakes: Mistakes) -> None:
    needed = [*_NEEDED.get(str(table.get("kind", "solid")), ())]
    if table.get("basis") == "as-fired":
        needed.append("moisture")
        if "like" in table:
            mistakes.add(
                Message(
                    "does not go with {like}, whose analysis is dry. Remove one.",
                    like=KeyName("like"),
                ),
                "basis",
            )
    if sugar := _SUGAR_OF.get(str(table.get("heating_value"))):
        needed.append(sugar)
    for key in needed:
        if key not in table:
            mistakes.add(Message("is missing. Add it."), key)
    if not any(key in table for key in _HEAT_KEYS):
        mistakes.add(
            Message("is missing.")
            + for_editors(Message('Add it, or lhv, or heating_value = "mendeleev".')),
            "hhv",
        )


def _check_heat(dry_hhv: float, dry: Mapping[str, float], gas: Mapping[str, float]) -> None:
    """Catches a heating value as fired that is written as if of dry fuel, or in the wrong unit."""
    expected = mix_gases(gas).hhv if gas else heating_values.mendeleev(dry).higher.per_dry
    if dry["carbon"] + dry["hydrogen"] < 0.02 or dry_hhv < 1e6:
        raise ValueError(Message("has next to nothing that burns. Check its figures."))
    if not 0.7 * expected < dry_hhv < 1.4 * expected:
        raise ValueError(
            Message(
                "its HHV is {hhv:.0f} kJ/kg dry, but such an analysis gives about "
                "{expected:.0f}. Check the unit, and whether it is of dry fuel.",
                expected=round(expected, -5) / 1e3,
                hhv=dry_hhv / 1e3,
            )
        )
