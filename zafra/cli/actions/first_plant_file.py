"""`zafra init`: a plant file to start from, as a commented example or drafted from logs."""

import tomllib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from zafra.cli.actions.log_files import shown_progress
from zafra_collector.importer import Hints
from zafra_collector.importer.drafting import SignalGuess, draft_plant, plant_text
from zafra_collector.importer.drafting.trial import own_zone
from zafra_core.errors import UserError
from zafra_core.plant import MILL, plant_from
from zafra_core.plant.writing import edit_toml

_PRICE_QUESTION = "What is a tonne of fuel worth, as in 15 USD/t or R$ 90,00/t? Enter skips it: "


class Started(NamedTuple):
    text: str
    remarks: list[str]


def example_plant(zone: str | None) -> Started:
    text = (files("zafra.cli.actions") / "example_plant.toml").read_text(encoding="utf-8")
    text = edit_toml(text, {("plant", "timezone"): zone or own_zone()})
    plant_from(tomllib.loads(text), "--timezone")
    return Started(text, [])


def drafted_plant(
    logs: Sequence[Path], hints: Hints, zone: str | None, *, may_ask: bool
) -> Started:
    with shown_progress("Reading") as progress:
        draft = draft_plant(logs, hints, zone, progress)
    remarks = []
    for name, boiler in draft.boilers.items():
        remarks += _found(name, boiler.guesses)
        remarks += [f"  {name}.{one} was not found: {why}." for one, why in boiler.lacking.items()]
    remarks += _found(MILL, draft.mill)
    if draft.refusal:
        remarks.append(f"The logs cannot be read with it yet. {draft.refusal}")
    while may_ask:
        draft.fuel_price = _answer(_PRICE_QUESTION)
        try:
            plant_from(tomllib.loads(plant_text(draft)), "The price")
            break
        except UserError as error:
            print(error)
    if not draft.fuel_price:
        remarks.append("What is a tonne of fuel worth? Fill in fuel_price, to see losses in money.")
    return Started(plant_text(draft), remarks)


def _answer(question: str) -> str | None:
    try:
        return input(question).strip() or None
    except EOFError:
        return None


def _found(owner: str, guesses: dict[str, SignalGuess]) -> list[str]:
    return [
        f'  {owner}.{signal}: "{guess.column.name}"' + f" in {guess.unit}" * bool(guess.unit)
        for signal, guess in guesses.items()
    ]
