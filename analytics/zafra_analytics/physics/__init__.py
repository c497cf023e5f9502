"""Pure functions over NumPy arrays, in SI, with no plant file, store or clock.

Properties are in `water`, `steam_table`, `gas`, `flue` and `juice`, tabulated from CoolProp where
speed matters (`lookup`, `gas_tables`). `combustion` is the element balance, `exergy` has Szargut's
correlations, and `exchanger` and `tube_bank` are heat transfer. docs/sources.md has the sources.
"""
