"""The kinds of quantity that Zafra reads and shows."""

from dataclasses import dataclass

from zafra_core.message import Message


@dataclass(frozen=True)
class Quantity:
    name: str
    si: str  # as pint spells it
    examples: tuple[str, ...]  # as users spell them


MASS_FLOW = Quantity(Message("mass flow"), "kg/s", ("t/h", "kg/h", "kg/s", "klb/h", "lb/h"))
NORMAL_FLOW = Quantity(Message("gas flow"), "normal_m3/s", ("Nm3/h",))
VOLUME_FLOW = Quantity(Message("volume flow"), "m**3/s", ("m3/h", "L/min"))
PRESSURE = Quantity(
    Message("pressure"), "Pa", ("bar g", "bar a", "kgf/cm2 g", "MPa a", "psig", "ata")
)
PRESSURE_DIFFERENCE = Quantity(Message("pressure difference"), "Pa", ("Pa", "kPa", "mbar", "mmH2O"))
TEMPERATURE = Quantity(Message("temperature"), "K", ("degC", "degF", "K"))
TEMPERATURE_DIFFERENCE = Quantity(Message("temperature difference"), "K", ("K", "degC", "degF"))
FRACTION = Quantity(Message("fraction"), "dimensionless", ("%", "ppm"))
RATIO = Quantity(Message("ratio"), "dimensionless", ("kg/kg",))
SPECIFIC_ENERGY = Quantity(
    Message("heating value"), "J/kg", ("kJ/kg", "MJ/kg", "kcal/kg", "Btu/lb")
)
NORMAL_ENERGY = Quantity(Message("heating value of a gas"), "J/normal_m3", ("MJ/Nm3", "kcal/Nm3"))
NORMAL_CONCENTRATION = Quantity(Message("concentration"), "kg/normal_m3", ("mg/Nm3", "g/Nm3"))
NORMAL_VOLUME_PER_MASS = Quantity(Message("gas volume by mass"), "normal_m3/kg", ("Nm3/kg",))
HEAT_CAPACITY = Quantity(Message("heat capacity"), "J/kg/K", ("kJ/kg K", "kcal/kg K"))
POWER = Quantity(Message("power"), "W", ("kW", "MW", "Gcal/h", "Btu/h"))
ENERGY = Quantity(Message("energy"), "J", ("MWh", "GJ", "Gcal"))
CONDUCTANCE = Quantity(Message("conductance"), "W/K", ("kW/K",))
HEAT_TRANSFER = Quantity(
    Message("heat transfer coefficient"), "W/m**2/K", ("W/m2 K", "Btu/h ft2 degF")
)
MASS = Quantity(Message("mass"), "kg", ("t", "kg", "lb"))
DENSITY = Quantity(Message("density"), "kg/m**3", ("kg/m3", "kg/L"))
LENGTH = Quantity(Message("length"), "m", ("m", "mm", "ft", "in"))
AREA = Quantity(Message("area"), "m**2", ("m2", "ft2"))
VELOCITY = Quantity(Message("velocity"), "m/s", ("m/s", "ft/s"))
DURATION = Quantity(Message("duration"), "s", ("s", "ms", "min", "h", "d"))
